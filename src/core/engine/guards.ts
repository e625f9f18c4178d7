import { evaluateCel } from '../tekton/cel.ts';
import { has } from '../tekton/differences.ts';
import { NEWEST } from '../tekton/releases.ts';
import { renderList, renderText, renderWhole, type Scope } from '../tekton/template.ts';
import { isObjectValue } from '../tekton/value.ts';
import type { PlannedGuard } from './plan.ts';
import type { GuardCheck } from './state.ts';

/** In a guard Tekton spreads an array only where `[*]` asks for it. A default may leave the `[*]` out. */
function spreadingScope(scope: Scope): Scope {
  return (reference) => {
    const value = scope(reference);
    if (typeof value === 'string' || isObjectValue(value)) return typeof value === 'string' ? value : undefined;
    const { target, fallbacks } = reference;
    return ('index' in target && target.index === '*') || fallbacks.length > 0 ? value : undefined;
  };
}

/**
 * Evaluates a task's or a step's guard. Only CEL can give an error, and the guard then counts as not holding. The release
 * matters only where the input may be a whole array.
 */
export function checkGuard(guard: PlannedGuard, scope: Scope, tekton = NEWEST): GuardCheck {
  if (guard.kind === 'cel') {
    const input = renderText(guard.expression, scope);
    const outcome = evaluateCel(input);
    return typeof outcome === 'boolean'
      ? { guard, input, values: [], holds: outcome }
      : { guard, input, values: [], holds: false, error: outcome };
  }
  const spreading = spreadingScope(scope);
  const whole = renderWhole(guard.input, spreading);
  let input = guard.input.text;
  if (typeof whole === 'string') input = whole;
  else if (has(tekton, 'array-input-is-json')) input = JSON.stringify(whole);
  const values = renderList(guard.values, spreading);
  return { guard, input, values, holds: values.includes(input) === (guard.kind === 'in') };
}
