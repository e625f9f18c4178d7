/** What `$(params.…)` stands for inside a Task and inside a StepAction. */
import type { Params } from '../../core/engine/state.ts';
import type { ParamDeclaration, Step, StepActionSpec } from '../../core/tekton/model.ts';
import { type ParamTarget, type Reference, targetInsideTask } from '../../core/tekton/references.ts';
import { type Scope, select } from '../../core/tekton/template.ts';
import { isArrayValue, isObjectValue, mapValue, own, type Value } from '../../core/tekton/value.ts';
import { literalValue } from '../../core/tekton/written-value.ts';
import { quote } from '../../core/text/wording.ts';
import { TaskRunError } from '../executors/task-run-error.ts';
import { expandText, expandValue, type Passes } from './substitution.ts';

function paramTargetOf(reference: Reference): ParamTarget | undefined {
  const target = targetInsideTask(reference);
  return target.kind === 'param' ? target : undefined;
}

/** Given values win over defaults, key by key for an object. A default may refer to other params. */
function paramScope(declarations: readonly ParamDeclaration[], given: Params): Scope {
  const defaults = new Map(declarations.map((each) => [each.name, each.default && literalValue(each.default)]));
  const scopeWithout =
    (expanding: readonly string[]): Scope =>
    (reference) => {
      const target = paramTargetOf(reference);
      if (target === undefined || expanding.includes(target.name)) return undefined;
      const [value, fallback] = [own(given, target.name), defaults.get(target.name)];
      if (isObjectValue(fallback) && (isObjectValue(value) || target.key !== undefined))
        return select({ ...fallback, ...(isObjectValue(value) && value) }, target);
      const expand = (text: string): string => expandText(text, [scopeWithout([...expanding, target.name])]);
      return select(value ?? (fallback === undefined ? undefined : mapValue(fallback, expand)), target);
    };
  return scopeWithout([]);
}

/** An index past the end of an array fails the TaskRun. */
export function taskParamScope(declarations: readonly ParamDeclaration[], given: Params): Scope {
  const scope = paramScope(declarations, given);
  return (reference) => {
    const value = scope(reference);
    const { target } = reference;
    if (value !== undefined || target.kind !== 'param' || typeof target.index !== 'number') return value;
    if (!isArrayValue(scope({ ...reference, target: { ...target, index: undefined } }))) return undefined;
    throw new TaskRunError('TaskRunValidationFailed', `the param ${quote(target.name)} has no item ${target.index}`);
  };
}

const WHOLE_STEP_RESULT = /^\$\((steps\.[\w-]+\.results\.[\w-]+)(?:\[\*\])?\)$/;

/** `outer` is applied to the values that the step passes to its StepAction. */
export function stepActionScope(step: Step, action: StepActionSpec, outer: Passes): Scope {
  const given = Object.fromEntries(
    step.params.map(({ name, value }): [string, Value] => [name, expandValue(value, outer)]),
  );
  const missing = action.params.find((param) => param.default === undefined && !Object.hasOwn(given, param.name));
  const extra = step.params.find(({ name }) => !action.params.some((param) => param.name === name));
  if (missing !== undefined || extra !== undefined) {
    const mismatch = missing
      ? `does not pass ${quote(missing.name)} to`
      : `passes ${quote(extra?.name)}, which is unknown to`;
    throw new TaskRunError('TaskRunValidationFailed', `the step ${quote(step.name)} ${mismatch} its StepAction`);
  }
  const scope = paramScope(action.params, given);
  return (reference) => {
    const target = paramTargetOf(reference);
    const value = target && own(given, target.name);
    // An earlier step's result does not exist yet, so the key or index is added to the reference, to be resolved when
    // this step starts.
    const result = typeof value === 'string' ? WHOLE_STEP_RESULT.exec(value)?.[1] : undefined;
    if (result !== undefined && target?.key !== undefined) return `$(${result}.${target.key})`;
    return result !== undefined && target?.index !== undefined ? `$(${result}[${target.index}])` : scope(reference);
  };
}
