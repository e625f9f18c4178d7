/** Decides one task: gathers the facts, asks the decision table, and records the cause. */
import {
  answerOf,
  BOOLEANS,
  branchVerdicts,
  CASCADING,
  finallyTable,
  taskTable,
  type Verdict,
} from './decision-table.ts';
import { checkGuardsAndIndexes } from './inspect.ts';
import { abortAtLaunch, axesOf, continuesOnError, launchOf } from './launch.ts';
import { type Abort, type Edge, type PlannedTask, readsResultInParamsOrGuards, taskAt, taskNamed } from './plan.ts';
import { resolveMention } from './resolve.ts';
import { knownIn, resolveAll, taskScope } from './scope.ts';
import { type Cause, type RunState, stateOf, type TaskState } from './state.ts';

function wasSkippedBy(state: RunState, task: PlannedTask | undefined, verdicts: readonly Verdict[]): boolean {
  const current = stateOf(state, task);
  return current.phase === 'Skipped' && verdicts.some((verdict) => verdict === current.cause.kind);
}

/** Whether a child, whose other parents are done, is decided without waiting for this one. */
export function isDecidedBeforeParent(state: Pick<RunState, 'tasks'>, { viaTemplate }: Edge): boolean {
  return viaTemplate?.waitsIfAnyRuns?.every((index) => state.tasks[index]?.phase === 'Skipped') ?? false;
}

/**
 * Whether a skip passes along this edge, which is the opposite of its being loose. A chain with no alternative left
 * counts as a plain reference to its first, so that edge is tight too.
 */
export function isTight(state: RunState, edge: Edge): boolean {
  if (edge.viaTemplate !== undefined) return edge.viaTemplate.passesSkipOn && !isDecidedBeforeParent(state, edge);
  if (!edge.loose) return true;
  const { name } = taskAt(state.plan, edge.parent);
  return edge.mentions.some(
    (mention) => mention.target.task === name && resolveMention(state.plan, mention, knownIn(state)) === undefined,
  );
}

export function decide(state: RunState, task: PlannedTask): { next: TaskState; abort: Abort | undefined } {
  const { evidence, abort } = checkGuardsAndIndexes(state, task, resolveAll(state, task.mentions));
  const scope = taskScope(state, task, evidence.resolutions, true);
  const skippedParents = task.parents
    .filter((edge) => state.tasks[edge.parent]?.phase === 'Skipped' && isTight(state, edge))
    .map((edge) => taskAt(state.plan, edge.parent));
  const branchParent = skippedParents.find((parent) => wasSkippedBy(state, parent, branchVerdicts(parent.skipsBranch)));
  const cascadeParent = skippedParents.find((parent) => wasSkippedBy(state, parent, CASCADING));
  const emptyAxis = axesOf(task, scope).find((axis) => axis.values.length === 0);
  const { firstAbsent } = evidence;
  const verdict = answerOf(
    (task.isFinally ? finallyTable : taskTable)(
      BOOLEANS,
      {
        stopping: state.stoppedBy !== undefined,
        inSkippedBranch: branchParent !== undefined,
        guardFalse: evidence.guards.some((check) => !check.holds),
        parentSkipCascades: cascadeParent !== undefined,
        resultAbsent: firstAbsent !== undefined,
        readsResultInParamsOrGuards: readsResultInParamsOrGuards(task),
        continuesOnError: continuesOnError(task, scope),
        firstAbsentProducerWasGuarded:
          firstAbsent !== undefined && wasSkippedBy(state, taskNamed(state.plan, firstAbsent.target.task), ['guard']),
        matrixEmpty: emptyAxis !== undefined,
      },
      state.plan.tekton,
    ),
  );
  const skip = (cause: Cause): ReturnType<typeof decide> => ({ next: { phase: 'Skipped', evidence, cause }, abort });
  switch (verdict) {
    case 'stopping':
      return skip({ kind: verdict, task: state.stoppedBy ?? '' });
    case 'branch':
    case 'parent':
      return skip({ kind: verdict, task: (branchParent ?? cascadeParent)?.name ?? '' });
    case 'guard':
    case 'missing-result':
      return skip({ kind: verdict });
    case 'empty-matrix':
      return skip({ kind: verdict, axis: emptyAxis?.name ?? '' });
    case 'cannot-start':
    case 'hangs':
      return { next: { phase: 'NotStarted', evidence, cause: { kind: verdict } }, abort };
    case 'runs': {
      const launch = launchOf(task, scope);
      return { next: { phase: 'Running', evidence, launch }, abort: abort ?? abortAtLaunch(launch) };
    }
  }
}
