/** What became of each task, as far as the dump says or lets one infer. Nothing here is a guess. */
import { SKIP_REASONS } from '../engine/outcome.ts';
import { type Plan, type PlannedTask, taskAt } from '../engine/plan.ts';
import { mayContinue } from '../engine/possible-skips.ts';
import { textAt } from '../events/json.ts';
import { type RecordedRun, recordOf } from './recorded-run.ts';

/** `Unknown` is a task that started, and whose TaskRun is not in the dump. */
export type Standing = 'Succeeded' | 'Failed' | 'Running' | 'Unknown' | 'Skipped' | 'NotStarted';

export interface Counts {
  readonly completed: number;
  /** With those that were ignored, and without those that were cancelled. */
  readonly failed: number;
  readonly ignored: number;
  readonly cancelled: number;
  readonly couldNotStart: number;
}

/** Tekton's message on a run counts its tasks, and names none. */
export function countsOf({ message }: RecordedRun): Counts | undefined {
  const found = /^Tasks Completed: (\d+) \(Failed: (\d+)(?: \(Ignored: (\d+)\))?, Cancelled (\d+)\)/.exec(message);
  if (found === null) return undefined;
  const [completed = 0, failed = 0, ignored = 0, cancelled = 0] = found.slice(1).map((count) => Number(count) || 0);
  return {
    completed,
    failed,
    ignored,
    cancelled,
    couldNotStart: Number(/Failed Validation: (\d+)/.exec(message)?.[1] ?? 0),
  };
}

function recordedStanding(run: RecordedRun, task: PlannedTask): Standing {
  const { started, runs, skipReason } = recordOf(run, task);
  if (started.length === 0) return skipReason === undefined ? 'NotStarted' : 'Skipped';
  if (runs.some(({ status }) => status === 'Running')) return 'Running';
  const hasFailed = runs.some(({ status }) => status === 'Failed');
  if (runs.length < started.length) return hasFailed && run.status !== 'Running' ? 'Failed' : 'Unknown';
  return hasFailed ? 'Failed' : 'Succeeded';
}

/** By position in `plan.tasks`. */
export function standingsOf(plan: Plan, run: RecordedRun): Standing[] {
  const standings = plan.tasks.map((task) => recordedStanding(run, task));
  const having = (standing: Standing): PlannedTask[] => plan.tasks.filter(({ index }) => standings[index] === standing);
  const hasStarted = (task: PlannedTask): boolean => recordOf(run, task).started.length > 0;
  for (const child of plan.tasks.filter((task) => !task.isFinally && hasStarted(task))) {
    for (const { parent, viaTemplate } of child.parents)
      if (standings[parent] === 'Unknown' && viaTemplate === undefined && !mayContinue(taskAt(plan, parent)))
        standings[parent] = 'Succeeded';
  }
  const counts = countsOf(run);
  if (counts?.completed !== plan.tasks.filter(hasStarted).length) return standings;
  // A task that a section's timeout cancels counts as failed, and never as ignored. Only its TaskRun may show that.
  const mayBeCutShort =
    counts.cancelled > 0 ||
    run.interruption !== undefined ||
    ['tasks', 'finally'].some((key) => textAt(run.data, `spec.timeouts.${key}`));
  // After a failure, Tekton would give "stopping" as the reason for every such skip.
  const neverStopped = plan.tasks.some(
    (task) => !task.isFinally && recordOf(run, task).skipReason === SKIP_REASONS.guard,
  );
  for (const task of neverStopped && !mayBeCutShort ? having('Unknown') : [])
    if (!task.isFinally && !mayContinue(task)) standings[task.index] = 'Succeeded';
  const settle = (isCounted: (task: PlannedTask) => boolean, failures: number): void => {
    const open = having('Unknown').filter(isCounted);
    const left = failures - having('Failed').filter(isCounted).length;
    if (left === 0 || left === open.length)
      for (const { index } of open) standings[index] = left === 0 ? 'Succeeded' : 'Failed';
  };
  settle(() => true, counts.failed + counts.cancelled);
  if (mayBeCutShort) return standings;
  settle(mayContinue, counts.ignored);
  settle((task) => !mayContinue(task), counts.failed - counts.ignored);
  return standings;
}
