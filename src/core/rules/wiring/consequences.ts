/** What a problem does to a run, which decides its level and how its message starts. */
import { mayContinue, possibleSkips, type SkipOrigin } from '../../engine/possible-skips.ts';
import { quote } from '../../text/wording.ts';
import type { Label, Problem } from '../rule.ts';
import type { CallSite } from './call-sites.ts';

/** Tekton checks some things before any task starts, and others only as it starts the task that they concern. */
export type CheckTime = 'start' | 'launch';

const SKIP_LABELS: Readonly<Record<SkipOrigin['kind'], string>> = {
  guard: 'this guard can skip it',
  'empty-matrix': 'it is skipped if this is empty',
  'unwritten-result': 'it is skipped if this is missing',
};

/** What can skip this task. In a child pipeline, also what can keep the child's failure from failing the run. */
export function whyTaskMayNotMatter({ plan, task, parent }: CallSite): Label | undefined {
  const origins = plan && task ? possibleSkips(plan).originsOf(task) : [];
  // A guard or a matrix is the likelier cause, so it is shown in preference to a result that is not written.
  const origin = origins.find(({ kind }) => kind !== 'unwritten-result') ?? origins[0];
  return origin ? { place: origin.place, label: SKIP_LABELS[origin.kind] } : parent && whyFailureMayNotMatter(parent);
}

/** The `onError` or the possible skip that can keep this task's failure from failing the run. */
export function whyFailureMayNotMatter(site: CallSite): Label | undefined {
  const { plan, task } = site;
  if (plan === undefined || task === undefined) return undefined;
  if (task.onError && mayContinue(task)) return { place: task.onError.node, label: 'the run goes on without it' };
  return whyTaskMayNotMatter(site);
}

function consequenceOf({ resource, task, parent }: CallSite, checkedAt: CheckTime): string {
  if (task !== undefined && checkedAt === 'launch') return `${quote(task.name)} fails whenever it runs`;
  if (parent !== undefined) return consequenceOf(parent, 'launch');
  if (resource.kind === 'PipelineRun' || resource.kind === 'TaskRun') return 'the run fails at once';
  return `every run of ${quote(resource.name)} fails at once`;
}

/** Adds the names of the pipeline and the task that a problem is about. */
export function problemAt({ plan, task }: CallSite, problem: Problem): Problem {
  return { ...problem, pipeline: plan?.name, task: task?.name };
}

/**
 * A problem that fails a task or a run. The consequence is put before `cause.message`, and the problem is a warning
 * where a run can still end well.
 */
export function failureProblem(site: CallSite, checkedAt: CheckTime, cause: Problem): Problem {
  const failing = checkedAt === 'launch' && site.task !== undefined ? site : site.parent;
  const mayNotMatter = failing && whyFailureMayNotMatter(failing);
  const consequence = consequenceOf(site, checkedAt);
  const subject = `${quote(site.task?.name ?? '')} `;
  const repeatsSubject = consequence.startsWith(subject) && cause.message.startsWith(subject);
  return problemAt(site, {
    ...cause,
    message: `${consequence}: ${repeatsSubject ? `it ${cause.message.slice(subject.length)}` : cause.message}`,
    ...(mayNotMatter && { related: [...(cause.related ?? []), mayNotMatter], atMost: 'warning' }),
  });
}
