/** Where Tekton replaces `$(tasks.…)`, and where it waits for the task. */
import { ancestorsOf } from '../../engine/plan-graph.ts';
import { type Mention, neverWaits, type Plan, type PlannedTask, taskAt, taskNamed } from '../../engine/plan.ts';
import { resultShapeIn } from '../../engine/value-types.ts';
import { MENTIONS_IF_INHERITED, PASSED_TO_TASK, TAKES_TASK_STATUS } from '../../tekton/reference-fields.ts';
import type { ResultTarget, Target } from '../../tekton/references.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { namesOf } from './names.ts';
import { type ReferenceProblem, type ReferenceUse, selectorProblem } from './reference-use.ts';

const PASS_AS_PARAM = 'pass it to the task as a param, and read that';
const OUTSIDE_PIPELINE: ReferenceProblem = { cause: 'only a pipeline knows other tasks', help: PASS_AS_PARAM };

/** Finds a result that a step inherits from the `stepTemplate`, where nothing makes the task wait for its producer. */
function unorderedInTemplate(plan: Plan, task: PlannedTask, mention: Mention): ReferenceProblem | undefined {
  const edge = task.parents.find(({ mentions }) => mentions.includes(mention));
  // A task on a cycle is left out of the order, and has a finding for that.
  if (edge?.viaTemplate === undefined || !plan.order.includes(task.index)) return undefined;
  const producer = taskAt(plan, edge.parent);
  if (ancestorsOf(plan, task).has(producer)) return undefined;
  const isSure = neverWaits(edge);
  return {
    kind: 'unordered-result',
    cause: `a result in "stepTemplate" does not make ${quote(task.name)} wait for ${quote(producer.name)}`,
    related: [{ place: producer.place, label: isSure ? 'has not run by then' : 'may not have started yet' }],
    help: `add ${quote(producer.name)} to the runAfter of ${quote(task.name)}, or ${PASS_AS_PARAM}`,
    stopsRun: isSure ? 'always' : 'sometimes',
  };
}

/** Whether every step overrides this field of the `stepTemplate`, so that its value is never used. */
function isUnusedTemplateField({ site: { body }, field }: ReferenceUse, task: PlannedTask): boolean {
  const isMerged = MENTIONS_IF_INHERITED.test(field.path);
  const isInherited = task.mentions.some(({ template }) => template === field.template);
  return isMerged && !isInherited && body !== undefined && task.definition?.steps.every(({ ref }) => !ref) === true;
}

function unknownTask(plan: Plan, name: string): ReferenceProblem {
  return { cause: `the pipeline has no task ${quote(name)}`, help: suggestion(name, namesOf(plan.tasks)) };
}

/**
 * Checks a result reference in a field that does not make the task wait. Only `params`, `matrix`, `when` and some
 * fields of embedded steps do.
 */
function withoutDependency(
  use: ReferenceUse,
  plan: Plan,
  task: PlannedTask,
  target: ResultTarget,
): ReferenceProblem | undefined {
  const { site, field } = use;
  const producer = taskNamed(plan, target.task);
  if (producer === undefined) return unknownTask(plan, target.task);
  const isMentionedElsewhere = task.mentions.some(
    (each) => each.target.task === target.task && each.target.result === target.result,
  );
  const dotted = `$(tasks.${target.task}.results.${target.result})`;
  if (target.bracketed && (!isMentionedElsewhere || site.body !== undefined)) {
    const help = target.result.includes('.') ? 'rename the result, so that it needs no brackets' : `write ${dotted}`;
    return { cause: 'Tekton does not see a result whose name is in brackets', help };
  }
  if (isMentionedElsewhere) return undefined;
  if (site.body === undefined) {
    return {
      cause: `a result is replaced in ${quote(field.path.replace(/\.value$/, ''))} only if the task reads it elsewhere too`,
      help: `also pass ${dotted} as a param`,
    };
  }
  const declared = namesOf(producer.results);
  if (producer.definition !== undefined && !declared.includes(target.result))
    return {
      cause: `${quote(producer.name)} declares no result ${quote(target.result)}`,
      help: suggestion(target.result, declared),
    };
  if (ancestorsOf(plan, task).has(producer) || isUnusedTemplateField(use, task)) return undefined;
  return {
    kind: 'unordered-result',
    cause: `a result in ${quote(field.path.replace(/\.value$/, ''))} does not make ${quote(task.name)} wait for ${quote(producer.name)}`,
    related: [{ place: producer.place, label: 'may not have ended yet' }],
    help: PASS_AS_PARAM,
  };
}

export function resultProblem(use: ReferenceUse, target: ResultTarget): ReferenceProblem | undefined {
  const { site, field, reference } = use;
  const { plan, task, body } = site;
  if (plan === undefined || task === undefined) return site.hasUnknownCaller ? undefined : OUTSIDE_PIPELINE;
  if (field.path === 'onError' || field.path === 'params.default')
    return { cause: `no result is replaced in ${quote(field.path)}` };
  if (target.section === 'finally')
    return { cause: 'only the results of the pipeline can read $(finally.…)', help: 'write "tasks" for "finally"' };
  const mention = task.mentions.find((each) => each.reference === reference);
  const problem = mention ? unorderedInTemplate(plan, task, mention) : withoutDependency(use, plan, task, target);
  if (problem !== undefined) return problem;
  if (body !== undefined && taskNamed(plan, target.task)?.kind === 'custom')
    return { cause: "a custom task's result is not replaced in steps", help: PASS_AS_PARAM };
  const shape = resultShapeIn(plan, target);
  const wrongPart = shape && selectorProblem(use, shape, target);
  if (wrongPart === undefined && body !== undefined && typeof target.index === 'number')
    return { cause: 'one item of a result is not replaced in steps', help: PASS_AS_PARAM };
  return wrongPart;
}

type StatusOrLength = Extract<Target, { kind: 'task-status' | 'task-reason' | 'aggregate-status' | 'matrix-length' }>;

/** Checks a reference to a task's status or reason, or to the length of its matrix. */
export function statusOrLengthProblem(
  { site, field }: ReferenceUse,
  target: StatusOrLength,
): ReferenceProblem | undefined {
  const { plan, task, body } = site;
  if (plan === undefined || task === undefined) return site.hasUnknownCaller ? undefined : OUTSIDE_PIPELINE;
  if ('task' in target && taskNamed(plan, target.task) === undefined) return unknownTask(plan, target.task);
  if (target.kind === 'matrix-length') {
    if (body === undefined && (PASSED_TO_TASK.test(field.path) || field.path === 'displayName')) return undefined;
    return { cause: 'the length of a matrix is replaced only in params', help: PASS_AS_PARAM };
  }
  if (!task.isFinally) return { cause: 'only a finally task can read how tasks ended' };
  if (body === undefined && TAKES_TASK_STATUS.test(field.path)) return undefined;
  return {
    cause: 'how tasks ended is replaced only in the "params" and "when" of a finally task',
    help: PASS_AS_PARAM,
  };
}
