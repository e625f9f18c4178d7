/** What `why` has to say of one task, for the terminal and for JSON alike. */
import {
  guardTemplates,
  placeOfMention,
  type PlannedGuard,
  type PlannedTask,
  readsResultInParamsOrGuards,
  taskAt,
  taskNamed,
} from '../../core/engine/plan.ts';
import { mayContinue, possibleSkips } from '../../core/engine/possible-skips.ts';
import { causeKindOf, falseGuardOf, type GuardCheck, hasEnded, isSettled, stateOf } from '../../core/engine/state.ts';
import { withoutTrueParts } from '../../core/finished/deciding-parts.ts';
import { lacksRuns } from '../../core/finished/recorded-cause.ts';
import { type ChildRun, recordOf } from '../../core/finished/recorded-run.ts';
import type { FittedReplay } from '../../core/finished/replay.ts';
import type { Source } from '../../core/finished/sources.ts';
import type { Standing } from '../../core/finished/standings.ts';
import type { ResultTarget } from '../../core/tekton/references.ts';
import { own, type Value } from '../../core/tekton/value.ts';
import type { Span } from '../../core/text/span.ts';
import { countOf, quote, shellWord, shortList } from '../../core/text/wording.ts';
import { becauseOf, causeChain, type CauseLink } from '../causes.ts';

export interface Explained extends FittedReplay {
  readonly source: Source | undefined;
}

export interface SourcedLink extends Omit<CauseLink, 'place'> {
  /** Given only where the sources are. */
  readonly place: Span | undefined;
  /** For a guard: how the source has it, and the params that it reads. */
  readonly written?: string;
  readonly params?: readonly string[];
}

export interface Account {
  readonly task: PlannedTask;
  readonly standing: Standing;
  /** A clause that follows the task's name, such as "was skipped because …". */
  readonly text: string;
  readonly chain: readonly SourcedLink[];
  readonly falseGuard: GuardCheck | undefined;
  readonly hints: readonly string[];
}

const LONGEST_MESSAGE = 400;
const MOST_RUNS_NAMED = 3;

export function shortened(message: string): string {
  const line = message.replace('[User error] ', '').replace(/\s+/g, ' ').trim();
  return line.length > LONGEST_MESSAGE ? `${line.slice(0, LONGEST_MESSAGE)}…` : line;
}

/** Of a TaskRun's params, only those are shown by which a matrix tells its runs apart. */
export function combinationOf({ run }: Explained, task: PlannedTask, { params }: ChildRun): Record<string, Value> {
  const { axes = [], include = [] } = task.matrix ?? {};
  const varies = (name: string): boolean =>
    recordOf(run, task).runs.some((other) => own(other.params, name) !== own(params, name));
  const names = (axes.length > 0 ? axes : include.flat().filter(({ name }) => varies(name))).map(({ name }) => name);
  return Object.fromEntries(Object.entries(params).filter(([name]) => names.includes(name)));
}

function failureOfRun({ reason, message, step, attempts }: ChildRun): string {
  const retried = attempts > 1 ? `, in the last of ${attempts} attempts` : '';
  const during = step === undefined ? '' : ` in the step ${quote(step.name)}`;
  if (reason === 'TaskRunCancelled')
    return `it was cancelled${during}${message.includes('timed out') ? ', when the run ran out of time' : ''}`;
  if (reason === 'TaskRunTimeout') return `its own timeout ran out${during}${retried}`;
  if (step?.reason === 'TimeoutExceeded') return `the step ${quote(step.name)} ran past its timeout${retried}`;
  const isOfStep =
    step !== undefined && (/^(?:Failed|StepFailed|StepOOM|FailureIgnored)$/.test(reason) || message.includes('exited'));
  if (!isOfStep && message === '' && reason.startsWith('Fail')) return `its TaskRun gives no reason${retried}`;
  if (!isOfStep) return `${reason}${message === '' ? '' : ` (${shortened(message)})`}${retried}`;
  return `the step ${quote(step.name)} exited with code ${step.exitCode}${step.reason === undefined ? '' : ` (${step.reason})`}${retried}`;
}

/** How a task failed, to follow "failed". */
export function howItFailed(explained: Explained, task: PlannedTask): string {
  const { runs, started } = recordOf(explained.run, task);
  const failed = runs.filter(({ status }) => status === 'Failed');
  if (task.matrix === undefined || failed.length === 0)
    return failed[0] === undefined ? '' : `: ${failureOfRun(failed[0])}`;
  const named = failed.slice(0, MOST_RUNS_NAMED).map((each) => {
    const values = Object.entries(combinationOf(explained, task, each)).map(
      ([name, value]) => `${name}=${quote(value)}`,
    );
    return `${values.length === 0 ? `in ${each.name}` : `with ${values.join(' ')}`}, ${failureOfRun(each)}`;
  });
  return ` in ${failed.length} of ${countOf(started.length, 'run')}: ${named.join('; ')}${failed.length > named.length ? '; …' : ''}`;
}

