/** Cuts a CEL guard down to the parts that can make it false. A part that holds may have a secret in it, as `'…' != ''` has. */
import type { GuardCheck } from '../engine/state.ts';
import { evaluateCel } from '../tekton/cel.ts';

const TOKEN = /'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|&&|\|\||[?()[\]{}]/gs;

/** The operands of the outermost `&&`, or the whole if it is not a plain chain of them. */
function conjunctsOf(expression: string): string[] {
  const parts: string[] = [];
  let [depth, start] = [0, 0];
  for (const { 0: token, index } of expression.matchAll(TOKEN)) {
    if ('([{'.includes(token)) depth++;
    else if (')]}'.includes(token)) depth--;
    else if (depth === 0 && (token === '||' || token === '?')) return [expression];
    else if (depth === 0 && token === '&&') {
      parts.push(expression.slice(start, index));
      start = index + token.length;
    }
  }
  return [...parts, expression.slice(start)].map((part) => part.trim());
}

/** A part with a reference in it stays, since what it gives is still open. */
export function withoutTrueParts(expression: string): string {
  const open = conjunctsOf(expression).filter((part) => part.includes('$(') || evaluateCel(part) !== true);
  return open.join(' && ') || 'true';
}

export function decidingPartOf(check: GuardCheck): GuardCheck {
  return check.guard.kind === 'cel' && !check.holds ? { ...check, input: withoutTrueParts(check.input) } : check;
}
