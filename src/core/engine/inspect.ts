/** The checks that Tekton makes on all tasks each time it reconciles a run, even on tasks that are not ready yet. */
import { placeOf, renderText, renderValue } from '../tekton/template.ts';
import { isArrayValue, stringsIn } from '../tekton/value.ts';
import { quote } from '../text/wording.ts';
import { checkGuard } from './guards.ts';
import { abortForUncountedMatrix } from './old-releases.ts';
import type { Abort, PlannedTask } from './plan.ts';
import { knownIn, taskScope } from './scope.ts';
import type { Evidence, RunState } from './state.ts';

/** Evaluates a task's guards on the results resolved so far. A CEL error or an index out of range is an abort. */
export function checkGuardsAndIndexes(
  state: RunState,
  task: PlannedTask,
  resolved: Omit<Evidence, 'guards'>,
): { evidence: Evidence; abort: Abort | undefined } {
  const { resolutions, firstAbsent } = resolved;
  let abort: Abort | undefined;
  for (const { mention, value } of resolutions) {
    const { target, template, reference } = mention;
    if (value !== undefined || typeof target.index !== 'number' || !isArrayValue(knownIn(state).written(target)))
      continue;
    const message = `the result ${quote(target.result)} of ${quote(target.task)} has no item ${target.index}`;
    abort ??= { reason: 'PipelineValidationFailed', message, task: task.name, place: placeOf(template, reference) };
  }
  if (task.guards.length === 0) return { evidence: { guards: [], resolutions, firstAbsent }, abort };
  const scope = taskScope(state, task, resolutions, false);
  const guards = task.guards.map((guard) => checkGuard(guard, scope, state.plan.tekton));
  for (const { guard, input, error } of guards) {
    if (error === undefined) continue;
    const message = `the guard of ${quote(task.name)} becomes ${quote(input)}: ${error.message}`;
    abort ??= { reason: 'CELEvaluationFailed', message, task: task.name, place: guard.place };
  }
  return { evidence: { guards, resolutions, firstAbsent }, abort };
}

const NOTHING_RESOLVED: Omit<Evidence, 'guards'> = { resolutions: [], firstAbsent: undefined };

export function hasCel(task: PlannedTask): boolean {
  return task.guards.some((guard) => guard.kind === 'cel');
}

/** Before any task starts, Tekton checks `onError`, and evaluates CEL with result references still as text. */
export function abortAtStart(state: RunState): Abort | undefined {
  for (const task of state.plan.tasks) {
    const onError = task.onError && renderText(task.onError, taskScope(state, task, [], false));
    if (onError === undefined || ['', 'continue', 'stopAndFail'].includes(onError)) continue;
    const message = `onError of ${quote(task.name)} is ${quote(onError)}, and must be "continue" or "stopAndFail"`;
    return { reason: 'PipelineValidationFailed', message, task: task.name, place: task.onError?.node };
  }
  for (const task of state.plan.tasks) {
    const abort = hasCel(task) ? checkGuardsAndIndexes(state, task, NOTHING_RESOLVED).abort : undefined;
    if (abort !== undefined) return abort;
  }
  return abortForUncountedMatrix(
    state.plan,
    (task, axis) => stringsIn(renderValue(axis.value, taskScope(state, task, [], false))).length === 0,
  );
}

/**
 * On its second pass Tekton validates the pipeline again with array params spread, and refuses a guard with no values.
 */
export function abortForEmptyValues(state: RunState): Abort | undefined {
  for (const task of state.plan.tasks) {
    for (const guard of task.guards) {
      if (guard.kind === 'cel' || guard.values.some((value) => value.references.length === 0)) continue;
      if (checkGuard(guard, taskScope(state, task, [], false)).values.length > 0) continue;
      const message = `a guard of ${quote(task.name)} has no values once its array is spread`;
      return { reason: 'PipelineValidationFailed', message, task: task.name, place: guard.place };
    }
  }
  return undefined;
}
