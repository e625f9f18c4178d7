import type { CelError } from '../tekton/cel.ts';
import type { Value } from '../tekton/value.ts';
import type { Bindings } from './bindings.ts';
import type { Abort, Mention, Plan, PlannedGuard, PlannedTask, ProducerDefault } from './plan.ts';

/** Where a reference's value came from. */
export type Origin =
  | { readonly kind: 'written'; readonly task: string; readonly result: string }
  /** The reference's own `||`: the fixed value or param at this position of its chain. */
  | { readonly kind: 'fallback'; readonly position: number }
  | { readonly kind: 'default'; readonly from: ProducerDefault }
  | { readonly kind: 'empty' };

export interface Resolution {
  readonly mention: Mention;
  /** Absent where the result exists but lacks what the reference picks: Tekton leaves that as text. */
  readonly value: Value | undefined;
  readonly origin: Origin;
}

/** A guard with its references replaced. For CEL, `input` is the expression and there are no values. */
export interface GuardCheck {
  readonly guard: PlannedGuard;
  readonly input: string;
  readonly values: readonly string[];
  readonly holds: boolean;
  /** Why a CEL expression could not be evaluated. */
  readonly error?: CelError;
}

/** The guards and result values that a task was decided on. */
export interface Evidence {
  readonly guards: readonly GuardCheck[];
  /** Empty if any result was absent, since substitution is all or nothing. */
  readonly resolutions: readonly Resolution[];
  readonly firstAbsent: Mention | undefined;
}

/** What ends a run from outside. `cancel` and `tasks-timeout` let `finally` run; the others do not. */
export type Interruption = 'cancel' | 'halt' | 'tasks-timeout' | 'finally-timeout' | 'pipeline-timeout';

/** Why a task did not run. `task` names the other task that caused it. */
export type Cause =
  | { readonly kind: 'stopping' | 'held-back' | 'branch' | 'parent'; readonly task: string }
  | { readonly kind: 'guard' | 'missing-result' | 'cannot-start' | 'hangs' | 'aborted' }
  | { readonly kind: 'empty-matrix'; readonly axis: string }
  | { readonly kind: 'interrupted'; readonly by: Interruption };

export type Params = Readonly<Record<string, Value>>;

/** An instruction to start a task, with one TaskRun for each entry of `runs`. */
export interface Launch {
  readonly task: PlannedTask;
  readonly runs: readonly { readonly params: Params }[];
  readonly continuesOnError: boolean;
}

/** How one TaskRun ended. */
export interface RunEnding {
  readonly status: 'Succeeded' | 'Failed';
  /** Tekton's reason, where it says more than the status: `TaskRunTimeout`, `TaskRunCancelled`. */
  readonly reason?: string;
  readonly results: Params;
}

export interface EndedTask {
  readonly phase: 'Succeeded' | 'Failed';
  readonly evidence: Evidence;
  readonly launch: Launch;
  /** `$(tasks.X.reason)`. */
  readonly reason: string;
  /** What it wrote; for a matrix, an array with an item from each run. */
  readonly results: Params;
  /** The results whose absence failed it under `tep-0048`. */
  readonly unwritten: readonly string[];
}

export type TaskState =
  | { readonly phase: 'Pending'; readonly evidence?: undefined }
  | { readonly phase: 'Running'; readonly evidence: Evidence; readonly launch: Launch }
  | EndedTask
  | { readonly phase: 'Skipped' | 'NotStarted'; readonly evidence?: Evidence; readonly cause: Cause };

export interface RunState {
  readonly plan: Plan;
  readonly bindings: Bindings;
  /** By position in `plan.tasks`. */
  readonly tasks: readonly TaskState[];
  /** The task whose failure, or failure to start, stopped the run. */
  readonly stoppedBy: string | undefined;
  readonly interruption: Interruption | undefined;
  readonly abort: Abort | undefined;
  readonly finallyStarted: boolean;
}

export type RunEvent =
  | { readonly type: 'start' }
  | { readonly type: 'finished'; readonly task: string; readonly runs: readonly RunEnding[] }
  | { readonly type: 'interrupt'; readonly by: Interruption };

/** What one event leads to: the next state, and the tasks that the caller must start and cancel. */
export interface Transition {
  readonly state: RunState;
  readonly start: readonly Launch[];
  /** Running tasks to stop. The caller must still send a `finished` event for each. */
  readonly cancel: readonly string[];
}

const PENDING: TaskState = { phase: 'Pending' };

export function stateOf(state: Pick<RunState, 'tasks'>, task: Pick<PlannedTask, 'index'> | undefined): TaskState {
  return state.tasks[task?.index ?? -1] ?? PENDING;
}

export function hasEnded(task: TaskState): task is EndedTask {
  return task.phase === 'Succeeded' || task.phase === 'Failed';
}

/** Why a task did not run, if that is known by now. */
export function causeKindOf(task: TaskState): Cause['kind'] | undefined {
  return 'cause' in task ? task.cause.kind : undefined;
}

export function isSettled(task: TaskState): boolean {
  return task.phase !== 'Pending' && task.phase !== 'Running';
}

/** The first guard that did not hold, for a task that was skipped for that. */
export function falseGuardOf(task: TaskState): GuardCheck | undefined {
  return causeKindOf(task) === 'guard' ? task.evidence?.guards.find(({ holds }) => !holds) : undefined;
}