function writtenAs(guard: PlannedGuard): string {
  if (guard.kind === 'cel') return withoutTrueParts(guard.expression.text);
  return `${guard.input.text} ${guard.kind} ${quote(guard.values.map(({ text }) => text))}`;
}

function sourced(explained: Explained, link: CauseLink): SourcedLink {
  const { state, source, standings } = explained;
  const ran = taskNamed(state.plan, link.task);
  const written = source?.tasks.get(link.task);
  const { evidence } = stateOf(state, ran);
  const at = (place: Span | undefined): Span | undefined => (source?.isFile === true ? place : undefined);
  const plain = { ...link, place: at(written?.place) };
  if (ran === undefined) return plain;
  switch (link.kind) {
    case 'guard': {
      const position = evidence?.guards.findIndex(({ holds }) => !holds) ?? -1;
      const guard = written?.guards[position] ?? ran.guards[position];
      const references = guard === undefined ? [] : guardTemplates(guard).flatMap((template) => template.references);
      const params = [...new Set(references.flatMap(({ target }) => (target.kind === 'param' ? target.name : [])))];
      const place = written && at(guard?.place ?? written.place);
      return guard === undefined || references.length === 0
        ? { ...link, place }
        : { ...link, place, written: writtenAs(guard), params };
    }
    case 'failed':
      return { ...plain, text: `${link.text}${howItFailed(explained, ran)}` };
    case 'unwritten':
      if (standings[ran.index] === 'Unknown') return { ...plain, text: `${ran.name} did not write it` };
      return standings[ran.index] === 'Failed'
        ? { ...plain, text: `${link.text}${howItFailed(explained, ran)}` }
        : plain;
    case 'parent':
      return plain;
    default: {
      if (evidence?.firstAbsent === undefined && /^(?:missing-result|cannot-start|hangs)$/.test(link.kind)) {
        const open = new Set(ran.mentions.map(({ target }) => `${target.task}.${target.result}`));
        return { ...plain, text: `${ran.name} needed one of ${shortList([...open])}, and only the TaskRuns say which` };
      }
      const mention = written?.mentions.find(
        ({ reference }) => reference.text === evidence?.firstAbsent?.reference.text,
      );
      return mention === undefined ? plain : { ...link, place: at(placeOfMention(mention)) };
    }
  }
}

/** Whether a guard would have gone the other way, but for white space at the ends of its values. */
function whiteSpaceHint({ guard, input, values, holds }: GuardCheck): string | undefined {
  if (guard.kind === 'cel') return undefined;
  const wouldHold = values.some((value) => value.trim() === input.trim()) === (guard.kind === 'in');
  const padded = [input, ...values].find((text) => text !== text.trim());
  if (wouldHold === holds || padded === undefined) return undefined;
  return padded.endsWith('\n')
    ? `${quote(padded)} ends in a newline, and Tekton compares every byte; write the result with printf %s, not echo`
    : `${quote(padded)} has white space at an end, and Tekton compares every byte`;
}

/** A finally task that only a step's reference ties to a result which will never exist. */
export function willHang({ state, run }: Explained, task: PlannedTask): boolean {
  const current = stateOf(state, task);
  if (causeKindOf(current) === 'hangs') return true;
  if (
    current.phase !== 'Pending' ||
    !task.isFinally ||
    readsResultInParamsOrGuards(task) ||
    task.guards.length > 0 ||
    task.matrix
  )
    return false;
  return task.mentions.some(({ target }) => {
    const producer = stateOf(state, taskNamed(state.plan, target.task));
    if (!hasEnded(producer)) return isSettled(producer);
    return !lacksRuns(run, { name: target.task }) && own(producer.results, target.result) === undefined;
  });
}

/** The result that a finally task would hang on, where the TaskRun that says whether it exists is not in the dump. */
export function mayHangOn({ state, run }: Explained, task: PlannedTask): ResultTarget | undefined {
  if (stateOf(state, task).phase !== 'Pending' || !task.isFinally || readsResultInParamsOrGuards(task))
    return undefined;
  return task.mentions.find(({ target }) => lacksRuns(run, { name: target.task }))?.target;
}

