/** Where Tekton replaces `$(tasks.…)`, and where it waits for the task. */
import { declaredAncestors } from '../../engine/plan-graph.ts';
import { type Mention, neverWaits, type Plan, type PlannedTask, taskAt, taskNamed } from '../../engine/plan.ts';
import { resultShapeIn } from '../../engine/value-types.ts';
import { MENTIONS_IF_INHERITED, PASSED_TO_TASK, TAKES_TASK_STATUS } from '../../tekton/mention-fields.ts';
import type { ResultTarget, Target } from '../../tekton/references.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { namesOf } from './names.ts';
import { type Fault, selectorFault, type Use } from './variable-use.ts';

const PASS_AS_PARAM = 'pass it to the task as a param, and read that';
const OUTSIDE_PIPELINE: Fault = { cause: 'only a pipeline knows other tasks', help: PASS_AS_PARAM };

function waitsFor(plan: Plan, task: PlannedTask, producer: PlannedTask): boolean {
  return task.isFinally ? !producer.isFinally : declaredAncestors(plan.tasks, task.index).has(producer.index);
}

/** A step inherits the reference, so the task needs the result, and yet nothing puts it after the producer. */
function unorderedInTemplate(plan: Plan, task: PlannedTask, mention: Mention): Fault | undefined {
  const edge = task.parents.find(({ mentions }) => mentions.includes(mention));
  // A task on a cycle is left out of the order, and has a finding for that.
  if (edge?.viaTemplate === undefined || !plan.order.includes(task.index)) return undefined;
  const producer = taskAt(plan, edge.parent);
  if (waitsFor(plan, task, producer)) return undefined;
  const isSure = neverWaits(edge);
  return {
    kind: 'unordered-result',
    cause: `a result in "stepTemplate" does not make ${quote(task.name)} wait for ${quote(producer.name)}`,
    related: [{ place: producer.place, label: isSure ? 'has not run by then' : 'may not have started yet' }],
    help: `add ${quote(producer.name)} to the runAfter of ${quote(task.name)}, or ${PASS_AS_PARAM}`,
    stopsRun: isSure ? 'always' : 'sometimes',
  };
}

/** Each step has its own value for this field of the `stepTemplate`, so what it holds is never used. */
function isUnusedTemplateField({ setting: { body }, site }: Use, task: PlannedTask): boolean {
  const isMerged = MENTIONS_IF_INHERITED.test(site.field);
  const isInherited = task.mentions.some(({ template }) => template === site.template);
  return isMerged && !isInherited && body !== undefined && task.definition?.steps.every(({ ref }) => !ref) === true;
}

function unknownTask(plan: Plan, name: string): Fault {
  return { cause: `the pipeline has no task ${quote(name)}`, help: suggestion(name, namesOf(plan.tasks)) };
}

/** Only `params`, `matrix`, `when` and some fields of embedded steps make a task wait for a result. */
function withoutDependency(use: Use, plan: Plan, task: PlannedTask, target: ResultTarget): Fault | undefined {
  const { setting, site } = use;
  const producer = taskNamed(plan, target.task);
  if (producer === undefined) return unknownTask(plan, target.task);
  const hasTwin = task.mentions.some(
    (each) => each.target.task === target.task && each.target.result === target.result,
  );
  const dotted = `$(tasks.${target.task}.results.${target.result})`;
  if (target.bracketed && (!hasTwin || setting.body !== undefined)) {
    const help = target.result.includes('.') ? 'rename the result, so that it needs no brackets' : `write ${dotted}`;
    return { cause: 'Tekton does not see a result whose name is in brackets', help };
  }
  if (hasTwin) return undefined;
  if (setting.body === undefined) {
    return {
      cause: `a result is replaced in ${quote(site.field.replace(/\.value$/, ''))} only if the task reads it elsewhere too`,
      help: `also pass ${dotted} as a param`,
    };
  }
  const declared = namesOf(producer.results);
  if (producer.definition !== undefined && !declared.includes(target.result))
    return {
      cause: `${quote(producer.name)} declares no result ${quote(target.result)}`,
      help: suggestion(target.result, declared),
    };
  if (waitsFor(plan, task, producer) || isUnusedTemplateField(use, task)) return undefined;
  return {
    kind: 'unordered-result',
    cause: `a result in ${quote(site.field.replace(/\.value$/, ''))} does not make ${quote(task.name)} wait for ${quote(producer.name)}`,
    related: [{ place: producer.place, label: 'may not have ended yet' }],
    help: PASS_AS_PARAM,
  };
}

export function resultFault(use: Use, target: ResultTarget): Fault | undefined {
  const { setting, site, reference } = use;
  const { plan, task, body } = setting;
  if (plan === undefined || task === undefined) return setting.open ? undefined : OUTSIDE_PIPELINE;
  if (site.field === 'onError' || site.field === 'params.default')
    return { cause: `no result is replaced in ${quote(site.field)}` };
  if (target.section === 'finally')
    return { cause: 'only the results of the pipeline can read $(finally.…)', help: 'write "tasks" for "finally"' };
  const mention = task.mentions.find((each) => each.reference === reference);
  const fault = mention ? unorderedInTemplate(plan, task, mention) : withoutDependency(use, plan, task, target);
  if (fault !== undefined) return fault;
  if (body !== undefined && taskNamed(plan, target.task)?.kind === 'custom')
    return { cause: "a custom task's result is not replaced in steps", help: PASS_AS_PARAM };
  const shape = resultShapeIn(plan, target);
  const misfit = shape && selectorFault(use, shape, target);
  if (misfit === undefined && body !== undefined && typeof target.index === 'number')
    return { cause: 'one item of a result is not replaced in steps', help: PASS_AS_PARAM };
  return misfit;
}

type AboutTasks = Extract<Target, { kind: 'task-status' | 'task-reason' | 'aggregate-status' | 'matrix-length' }>;

/** A task's status or reason, or the size of its matrix. */
export function taskFactFault({ setting, site }: Use, target: AboutTasks): Fault | undefined {
  const { plan, task, body } = setting;
  if (plan === undefined || task === undefined) return setting.open ? undefined : OUTSIDE_PIPELINE;
  if ('task' in target && taskNamed(plan, target.task) === undefined) return unknownTask(plan, target.task);
  if (target.kind === 'matrix-length') {
    if (body === undefined && (PASSED_TO_TASK.test(site.field) || site.field === 'displayName')) return undefined;
    return { cause: 'the length of a matrix is replaced only in params', help: PASS_AS_PARAM };
  }
  if (!task.isFinally) return { cause: 'only a finally task can read how tasks ended' };
  if (body === undefined && TAKES_TASK_STATUS.test(site.field)) return undefined;
  return {
    cause: 'how tasks ended is replaced only in the "params" and "when" of a finally task',
    help: PASS_AS_PARAM,
  };
}
