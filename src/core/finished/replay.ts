/**
 * Replays a recorded run. The engine decides each task afresh from what the cluster did to the tasks before it, so one
 * surprise does not spread. Where the two differ, the record stands and the difference is listed.
 */
import { decide, isDecidedBeforeParent } from '../engine/decide.ts';
import { finishTask } from '../engine/finish.ts';
import { outcomeOf, SKIP_REASONS } from '../engine/outcome.ts';
import { guardTemplates, type Plan, type PlannedTask, tasksInOrder } from '../engine/plan.ts';
import { mayContinue } from '../engine/possible-skips.ts';
import {
  type Cause,
  causeKindOf,
  hasEnded,
  isSettled,
  type RunState,
  stateOf,
  type TaskState,
} from '../engine/state.ts';
import { initialState } from '../engine/transition.ts';
import { RELEASES, type TektonVersion } from '../tekton/releases.ts';
import { quote, quotedList } from '../text/wording.ts';
import { decidingPartOf } from './deciding-parts.ts';
import { causeOfReason, lacksRuns, recordedEvidence } from './recorded-cause.ts';
import { type RecordedRun, recordOf } from './recorded-run.ts';
import { countsOf, type Standing, standingsOf } from './standings.ts';

export interface Replay {
  readonly run: RecordedRun;
  /** It holds the causes. A task whose standing is `Unknown` has some phase here, which means nothing. */
  readonly state: RunState;
  /** By position in the plan's tasks. */
  readonly standings: readonly Standing[];
  /** What the cluster did and the engine would not, each as a clause. */
  readonly differences: readonly string[];
}

const DECISIONS: Readonly<Partial<Record<Cause['kind'], string>>> = {
  guard: 'skip it for a false guard',
  parent: 'skip it for a skipped parent',
  'missing-result': 'skip it for a missing result',
  'empty-matrix': 'skip it for an empty matrix',
  'cannot-start': 'fail to start it, for a missing result',
  hangs: 'never start it, for a missing result',
};

class Replayer {
  readonly differences: string[] = [];
  readonly standings: readonly Standing[];
  readonly state: RunState & { tasks: TaskState[]; finallyStarted: boolean };
  readonly #run: RecordedRun;
  /** When each task ended, or could be decided. `Infinity` where that is not known. */
  readonly #times: number[] = [];

  constructor(plan: Plan, run: RecordedRun) {
    this.#run = run;
    this.standings = standingsOf(plan, run);
    const initial = initialState(plan, {});
    this.state = { ...initial, abort: undefined, tasks: [...initial.tasks] };
    const inOrder = tasksInOrder(plan);
    const [main, final] = [false, true].map((isFinally) => inOrder.filter((task) => task.isFinally === isFinally));
    for (const task of main ?? []) this.#decide(task);
    this.#explainTheRest(main ?? []);
    this.state.finallyStarted = (main ?? []).every((task) => isSettled(stateOf(this.state, task)));
    for (const task of final ?? []) this.#decide(task);
    this.#explainTheRest(final ?? []);
    if (this.differences.length === 0) this.#compareEndings();
  }