function waiting(explained: Explained, task: PlannedTask): string {
  const { state, run } = explained;
  if (run.status !== 'Running') return 'did not start, and the dump does not show why';
  if (willHang(explained, task))
    return 'will never start: its steps read a result that was not written, and Tekton waits for it';
  const before = task.isFinally
    ? state.plan.tasks.filter(({ isFinally }) => !isFinally)
    : task.parents.map(({ parent }) => taskAt(state.plan, parent));
  const open = before.filter((each) => !isSettled(stateOf(state, each))).map(({ name }) => name);
  if (open.length > 0) return `waits for ${shortList(open)}`;
  const read = mayHangOn(explained, task);
  if (read === undefined) return 'has not started, although it waits for no task';
  return `has not started, and never will unless ${read.task} wrote the result ${read.result}, which its steps read`;
}

function running({ run }: Explained, task: PlannedTask): string {
  const { runs, started } = recordOf(run, task);
  const open = runs.filter(({ status }) => status === 'Running');
  const [first] = open;
  const verb = run.status === 'Running' ? 'is running' : 'was still running when the dump was made';
  if (task.matrix !== undefined || first === undefined)
    return `${verb}: ${open.length} of ${countOf(started.length, 'run')} to go`;
  if (first.reason !== 'Running' && first.reason !== 'Started')
    return `${verb}, and is held up: ${first.reason}${first.message === '' ? '' : ` (${shortened(first.message)})`}`;
  return first.step === undefined ? verb : `${verb} the step ${quote(first.step.name)}`;
}

export function wasCancelled({ run }: Explained, task: PlannedTask): boolean {
  const failed = recordOf(run, task).runs.filter(({ status }) => status === 'Failed');
  return failed.length > 0 && failed.every(({ reason }) => reason === 'TaskRunCancelled');
}

/** Once a run is ending, Tekton gives that as the reason for earlier skips too, and it takes the TaskRuns to see through that. */
function mayHideEarlierCause({ run, state }: Explained, task: PlannedTask): boolean {
  const kind = causeKindOf(stateOf(state, task));
  return (
    (kind === 'stopping' || kind === 'interrupted') &&
    recordOf(run, task).skipReason !== undefined &&
    possibleSkips(state.plan).maySkip(task) &&
    state.plan.tasks.some((each) => lacksRuns(run, each))
  );
}

function headOf(explained: Explained, task: PlannedTask, standing: Standing, chain: readonly SourcedLink[]): string {
  const because = becauseOf(chain);
  switch (standing) {
    case 'Succeeded':
      return 'succeeded';
    case 'Failed':
      if (wasCancelled(explained, task))
        return howItFailed(explained, task)
          .replace(/^: it /, '')
          .replace(/^ in /, 'was cancelled in ');
      return `failed${mayContinue(task) ? ', which "onError: continue" allows' : ''}${howItFailed(explained, task)}`;
    case 'Running':
      return running(explained, task);
    case 'Unknown':
      return 'started; without its TaskRun, how it ended cannot be known';
    case 'Skipped':
      if (mayHideEarlierCause(explained, task))
        return `was skipped, perhaps for an earlier cause, and by Tekton's account ${because}`;
      return because === '' ? `was skipped: ${recordOf(explained.run, task).skipReason}` : `was skipped ${because}`;
    case 'NotStarted':
      return because === '' ? waiting(explained, task) : `did not start ${because}`;
  }
}

export function accountOf(explained: Explained, task: PlannedTask): Account {
  const { state, run } = explained;
  const standing = explained.standings[task.index] ?? 'NotStarted';
  const chain = causeChain(state, task).map((link) => sourced(explained, link));
  const current = stateOf(state, task);
  const kind = causeKindOf(current);
  const falseGuard = falseGuardOf(current);
  const absent = current.evidence?.firstAbsent;
  const { skipReason, runs } = recordOf(run, task);
  const isRelabelled =
    skipReason?.startsWith('PipelineRun') === true &&
    kind !== undefined &&
    kind !== 'stopping' &&
    kind !== 'interrupted';
  const failed = runs.find(({ status }) => status === 'Failed');
  const logs = [failed?.pod, failed?.step?.container, run.namespace].map((word) => word && shellWord(word));
  const hints = [
    falseGuard && whiteSpaceHint(falseGuard),
    falseGuard && absent && !falseGuard.input.includes(absent.reference.text) && falseGuard.input.includes('$(tasks.')
      ? "Tekton fills in none of a task's results if one of them is missing"
      : undefined,
    isRelabelled ? `Tekton shows ${quote(skipReason)}, which replaces any earlier reason` : undefined,
    logs[0] && logs[1] && `its log: kubectl logs ${logs[0]} -c ${logs[1]}${logs[2] ? ` -n ${logs[2]}` : ''}`,
  ];
  return {
    task,
    standing,
    text: headOf(explained, task, standing, chain),
    chain,
    falseGuard,
    hints: hints.flatMap((hint) => hint || []),
  };
}
