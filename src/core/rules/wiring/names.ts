import { notNamedIn } from '../../engine/call-checks.ts';
import type { Named } from '../../tekton/model.ts';
import { isTemplated } from '../../yaml/templates.ts';

/** Drops the items that may match one of `others` once templates are filled in, since a templated name could be any. */
export function unlessTemplated<Item extends Named>(
  items: readonly Item[],
  others: readonly { readonly name: string }[],
): Item[] {
  if (items.length === 0 || others.some(({ name }) => isTemplated(name))) return [];
  return items.filter(({ name }) => !isTemplated(name));
}

/** Those of `items` that are sure to match none of `others` by name. */
export function unmatched<Item extends Named>(items: readonly Item[], others: readonly Named[]): Item[] {
  return unlessTemplated(notNamedIn(items, others), others);
}

export function namesOf(items: readonly { readonly name: string }[]): string[] {
  return items.map(({ name }) => name);
}
