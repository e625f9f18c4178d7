/**
 * Tekton substitutes variables in a Task in several passes, so text that one pass inserts may be replaced by a later
 * one.
 */
import type { WrittenValue } from '../../core/tekton/model.ts';
import {
  parseTemplate,
  renderList,
  renderText,
  renderValue,
  type Scope,
  valueTemplateOf,
} from '../../core/tekton/template.ts';
import { mapValue, type Value } from '../../core/tekton/value.ts';

/** One scope for each pass, in the order in which they apply. */
export type Passes = readonly Scope[];

export function expandText(text: string, passes: Passes): string {
  let expanded = text;
  for (const scope of passes) if (expanded.includes('$(')) expanded = renderText(parseTemplate(expanded), scope);
  return expanded;
}

/** An item that refers to a whole array becomes that array's items. */
export function expandList(items: readonly string[], passes: Passes): readonly string[] {
  return passes.reduce((expanded, scope) => renderList(expanded.map(parseTemplate), scope), items);
}

/** All the passes as one scope, for a template that is rendered only once. */
export function asOneScope(passes: Passes): Scope {
  return (reference) => {
    for (const [index, scope] of passes.entries()) {
      const value = scope(reference);
      if (value !== undefined) return mapValue(value, (text) => expandText(text, passes.slice(index + 1)));
    }
    return undefined;
  };
}

export function expandValue(written: WrittenValue, passes: Passes): Value {
  return renderValue(valueTemplateOf(written), asOneScope(passes));
}
