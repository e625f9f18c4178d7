/** A short form of a guard, to fit in its task's box. */
import type { PlannedGuard } from '../../core/engine/plan.ts';
import type { Reference } from '../../core/tekton/references.ts';
import { renderText, soleReference, type Template } from '../../core/tekton/template.ts';
import { quote } from '../../core/text/wording.ts';

function shortReference({ text, target, fallbacks }: Reference): string {
  const path = text.slice(2, -1);
  const short = target.kind === 'result' ? path.replace(/^tasks\.([\w-]+)\.results/, '$1') : path;
  return fallbacks.length > 0 ? `(${short})` : short;
}

/** Literal text is quoted and a reference is not, so that the two cannot be confused. */
function operand(template: Template): string {
  const reference = soleReference(template);
  return reference === undefined ? quote(template.text) : shortReference(reference);
}

export function guardText(guard: PlannedGuard): string {
  if (guard.kind === 'cel')
    return renderText(guard.expression, (reference) => `$(${shortReference(reference)})`)
      .trim()
      .replace(/\s*\n\s*/g, ' ');
  const values = guard.values.map(operand);
  const isSingle = values.length === 1 && guard.values[0]?.references.length === 0;
  return isSingle
    ? `${operand(guard.input)} ${guard.kind === 'in' ? '=' : '≠'} ${values.join('')}`
    : `${operand(guard.input)} ${guard.kind === 'in' ? 'in' : 'not in'} [${values.join(', ')}]`;
}
