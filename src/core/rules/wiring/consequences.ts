/** What a fault does to a run, which decides how grave its finding is. */
import { mayContinue, possibleSkips, type SkipOrigin } from '../../engine/possible-skips.ts';
import { quote } from '../../text/wording.ts';
import type { Label, Problem } from '../rule.ts';
import type { Setting } from './settings.ts';

/** Tekton checks some things before any task starts, and others only as it starts the task that they concern. */
export type Moment = 'start' | 'launch';

const SKIP_LABELS: Readonly<Record<SkipOrigin['kind'], string>> = {
  guard: 'this guard can skip it',
  'empty-matrix': 'it is skipped if this is empty',
  'unwritten-result': 'it is skipped if this is missing',
};

/** What can skip this task. In a child pipeline, also what can keep the child's failure from failing the run. */
export function whyTaskMayNotMatter({ plan, task, parent }: Setting): Label | undefined {
  const origins = plan && task ? possibleSkips(plan).originsOf(task) : [];
  // A guard or a matrix is the likelier cause, so it is shown in preference to a result that is not written.
  const origin = origins.find(({ kind }) => kind !== 'unwritten-result') ?? origins[0];
  return origin ? { place: origin.place, label: SKIP_LABELS[origin.kind] } : parent && whyFailureMayNotMatter(parent);
}

/** The `onError` or the possible skip that can keep this task's failure from failing the run. */
export function whyFailureMayNotMatter(setting: Setting): Label | undefined {
  const { plan, task } = setting;
  if (plan === undefined || task === undefined) return undefined;
  if (task.onError && mayContinue(task)) return { place: task.onError.node, label: 'the run goes on without it' };
  return whyTaskMayNotMatter(setting);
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
  const spared = failing && whyFailureMayNotMatter(failing);
  const consequence = lead(setting, moment);
  const subject = `${quote(setting.task?.name ?? '')} `;
  const repeatsSubject = consequence.startsWith(subject) && cause.message.startsWith(subject);
  return within(setting, {
    ...cause,
    message: `${consequence}: ${repeatsSubject ? `it ${cause.message.slice(subject.length)}` : cause.message}`,
    ...(spared && { related: [...(cause.related ?? []), spared], atMost: 'warning' }),
  });
}
