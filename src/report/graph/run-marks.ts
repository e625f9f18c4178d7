/** The marks that show a run's outcome on a diagram. Each state has a symbol and words besides its colour. */
import { outcomeOf, type TaskOutcome } from '../../core/engine/outcome.ts';
import type { PlannedTask } from '../../core/engine/plan.ts';
import { type Cause, hasEnded, type RunState, stateOf } from '../../core/engine/state.ts';
import { own } from '../../core/tekton/value.ts';
import { countOf } from '../../core/text/wording.ts';
import { plainText } from './diagram.ts';

export interface TaskMark {
  readonly state: TaskOutcome['state'];
  readonly text: string;
  /** Whether each guard held; empty if the task's turn never came. */
  readonly guards: readonly boolean[];
  /** The position of the parent that caused this task not to run. */
  readonly causedBy: number | undefined;
}

export interface RunMarks {
  readonly status: 'Succeeded' | 'Failed';
  readonly verdict: string;
  /** By position in `Plan.tasks`. */
  readonly tasks: readonly TaskMark[];
}

export const STATE_SYMBOLS: Readonly<Record<TaskMark['state'], string>> = {
  Succeeded: '✓',
  Failed: '✗',
  Skipped: '⊘',
  NotStarted: '!',
};

export const STATE_WORDS: Readonly<Record<TaskMark['state'], string>> = {
  Succeeded: 'succeeded',
  Failed: 'failed',
  Skipped: 'skipped',
  NotStarted: 'not started',
};

const CAUSE_WORDS: Readonly<Record<Cause['kind'], string>> = {
  guard: 'guard is false',
  'missing-result': 'result missing',
  'cannot-start': 'result missing',
  hangs: 'run hangs',
  parent: 'parent skipped',
  branch: 'branch skipped',
  stopping: 'run stopping',
  'held-back': 'held back',
  'empty-matrix': 'empty matrix',
  interrupted: 'interrupted',
  aborted: 'run ended',
};

function causingTask(cause: Cause, absentFrom: string | undefined): string | undefined {
  if (cause.kind === 'parent' || cause.kind === 'branch') return cause.task;
  return ['missing-result', 'cannot-start', 'hangs'].includes(cause.kind) ? absentFrom : undefined;
}

function markOf(run: RunState, task: PlannedTask): TaskMark {
  const current = stateOf(run, task);
  const state = hasEnded(current) || current.phase === 'Skipped' ? current.phase : 'NotStarted';
  const cause = 'cause' in current ? current.cause : undefined;
  const runs = hasEnded(current) && task.matrix !== undefined ? countOf(current.launch.runs.length, 'run') : undefined;
  const detail = cause === undefined ? runs : CAUSE_WORDS[cause.kind];
  const causedBy = cause && causingTask(cause, current.evidence?.firstAbsent?.target.task);
  return {
    state,
    text: `${STATE_SYMBOLS[state]} ${STATE_WORDS[state]}${detail === undefined ? '' : `: ${detail}`}`,
    guards: current.evidence?.guards.map((check) => check.holds) ?? [],
    causedBy: causedBy === undefined ? undefined : own(run.plan.positions, causedBy),
  };
}

export function runMarksOf(run: RunState): RunMarks {
  const { status, reason } = outcomeOf(run);
  return {
    status,
    verdict: plainText(`${STATE_SYMBOLS[status]} ${reason === status ? status : `${status} (${reason})`}`),
    tasks: run.plan.tasks.map((task) => markOf(run, task)),
  };
}

/** The symbol before a guard. `holds` is undefined if the guard was not evaluated. */
export function guardSymbol(holds: boolean | undefined): string {
  return holds === undefined ? '◇' : STATE_SYMBOLS[holds ? 'Succeeded' : 'Failed'];
}
