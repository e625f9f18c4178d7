/** The status, reason and results of a finished run, in Tekton's words. */
import { has } from '../tekton/differences.ts';
import { renderValue, templatesIn } from '../tekton/template.ts';
import type { Value } from '../tekton/value.ts';
import { answerOf, BOOLEANS, runTable } from './decision-table.ts';
import { ABORT_REASONS, type Mention, type PlannedPipelineResult, type PlannedTask, taskNamed } from './plan.ts';
import { resolveMention } from './resolve.ts';
import { knownToLateReaders } from './scope.ts';
import {
  type Cause,
  causeKindOf,
  hasEnded,
  type Interruption,
  type Params,
  type Resolution,
  type RunState,
  stateOf,
} from './state.ts';

/** The reasons that a simulated run can end with. */
export const RUN_REASONS = [
  'Succeeded',
  'Completed',
  'Failed',
  'CouldntGetPipelineResult',
  'PipelineRunTimeout',
  ...ABORT_REASONS,
] as const;

export const TASK_STATES = ['Succeeded', 'Failed', 'Skipped', 'NotStarted'] as const;

export interface TaskOutcome {
  readonly state: (typeof TASK_STATES)[number];
  readonly skipReason?: string;
  /** One entry for each TaskRun, with the params that the pipeline passes. */
  readonly runs?: readonly { readonly params: Params }[];
}

export interface Outcome {
  readonly status: 'Succeeded' | 'Failed';
  readonly reason: string;
  readonly tasks: Readonly<Record<string, TaskOutcome>>;
  readonly results: Params;
}

export const SKIP_REASONS = {
  stopping: 'PipelineRun was stopping',
  branch: 'Parent Tasks were skipped',
  parent: 'Parent Tasks were skipped',
  guard: 'When Expressions evaluated to false',
  'missing-result': 'Results were missing',
  'empty-matrix': 'Matrix Parameters have an empty array',
  cancel: 'PipelineRun was gracefully cancelled',
  halt: 'PipelineRun was stopping',
  'tasks-timeout': 'PipelineRun Tasks timeout has been reached',
  'finally-timeout': 'PipelineRun Finally timeout has been reached',
  'pipeline-timeout': 'PipelineRun timeout has been reached',
} as const;

const INTERRUPTED_REASONS: Readonly<Record<Interruption, string>> = {
  cancel: 'Cancelled',
  halt: 'Cancelled',
  'tasks-timeout': 'PipelineRunTimeout',
  'finally-timeout': 'Failed',
  'pipeline-timeout': 'PipelineRunTimeout',
};

/** Once a run is stopping, Tekton gives that as the reason for every skip but a finally task's. */
function skipReasonOf(state: RunState, task: PlannedTask, cause: Cause): string | undefined {
  if (state.stoppedBy !== undefined && !task.isFinally) return SKIP_REASONS.stopping;
  const reasons: Readonly<Partial<Record<Cause['kind'] | Interruption, string>>> = SKIP_REASONS;
  return reasons[cause.kind === 'interrupted' ? cause.by : cause.kind];
}

function taskOutcome(state: RunState, task: PlannedTask): TaskOutcome {
  const current = stateOf(state, task);
  if (hasEnded(current)) return { state: current.phase, runs: current.launch.runs };
  return current.phase === 'Skipped'
    ? { state: 'Skipped', skipReason: skipReasonOf(state, task, current.cause) }
    : { state: 'NotStarted' };
}

export interface PipelineResultOutcome {
  readonly result: PlannedPipelineResult;
  readonly value: Value | undefined;
  readonly resolutions: readonly Resolution[];
  /** The references that got no value. If there is one, the pipeline result is left out. */
  readonly absent: readonly Mention[];
  /** An absent reference that also fails the run: its task succeeded, or wrote the result without the item or key. */
  readonly unwritten: Mention | undefined;
}

function pipelineResult(state: RunState, result: PlannedPipelineResult): PipelineResultOutcome {
  const known = knownToLateReaders(state);
  const resolutions = result.mentions.flatMap((mention) => resolveMention(state.plan, mention, known) ?? []);
  const absent = result.mentions.filter(
    (mention) => resolutions.find((each) => each.mention === mention)?.value === undefined,
  );
  const unwritten = absent.find(
    ({ target }) =>
      known.written(target) !== undefined || stateOf(state, taskNamed(state.plan, target.task)).phase === 'Succeeded',
  );
  const complete = absent.length === 0 && templatesIn(result.value).some((template) => template.references.length > 0);
  const value = complete
    ? renderValue(result.value, (reference) => resolutions.find((each) => each.mention.reference === reference)?.value)
    : undefined;
  return { result, value, resolutions, absent, unwritten };
}

export function pipelineResults(state: RunState): PipelineResultOutcome[] {
  return state.abort === undefined ? state.plan.results.map((result) => pipelineResult(state, result)) : [];
}

function reasonOf(state: RunState, results: readonly PipelineResultOutcome[]): string {
  if (state.abort !== undefined) return state.abort.reason;
  const failures = state.tasks.filter((task) => task.phase === 'Failed' && !task.launch.continuesOnError);
  const failedByItself = failures.some((task) => hasEnded(task) && task.reason !== 'TaskRunCancelled');
  // Older releases have no reason of their own for `timeouts.tasks`.
  if (state.interruption === 'tasks-timeout' && !has(state.plan.tekton, 'tasks-timeout-ends-run')) return 'Failed';
  if (state.interruption !== undefined && !(state.interruption === 'cancel' && failedByItself))
    return INTERRUPTED_REASONS[state.interruption];
  return answerOf(
    runTable(BOOLEANS, {
      pipelineResultUnwritten: results.some((result) => result.unwritten !== undefined),
      anyHangs: state.tasks.some((task) => causeKindOf(task) === 'hangs'),
      anyCouldNotStart: state.tasks.some((task) => task.phase === 'NotStarted'),
      anyFailed: failures.length > 0,
      anySkipped: state.tasks.some((task) => task.phase === 'Skipped'),
    }),
  );
}

export function outcomeOf(state: RunState): Outcome {
  const results = pipelineResults(state);
  const reason = reasonOf(state, results);
  return {
    status: reason === 'Succeeded' || reason === 'Completed' ? 'Succeeded' : 'Failed',
    reason,
    tasks: Object.fromEntries(state.plan.tasks.map((task) => [task.name, taskOutcome(state, task)])),
    results: Object.fromEntries(
      results.flatMap(({ result, value }) => (value === undefined ? [] : [[result.name, value]])),
    ),
  };
}
