/**
 * What is surely there and what is surely not. Between the two lies the unknown: a templated value, and one
 * that decoding has already reported, which stands in the tree as if it were templated.
 */
import type { Span } from '../text/span.ts';
import { type Entry, entryOf, field, type MapNode, scalarAt, type ScalarNode, type YamlNode } from '../yaml/nodes.ts';
import { isTemplated } from '../yaml/templates.ts';

export function unknownAt(place: Span): ScalarNode {
  return scalarAt(place, '{{ unknown }}');
}

export function isUnknown(node: YamlNode | undefined): boolean {
  return node?.kind === 'scalar' && isTemplated(node.text);
}

/** A scalar that is neither empty nor unknown. */
export function knownScalar(node: YamlNode | undefined): ScalarNode | undefined {
  return node?.kind === 'scalar' && node.text !== '' && !isUnknown(node) ? node : undefined;
}

/** Tekton does not tell `""` or `[]` from a field left out. It does tell `{}`. */
export function isBlank(node: YamlNode | undefined): boolean {
  if (node === undefined) return true;
  return node.kind === 'scalar' ? node.text === '' : node.kind === 'list' && node.items.length === 0;
}

export function givenEntry(node: MapNode, key: string): Entry | undefined {
  const entry = entryOf(node, key);
  return isBlank(entry?.value) || isUnknown(entry?.value) ? undefined : entry;
}

export function lacks(node: MapNode, key: string): boolean {
  return isBlank(field(node, key)) && !node.entries.some((entry) => isUnknown(entry.key));
}

/** Whether a list of named things may hold names that cannot be seen. */
export function hidesNames(parent: MapNode, key: string): boolean {
  const list = field(parent, key);
  if (list === undefined) return !lacks(parent, key);
  if (list.kind !== 'list') return true;
  return list.items.some((item) => item.kind !== 'map' || !(givenEntry(item, 'name') ?? lacks(item, 'name')));
}

/** A short place that stands for a whole map: its name, or else its first key. */
export function headOf(node: MapNode): Span {
  return knownScalar(field(node, 'name')) ?? node.entries[0]?.key ?? node;
}

/** The key that a map stands under, which is a better place than the map for what the map lacks. */
export function keyOf(parent: MapNode, key: string): Span {
  return entryOf(parent, key)?.key ?? headOf(parent);
}
