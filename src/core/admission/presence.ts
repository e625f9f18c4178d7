/**
 * Whether a field is surely given, surely missing, or unknown. A value is unknown if it is templated, or if decoding
 * has already reported it and put a templated value in its place. Checks say nothing about unknown values.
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

/** Tekton treats `""` and `[]` as a field that is left out, but not `{}`. */
export function isBlank(node: YamlNode | undefined): boolean {
  if (node === undefined) return true;
  return node.kind === 'scalar' ? node.text === '' : node.kind === 'list' && node.items.length === 0;
}

/** The entry of a field that is surely given. */
export function givenEntry(node: MapNode, key: string): Entry | undefined {
  const entry = entryOf(node, key);
  return isBlank(entry?.value) || isUnknown(entry?.value) ? undefined : entry;
}

/** Whether a field is surely missing. An unknown key could be that field. */
export function lacks(node: MapNode, key: string): boolean {
  return isBlank(field(node, key)) && !node.entries.some((entry) => isUnknown(entry.key));
}

/** Whether a list of named things may hold names that are unknown. */
export function mayHaveUnknownNames(parent: MapNode, key: string): boolean {
  const list = field(parent, key);
  if (list === undefined) return !lacks(parent, key);
  if (list.kind !== 'list') return true;
  return list.items.some((item) => item.kind !== 'map' || !(givenEntry(item, 'name') ?? lacks(item, 'name')));
}

/** A short place that stands for a whole map: its name, or else its first key. */
export function headOf(node: MapNode): Span {
  return knownScalar(field(node, 'name')) ?? node.entries[0]?.key ?? node;
}

/** The place of a field's key. For a problem about what a map lacks, it is a better place than the whole map. */
export function keyOf(parent: MapNode, key: string): Span {
  return entryOf(parent, key)?.key ?? headOf(parent);
}
