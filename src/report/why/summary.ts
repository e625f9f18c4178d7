/** Why a recorded run ended as it did, and what the dump leaves open. */
import { pipelineResults } from '../../core/engine/outcome.ts';
import type { PlannedTask } from '../../core/engine/plan.ts';
import { mayContinue } from '../../core/engine/possible-skips.ts';
import { causeKindOf, stateOf } from '../../core/engine/state.ts';
import { lacksRuns } from '../../core/finished/recorded-cause.ts';
import { recordOf } from '../../core/finished/recorded-run.ts';
import { countsOf, type Standing } from '../../core/finished/standings.ts';
import { describeReleases } from '../../core/tekton/releases.ts';
import { countOf, quote, shellWord, shortList } from '../../core/text/wording.ts';
import { INTERRUPTIONS } from '../causes.ts';
import { accountOf, type Explained, howItFailed, shortened, willHang, mayHangOn, wasCancelled } from './account.ts';

const MOST_NAMED = 3;

function having({ state, standings }: Explained, standing: Standing): PlannedTask[] {
  return state.plan.tasks.filter(({ index }) => standings[index] === standing);
}

function namesOf(tasks: readonly PlannedTask[]): string {
  return shortList(tasks.map(({ name }) => name));
}

/** The failures that count against the run, the earliest first. */
function failures(explained: Explained): string[] {
  const { run, state } = explained;
  const endOf = (task: PlannedTask): number => recordOf(run, task).runs[0]?.endedAt ?? 0;
  const failed = having(explained, 'Failed')
    .filter((task) => !mayContinue(task) && !(run.interruption !== undefined && wasCancelled(explained, task)))
    .sort((a, b) => endOf(a) - endOf(b));
  const blocked = state.plan.tasks.filter((task) => causeKindOf(stateOf(state, task)) === 'cannot-start');
  const counts = countsOf(run);
  const unnamed = (counts?.failed ?? 0) + (counts?.cancelled ?? 0) - having(explained, 'Failed').length;
  const open = having(explained, 'Unknown');
  return [
    ...blocked.slice(0, MOST_NAMED).map((task) => `${quote(task.name)} ${accountOf(explained, task).text}`),
    ...failed.slice(0, MOST_NAMED).map((task) => `${quote(task.name)} failed${howItFailed(explained, task)}`),
    ...(failed.length > MOST_NAMED ? [`${countOf(failed.length - MOST_NAMED, 'more task')} failed`] : []),
    ...(unnamed > 0 && open.length > 0
      ? [`${unnamed} of the tasks ${namesOf(open)} failed, and only their TaskRuns say which`]
      : []),
  ];
}

function hangs(explained: Explained): string[] {
  const hanging = explained.state.plan.tasks.filter((task) => willHang(explained, task));
  const verb = explained.run.status === 'Running' ? 'it will hang until it times out' : 'it hung';
  return hanging.slice(0, 1).map((task) => `${verb}: ${quote(task.name)} ${accountOf(explained, task).text}`);
}

function stillGoing(explained: Explained): string[] {
  const { run, state } = explained;
  if (state.plan.tasks.length === 0 || run.reason === 'PipelineRunPending')
    return [`no task has started: ${shortened(run.message) || run.reason}`];
  const busy = state.plan.tasks.filter((task) => stateOf(state, task).phase === 'Running');
  const hang = hangs(explained);
  const isBlocked = state.tasks.some((task) => causeKindOf(task) === 'cannot-start');
  const unsure = state.plan.tasks.find((task) => mayHangOn(explained, task) !== undefined);
  let outlook = 'nothing so far will make it hang';
  if (unsure !== undefined) outlook = `it may hang on ${quote(unsure.name)}, and only the TaskRuns say whether it will`;
  else if (isBlocked) outlook = 'a task could not start, and Tekton can then hang until the run times out';
  else if (busy.length === 0)
    outlook = 'no task is running; unless that changes within seconds, look at the controller';
  const verb = busy.some((task) => lacksRuns(run, task)) ? 'for some of' : 'for';
  return [
    ...(busy.length > 0 ? [`it waits ${busy.length > 1 ? verb : 'for'} ${namesOf(busy)}`] : []),
    ...(hang.length > 0 ? hang : [outlook]),
  ];
}

