/** The one transition function: a state and an event in, the next state and its effects out. */
import { losesFinallyAtTasksTimeout, has } from '../tekton/differences.ts';
import { bind, type RunInputs } from './bindings.ts';
import { decide, isDecidedBeforeParent } from './decide.ts';
import { finishTask } from './finish.ts';
import { abortAtStart, abortForEmptyValues, checkGuardsAndIndexes, hasCel } from './inspect.ts';
import { continuesOnError } from './launch.ts';
import { type Abort, type Edge, type Plan, type PlannedTask, taskAt, taskNamed } from './plan.ts';
import { resolveAll, taskScope } from './scope.ts';
import {
  type Cause,
  hasEnded,
  type Interruption,
  isSettled,
  type Launch,
  type RunEnding,
  type RunEvent,
  type RunState,
  stateOf,
  type TaskState,
  type Transition,
} from './state.ts';

/** A copy of the state that one transition changes in place. */
type DraftState = { -readonly [Key in Exclude<keyof RunState, 'tasks'>]: RunState[Key] } & { tasks: TaskState[] };

export function initialState(plan: Plan, inputs: RunInputs): RunState {
  const { bindings, abort } = bind(plan, inputs);
  const tasks = plan.tasks.map((): TaskState => ({ phase: 'Pending' }));
  const graphAbort = plan.certainAbort?.reason === 'PipelineInvalidGraph' ? plan.certainAbort : undefined;
  return {
    plan,
    bindings,
    tasks,
    stoppedBy: undefined,
    interruption: undefined,
    abort: graphAbort ?? abort ?? plan.certainAbort,
    finallyStarted: false,
  };
}

function settlePending(
  draft: DraftState,
  phase: 'Skipped' | 'NotStarted',
  cause: Cause,
  includeFinally: boolean,
): void {
  for (const { index, isFinally } of draft.plan.tasks) {
    if (draft.tasks[index]?.phase === 'Pending' && (includeFinally || !isFinally))
      draft.tasks[index] = { phase, cause };
  }
}

function stop(draft: DraftState, task: PlannedTask): void {
  draft.stoppedBy ??= task.name;
  settlePending(draft, 'Skipped', { kind: 'stopping', task: draft.stoppedBy }, false);
}

function undoLaunches(draft: DraftState, launches: readonly Launch[]): Launch[] {
  for (const { task } of launches) draft.tasks[task.index] = { phase: 'Pending' };
  return [];
}

/** The steps of a finally task can read another finally task's result, and then it comes after that one. */
function mustWait(draft: DraftState, task: PlannedTask, edge: Edge): boolean {
  const parent = stateOf(draft, { index: edge.parent });
  if (task.isFinally) return !isSettled(parent);
  return !hasEnded(parent) && parent.phase !== 'Skipped' && !isDecidedBeforeParent(draft, edge);
}

/** Decides the candidates whose parents are done, and then the tasks that their skips make ready. */
function decideReady(draft: DraftState, candidates: number[]): Launch[] {
  const launches: Launch[] = [];
  const blocked: PlannedTask[] = [];
  for (const index of candidates) {
    const task = taskAt(draft.plan, index);
    if (task.isFinally !== draft.finallyStarted || stateOf(draft, task).phase !== 'Pending') continue;
    if (task.parents.some((edge) => mustWait(draft, task, edge))) continue;
    const { next, abort } = decide(draft, task);
    draft.abort ??= abort;
    draft.tasks[index] = next;
    if (next.phase === 'Running') launches.push(next.launch);
    else if (next.phase === 'NotStarted' && !task.isFinally) blocked.push(task);
    else candidates.push(...task.children);
  }
  const [firstBlocked] = blocked;
  if (firstBlocked === undefined) return launches;
  undoLaunches(draft, launches);
  const stopsRun = blocked.find((task) => !continuesOnError(task, taskScope(draft, task, [], false)));
  if (stopsRun === undefined) settlePending(draft, 'NotStarted', { kind: 'held-back', task: firstBlocked.name }, false);
  else stop(draft, stopsRun);
  return [];
}

