import type { Named } from '../../tekton/model.ts';
import { isTemplated } from '../../yaml/templates.ts';

/** Those of `items` whose name none of `others` has. A templated name could be any, so it leaves none. */
export function unmatched<Item extends Named>(items: readonly Item[], others: readonly Named[]): Item[] {
  if (items.length === 0 || others.some(({ name }) => isTemplated(name))) return [];
  const names = new Set(others.map(({ name }) => name));
  return items.filter(({ name }) => !names.has(name) && !isTemplated(name));
}

export function namesOf(items: readonly { readonly name: string }[]): string[] {
  return items.map(({ name }) => name);
}
