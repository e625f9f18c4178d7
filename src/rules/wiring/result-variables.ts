/** Where Tekton replaces `$(tasks.…)`, and where it waits for the task. */
import { type Plan, type PlannedTask, taskAt, taskNamed } from '../../engine/plan.ts';
import { suggestion } from '../../source/suggest.ts';
import { quote } from '../../source/wording.ts';
import type { ResultTarget, Target } from '../../tekton/references.ts';
import { namesOf } from './names.ts';
import { resultShapeIn } from './shapes.ts';
import { PASSED_TO_TASK } from './sites.ts';
import { type Fault, selectorFault, type Use } from './variable-use.ts';

const PASS_AS_PARAM = 'pass it to the task as a param, and read that';
const OUTSIDE_PIPELINE: Fault = { cause: 'only a pipeline knows other tasks', help: PASS_AS_PARAM };

function waitsFor(plan: Plan, task: PlannedTask, producer: PlannedTask): boolean {
  if (task.isFinally) return !producer.isFinally;
  const ancestors = new Set(task.parents.map(({ parent }) => parent));
  for (const index of ancestors) {
    if (index === producer.index) return true;
    for (const { parent } of taskAt(plan, index).parents) ancestors.add(parent);
  }
  return false;
}

function unknownTask(plan: Plan, name: string): Fault {
  return { cause: `the pipeline has no task ${quote(name)}`, help: suggestion(name, namesOf(plan.tasks)) };
}

/** Only `params`, `matrix`, `when` and some fields of embedded steps make a task wait for a result. */
function withoutDependency(
  { setting, site }: Use,
  plan: Plan,
  task: PlannedTask,
  target: ResultTarget,
): Fault | undefined {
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
  if (waitsFor(plan, task, producer)) return undefined;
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
  const isMention = task.mentions.some((mention) => mention.reference === reference);
  const fault = isMention ? undefined : withoutDependency(use, plan, task, target);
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
  if (body === undefined && /^(?:params|when|taskRef|displayName)\b/.test(site.field)) return undefined;
  return {
    cause: 'how tasks ended is replaced only in the "params" and "when" of a finally task',
    help: PASS_AS_PARAM,
  };
}
