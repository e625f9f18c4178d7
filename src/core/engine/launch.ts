/** The TaskRuns of a task that is to run, and what Tekton checks as it makes them. */
import { renderText, renderValue, type Scope } from '../tekton/template.ts';
import { isArrayValue, own, stringsIn, typeOf, typeWithArticle, type Value } from '../tekton/value.ts';
import { InputError } from '../text/input-error.ts';
import { LIMITS } from '../text/limits.ts';
import { quote } from '../text/wording.ts';
import { abortForParamValue } from './bindings.ts';
import { type Axis, fanOut, gridSize } from './matrix.ts';
import type { Abort, Assignment, PlannedTask } from './plan.ts';
import type { Launch, Params } from './state.ts';

export function continuesOnError(task: PlannedTask, scope: Scope): boolean {
  return task.onError !== undefined && renderText(task.onError, scope) === 'continue';
}

export function axesOf(task: PlannedTask, scope: Scope): Axis[] {
  return (task.matrix?.axes ?? []).map(({ name, value }) => ({ name, values: stringsIn(renderValue(value, scope)) }));
}

function renderAll(assignments: readonly Assignment[], scope: Scope): [string, Value][] {
  return assignments.map(({ name, value }) => [name, renderValue(value, scope)]);
}

function runParams(task: PlannedTask, scope: Scope): Params[] {
  const common = renderAll(task.params, scope);
  if (task.matrix === undefined) return [Object.fromEntries(common)];
  const axes = axesOf(task, scope);
  if (gridSize(axes) > LIMITS.matrixRuns) {
    const message = `the matrix of ${quote(task.name)} has ${gridSize(axes)} combinations, and the limit is ${LIMITS.matrixRuns}`;
    throw new InputError(message, { place: task.place });
  }
  const includes = task.matrix.include.map(
    (include) =>
      new Map(renderAll(include, scope).map(([name, value]) => [name, typeof value === 'string' ? value : ''])),
  );
  return fanOut(axes, includes).map((combination) => Object.fromEntries([...combination, ...common]));
}

export function launchOf(task: PlannedTask, scope: Scope): Launch {
  return {
    task,
    runs: runParams(task, scope).map((params) => ({ params })),
    continuesOnError: continuesOnError(task, scope),
  };
}

/** The aborts that show only once results are filled in: a value of the wrong type, or outside the Task's enum. */
export function abortAtLaunch({ task, runs }: Launch): Abort | undefined {
  for (const taken of task.takes) {
    for (const { params } of runs) {
      const value = own(params, taken.name);
      if (value === undefined) continue;
      if (typeOf(value) !== taken.type && !(typeof value === 'string' && value.includes('$('))) {
        const message = `${quote(task.name)} passes ${typeWithArticle(typeOf(value))} as ${quote(taken.name)}, and its Task takes ${typeWithArticle(taken.type)}`;
        return { reason: 'PipelineValidationFailed', message, task: task.name, place: task.place };
      }
      const abort = isArrayValue(value) ? undefined : abortForParamValue(taken, value);
      if (abort === undefined) continue;
      const reason = abort.reason === 'InvalidParamValue' ? abort.reason : 'PipelineValidationFailed';
      return { reason, message: `for ${quote(task.name)}, ${abort.message}`, task: task.name, place: task.place };
    }
  }
  return undefined;
}