function startFinally(draft: DraftState): Launch[] {
  const { tasks } = draft.plan;
  if (draft.finallyStarted || !tasks.every((task) => task.isFinally || isSettled(stateOf(draft, task)))) return [];
  draft.finallyStarted = true;
  return decideReady(
    draft,
    tasks.filter((task) => task.isFinally).map((task) => task.index),
  );
}

function advance(draft: DraftState, candidates: number[]): Launch[] {
  const launches = draft.abort === undefined ? decideReady(draft, candidates) : [];
  return launches.length > 0 || draft.abort !== undefined ? launches : startFinally(draft);
}

function begin(draft: DraftState): Launch[] {
  draft.abort ??= abortAtStart(draft);
  const launches = advance(
    draft,
    draft.plan.tasks
      .filter((task) => task.parents.every((edge) => edge.viaTemplate !== undefined))
      .map((task) => task.index),
  );
  if (launches.length > 0) draft.abort ??= abortForEmptyValues(draft);
  return launches;
}

/** Tekton checks a reader's CEL and indexes as soon as its results exist, even if the reader will never run. */
function abortFromReaders(draft: DraftState, producer: PlannedTask): Abort | undefined {
  for (const index of producer.children) {
    const reader = taskAt(draft.plan, index);
    if (!hasCel(reader) && !reader.mentions.some(({ target }) => typeof target.index === 'number')) continue;
    if (!reader.parents.every((edge) => edge.mentions.length === 0 || hasEnded(stateOf(draft, { index: edge.parent }))))
      continue;
    const { abort } = checkGuardsAndIndexes(draft, reader, resolveAll(draft, reader.mentions));
    if (abort !== undefined) return abort;
  }
  return undefined;
}

function finish(draft: DraftState, name: string, runs: readonly RunEnding[]): Launch[] {
  const task = taskNamed(draft.plan, name);
  const current = stateOf(draft, task);
  if (task === undefined || current.phase !== 'Running') throw new RangeError(`task ${name} is not running`);
  const ended = finishTask(draft.plan, current.launch, current.evidence, runs);
  draft.tasks[task.index] = ended;
  if (draft.abort !== undefined) return [];
  if (ended.phase === 'Failed' && !current.launch.continuesOnError && !task.isFinally) stop(draft, task);
  draft.abort = abortFromReaders(draft, task);
  return advance(draft, [...task.children]);
}

/** Returns the running tasks to cancel. `cancel`, and on most releases `tasks-timeout`, leave `finally` to run. */
function interrupt(draft: DraftState, by: Interruption): string[] {
  const endsAtOnce = by === 'tasks-timeout' && losesFinallyAtTasksTimeout(draft.plan.tekton);
  const letsFinallyRun = (by === 'cancel' || by === 'tasks-timeout') && !endsAtOnce;
  // Later releases give the run that reason even where only its finally tasks are still running.
  if (by === 'tasks-timeout' && draft.finallyStarted && !has(draft.plan.tekton, 'tasks-timeout-ends-run')) return [];
  if (!letsFinallyRun || draft.interruption === undefined) draft.interruption = by;
  settlePending(draft, endsAtOnce ? 'NotStarted' : 'Skipped', { kind: 'interrupted', by }, !letsFinallyRun);
  const running = draft.plan.tasks.filter((task) => stateOf(draft, task).phase === 'Running');
  return running.filter((task) => !(letsFinallyRun && task.isFinally)).map((task) => task.name);
}

export function transition(state: RunState, event: RunEvent): Transition {
  const draft: DraftState = { ...state, tasks: state.tasks.slice() };
  const cancel = event.type === 'interrupt' ? interrupt(draft, event.by) : [];
  let start: Launch[];
  if (event.type === 'start') start = begin(draft);
  else start = event.type === 'finished' ? finish(draft, event.task, event.runs) : advance(draft, []);
  if (draft.abort !== undefined) {
    start = undoLaunches(draft, start);
    settlePending(draft, 'NotStarted', { kind: 'aborted' }, true);
  }
  return { state: draft, start, cancel };
}
