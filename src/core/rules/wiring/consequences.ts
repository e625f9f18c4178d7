/** What a fault does to a run, which decides how grave its finding is. */
import { type Plan, type PlannedTask, taskAt, tasksInOrder } from '../../engine/plan.ts';
import { scalarsOf } from '../../tekton/written-value.ts';
import { memoize } from '../../text/memoize.ts';
import { quote } from '../../text/wording.ts';
import type { Label, Problem } from '../rule.ts';
import type { Setting } from './settings.ts';
import { maySpread } from './shapes.ts';

/** Tekton checks some things before any task starts, and others only as it starts the task that they concern. */
export type Moment = 'start' | 'launch';

function ownSkip(plan: Plan, { guards, source }: PlannedTask): Label | undefined {
  const [guard] = guards;
  if (guard !== undefined) return { place: guard.place, label: 'this guard can skip it' };
  const setting = { resource: plan.owner, plan };
  const axis = source.matrix?.params.find(({ value }) => scalarsOf(value).every((node) => maySpread(setting, node)));
  return axis && { place: axis.value.node, label: 'it is skipped if this is empty' };
}

/** For each task that a run may end well without, why. It errs towards "may". */
const skippable = memoize((plan: Plan): ReadonlyMap<PlannedTask, Label> => {
  const causes = new Map<PlannedTask, Label>();
  // A false guard spares the tasks that only run after it. Any other skip is passed on to them.
  const passedOn = new Map<PlannedTask, Label>();
  for (const task of tasksInOrder(plan)) {
    let inherited: Label | undefined;
    for (const edge of task.parents) {
      if (edge.viaTemplate?.waitsIfAnyRuns?.length === 0) continue;
      const parent = taskAt(plan, edge.parent);
      const skipsChild = edge.mentions.length > 0 || parent.skipsBranch || parent.matrix !== undefined;
      inherited ??= (skipsChild ? causes : passedOn).get(parent);
    }
    const [mention] = task.isFinally ? task.mentions : [];
    inherited ??= mention && { place: mention.template.node, label: 'it is skipped if this is missing' };
    const cause = ownSkip(plan, task) ?? inherited;
    if (inherited !== undefined) passedOn.set(task, inherited);
    if (cause !== undefined) causes.set(task, cause);
  }
  return causes;
});

/** What can keep this task from having its turn, or its pipeline's failure from counting. */
export function reasonToSkip({ plan, task, parent }: Setting): Label | undefined {
  return (plan && task && skippable(plan).get(task)) ?? (parent && reprieve(parent));
}

/** Why a run may end well although this task fails whenever it runs. */
export function reprieve(setting: Setting): Label | undefined {
  const { plan, task } = setting;
  if (plan === undefined || task === undefined) return undefined;
  const { onError } = task;
  if (onError !== undefined && onError.text !== 'stopAndFail')
    return { place: onError.node, label: 'the run goes on without it' };
  return reasonToSkip(setting);
}

function lead({ resource, task, parent }: Setting, moment: Moment): string {
  if (task !== undefined && moment === 'launch') return `${quote(task.name)} fails whenever it runs`;
  if (parent !== undefined) return lead(parent, 'launch');
  if (resource.kind === 'PipelineRun' || resource.kind === 'TaskRun') return 'the run fails at once';
  return `every run of ${quote(resource.name)} fails at once`;
}

/** A report with the names of the pipeline and the task that it is about. */
export function within({ plan, task }: Setting, report: Problem): Problem {
  return { ...report, pipeline: plan?.name, task: task?.name };
}

/** A report on a failure, whose `message` is the cause. It is a warning where a run can still end well. */
export function failure(setting: Setting, moment: Moment, cause: Problem): Problem {
  const failing = moment === 'launch' && setting.task !== undefined ? setting : setting.parent;
  const spared = failing && reprieve(failing);
  const consequence = lead(setting, moment);
  const subject = `${quote(setting.task?.name ?? '')} `;
  const repeatsSubject = consequence.startsWith(subject) && cause.message.startsWith(subject);
  return within(setting, {
    ...cause,
    message: `${consequence}: ${repeatsSubject ? `it ${cause.message.slice(subject.length)}` : cause.message}`,
    ...(spared && { related: [...(cause.related ?? []), spared], atMost: 'warning' }),
  });
}