function succeeded(explained: Explained): string[] {
  const [skipped, ignored] = [having(explained, 'Skipped'), having(explained, 'Failed')];
  const someIgnored = (countsOf(explained.run)?.failed ?? 0) + ignored.length > 0;
  const ofFailures = someIgnored
    ? [`${ignored.length > 0 ? namesOf(ignored) : 'a task'} failed, which "onError: continue" allows`]
    : [];
  if (skipped.length === 0) return someIgnored ? ofFailures : ['every task succeeded'];
  const count = `${skipped.length} of ${countOf(explained.standings.length, 'task')} ${skipped.length === 1 ? 'was' : 'were'} skipped`;
  return [`${count}, which Tekton counts as success`, ...ofFailures];
}

function lostResult({ run, state }: Explained): string[] {
  if (run.reason !== 'CouldntGetPipelineResult') return [];
  const lost = pipelineResults(state).find(
    ({ unwritten }) => unwritten && !lacksRuns(run, { name: unwritten.target.task }),
  );
  const target = lost?.unwritten?.target;
  if (lost === undefined || target === undefined) return [shortened(run.message)];
  return [
    `the pipeline result ${quote(lost.result.name)} needs ${quote(target.result)}, which ${quote(target.task)} did not write`,
  ];
}

/** Clauses, the weightiest first. */
export function summaryOf(explained: Explained): string[] {
  const { run } = explained;
  if (run.isAborted) return [`Tekton ended it at once: ${shortened(run.message) || run.reason}`];
  if (run.status === 'Succeeded') return succeeded(explained);
  const cutShort = having(explained, 'Failed').filter((task) => wasCancelled(explained, task));
  const during = cutShort.length === 0 ? '' : ` while ${namesOf(cutShort)} ran`;
  const interrupted = run.interruption === undefined ? [] : [`${INTERRUPTIONS[run.interruption]}${during}`];
  const clauses = [
    ...(run.status === 'Running' ? stillGoing(explained) : hangs(explained)),
    ...interrupted,
    ...lostResult(explained),
    ...failures(explained),
  ];
  return clauses.length > 0 ? clauses : [shortened(run.message) || run.reason];
}

export function notesOn(explained: Explained): string[] {
  const { run, state, source, differences, fitting, asked } = explained;
  const lacking = state.plan.tasks.filter((task) => lacksRuns(run, task));
  const notes = differences
    .slice(0, MOST_NAMED)
    .map((difference) => `this is not what Tekton ${asked} does: ${difference}`);
  if (differences.length > 0)
    notes.push(
      fitting.length > 0
        ? `it is what Tekton ${describeReleases(fitting)} does, so the causes are those of ${fitting.at(-1)}; name the cluster's release with --tekton`
        : 'no release that Plumbline knows fits this run; the states and reasons here are the recorded ones',
    );
  if (lacking.length > 0) {
    const where = run.namespace === undefined ? '' : ` -n ${shellWord(run.namespace)}`;
    notes.push(
      `the dump lacks the TaskRuns of ${namesOf(lacking)}, and so their exit codes, results and times; add: kubectl get taskrun -l ${shellWord(`tekton.dev/pipelineRun=${run.name}`)}${where} -o yaml`,
    );
  }
  if (run.strangers > 0) notes.push(`the dump mixes runs: ${countOf(run.strangers, 'TaskRun')} of other runs left out`);
  if (source?.isFile === true && source.changed.length > 0)
    notes.push(
      `${source.plan.owner.file.path} is not what ran: it differs in ${shortList(source.changed)}, so no line is shown there`,
    );
  return notes;
}