  /** Whether a task's turn came, had the run not been ending. */
  #isReached(task: PlannedTask): boolean {
    const { state, standings } = this;
    if (task.isFinally && !state.finallyStarted) return false;
    return task.parents.every((edge) => {
      const parent = stateOf(state, { index: edge.parent });
      if (task.isFinally) return isSettled(parent);
      if (isDecidedBeforeParent(state, edge) || parent.phase === 'Skipped') return true;
      return hasEnded(parent) && (standings[edge.parent] === 'Succeeded' || parent.launch.continuesOnError);
    });
  }

  /** Whether the dump has all that the decision depends on. */
  #hasFacts(task: PlannedTask): boolean {
    const readsStatus = task.guards
      .flatMap(guardTemplates)
      .some(({ references }) => references.some(({ target }) => /status|reason/.test(target.kind)));
    // Tekton's statuses have more cases after an interruption than the engine models.
    const areStatusesOpen =
      readsStatus &&
      (this.#run.interruption !== undefined ||
        this.state.plan.tasks.some((each) => !each.isFinally && lacksRuns(this.#run, each)));
    return !areStatusesOpen && !task.mentions.some(({ target }) => lacksRuns(this.#run, { name: target.task }));
  }

  #differ(task: PlannedTask, did: string, decided: TaskState): void {
    const would = 'cause' in decided ? DECISIONS[decided.cause.kind] : 'start it';
    this.differences.push(`the cluster ${did} ${quote(task.name)}, and the engine would ${would}`);
  }

  #started(task: PlannedTask, decided: TaskState | undefined): TaskState {
    const { started, runs } = recordOf(this.#run, task);
    if (decided !== undefined && decided.phase !== 'Running') this.#differ(task, 'started', decided);
    const evidence = decided?.phase === 'Running' ? decided.evidence : recordedEvidence(this.state, this.#run, task);
    const launch = { task, runs: started.map(() => ({ params: {} })), continuesOnError: mayContinue(task) };
    const standing = this.standings[task.index];
    this.#times[task.index] = lacksRuns(this.#run, task)
      ? Infinity
      : Math.max(...runs.map(({ endedAt }) => endedAt ?? Infinity));
    if (standing === 'Running' || (standing === 'Unknown' && this.#mayStillRun()))
      return { phase: 'Running', evidence, launch };
    const endings = runs.map((each) => ({
      ...each,
      status: each.status === 'Failed' ? ('Failed' as const) : ('Succeeded' as const),
    }));
    const ended = finishTask(this.state.plan, launch, evidence, endings);
    return standing === 'Failed' ? { ...ended, phase: 'Failed' } : ended;
  }

  #mayStillRun(): boolean {
    const started = [...this.#run.tasks.values()].filter((task) => task.started.length > 0);
    return this.#run.status === 'Running' && countsOf(this.#run)?.completed !== started.length;
  }

  /** Whether the engine's cause can be what lies behind a reason that names none, or behind no entry at all. */
  #fitsRecord(decided: TaskState, skipReason: string | undefined): boolean {
    const { isAborted, interruption, tasks } = this.#run;
    const kind = causeKindOf(decided);
    if (kind === undefined || (isAborted && skipReason === undefined)) return false;
    // A run that hangs has no task left to cancel when it times out.
    const wasCutShort = (): boolean =>
      [...tasks.values()].some(({ runs }) => runs.some(({ reason }) => reason === 'TaskRunCancelled'));
    if (kind === 'hangs') return interruption !== 'halt' && !(interruption === 'pipeline-timeout' && wasCutShort());
    if (kind === 'cannot-start')
      return skipReason === undefined && (!interruption || Boolean(countsOf(this.#run)?.couldNotStart));
    // Tekton does not go through the tasks again once a run is halted.
    return skipReason !== undefined || interruption === undefined;
  }

  /** Leaves a task pending where the only cause is that the run was ending, or has not got that far. */
  #decide(task: PlannedTask): void {
    const { state } = this;
    const { started, skipReason } = recordOf(this.#run, task);
    const decided = this.#isReached(task) && this.#hasFacts(task) ? decide(state, task).next : undefined;
    if (started.length > 0) {
      state.tasks[task.index] = this.#started(task, decided);
      return;
    }
    this.#times[task.index] = Math.max(-Infinity, ...task.parents.map(({ parent }) => this.#times[parent] ?? Infinity));
    const cause = causeOfReason(state, task, skipReason);
    if (cause === undefined) {
      if (decided !== undefined && this.#fitsRecord(decided, skipReason)) state.tasks[task.index] = decided;
    } else if (decided !== undefined && causeKindOf(decided) === cause.kind) {
      state.tasks[task.index] = decided;
    } else {
      // Tekton gives that reason before the other parents are done, and corrects it only if the run goes on.
      const isEarly =
        cause.kind === 'parent' &&
        (this.#run.interruption !== undefined || this.#run.status === 'Running' || this.#run.isAborted);
      if (decided !== undefined && !isEarly) this.#differ(task, `gave ${quote(skipReason)} for`, decided);
      state.tasks[task.index] = {
        phase: 'Skipped',
        cause,
        evidence: recordedEvidence(state, this.#run, task, cause.kind),
      };
    }
  }

  /** Without their producers' TaskRuns, the tasks that could not start are known only by their number. */
  #markUnstartable(tasks: readonly PlannedTask[]): void {
    const unlisted = tasks.filter((task) => this.standings[task.index] === 'NotStarted' && task.mentions.length > 0);
    if (unlisted.length !== countsOf(this.#run)?.couldNotStart) return;
    for (const task of unlisted.filter((each) => !each.isFinally && !this.#hasFacts(each))) {
      const evidence = recordedEvidence(this.state, this.#run, task, 'cannot-start');
      this.state.tasks[task.index] = { phase: 'NotStarted', cause: { kind: 'cannot-start' }, evidence };
    }
  }

  /** Gives a cause to the tasks that did not run because the run was ending. */
  #explainTheRest(tasks: readonly PlannedTask[]): void {
    const { state, standings } = this;
    const { interruption, isAborted, status } = this.#run;
    this.#markUnstartable(tasks);
    const timeOf = (task: PlannedTask | undefined): number => this.#times[task?.index ?? -1] ?? Infinity;
    const blocked = tasks.filter((task) => causeKindOf(stateOf(state, task)) === 'cannot-start');
    const failed = tasks.filter((task) => standings[task.index] === 'Failed' && !task.isFinally);
    const [first] = [...failed, ...blocked]
      .filter((task) => !mayContinue(task))
      .sort((a, b) => timeOf(a) - timeOf(b) || 0);
    const stoppedAt = timeOf(first) === Infinity ? -Infinity : timeOf(first);
    const isEnding = status === 'Running' || isAborted || interruption !== undefined;
    for (const task of tasks) {
      const { started, skipReason } = recordOf(this.#run, task);
      const current = stateOf(state, task);
      const phase = skipReason === undefined ? 'NotStarted' : 'Skipped';
      const settle = (cause: Cause): void => void (state.tasks[task.index] = { phase, cause });
      if (started.length > 0) continue;
      if (skipReason === SKIP_REASONS.stopping) {
        // Tekton gives this reason also to the tasks that it had skipped before.
        if (current.phase !== 'Skipped' || timeOf(task) > stoppedAt)
          settle({ kind: 'stopping', task: first?.name ?? '' });
      } else if (current.phase !== 'Pending') {
        if (current.phase === 'Skipped' && skipReason === undefined && !isEnding)
          this.#differ(task, 'neither started nor skipped', current);
      } else if (interruption !== undefined && (status !== 'Running' || skipReason !== undefined)) {
        settle({ kind: 'interrupted', by: interruption });
      } else if (isAborted) {
        settle({ kind: 'aborted' });
      } else if (blocked[0] !== undefined) {
        settle({ kind: 'held-back', task: blocked[0].name });
      } else if (!isEnding && this.#isReached(task) && this.#hasFacts(task)) {
        this.#differ(
          task,
          skipReason === undefined ? 'never started' : `gave ${quote(skipReason)} for`,
          decide(state, task).next,
        );
      }
    }
  }

  #compareEndings(): void {
    const run = this.#run;
    const wasCancelled = run.reason === 'Cancelled';
    const lacksFacts = this.state.plan.tasks.some(
      (task) => lacksRuns(run, task) || !isSettled(stateOf(this.state, task)),
    );
    if (run.status === 'Running' || run.isAborted || run.interruption !== undefined || wasCancelled || lacksFacts)
      return;
    const { reason, results } = outcomeOf(this.state);
    if (reason !== run.reason)
      this.differences.push(`the cluster ended the run as ${run.reason}, and the engine would end it as ${reason}`);
    const given = Object.keys(results);
    const [lost, extra] = [
      given.filter((name) => !run.resultNames.includes(name)),
      run.resultNames.filter((name) => !given.includes(name)),
    ];
    if (lost.length > 0)
      this.differences.push(
        `the cluster left out the pipeline result ${quotedList(lost)}, which the engine would give`,
      );
    if (extra.length > 0)
      this.differences.push(
        `the cluster gave the pipeline result ${quotedList(extra)}, which the engine would leave out`,
      );
  }
}

function replayOn(plan: Plan, run: RecordedRun): Replay {
  const { state, standings, differences } = new Replayer(plan, run);
  const tasks = state.tasks.map((task) =>
    'cause' in task && task.evidence
      ? { ...task, evidence: { ...task.evidence, guards: task.evidence.guards.map(decidingPartOf) } }
      : task,
  );
  return { run, state: { ...state, tasks }, standings, differences };
}

export interface FittedReplay extends Replay {
  /** The release that was asked for, on which `differences` were found. */
  readonly asked: TektonVersion;
  /** Where there are differences: the releases that have none. The causes are then those of the newest. */
  readonly fitting: readonly TektonVersion[];
}

export function replay(plan: Plan, run: RecordedRun): FittedReplay {
  const first = replayOn(plan, run);
  const others = first.differences.length === 0 ? [] : RELEASES.map((tekton) => replayOn({ ...plan, tekton }, run));
  const fits = others.filter(({ differences }) => differences.length === 0);
  const fitting = fits.map(({ state }) => state.plan.tekton);
  return { ...(fits.at(-1) ?? first), differences: first.differences, asked: plan.tekton, fitting };
}
