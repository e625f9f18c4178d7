/** YAML values that know where they stand in their file, and ways to read them. */
import type { Span } from '../text/span.ts';

export type ScalarStyle = 'plain' | 'single' | 'double' | 'literal' | 'folded';

interface NodeBase extends Span {
  /** The node has an anchor, so aliases may share it: an edit here shows in each of them. */
  readonly anchored: boolean;
}

/** The span includes quotes. For a block scalar it is the content, without the `|` or `>` line. */
export interface ScalarNode extends NodeBase {
  readonly kind: 'scalar';
  /** As Kubernetes reads it. */
  readonly value: string | number | boolean | null;
  /** As Tekton sees it where it takes any scalar as a string: `yes` is "true" and null is "". */
  readonly text: string;
  readonly style: ScalarStyle;
}

export interface Entry {
  readonly key: ScalarNode;
  readonly value: YamlNode;
}

export interface MapNode extends NodeBase {
  readonly kind: 'map';
  /** Merge keys are applied, and of duplicate keys only the last is kept. */
  readonly entries: readonly Entry[];
  readonly flow: boolean;
}

export interface ListNode extends NodeBase {
  readonly kind: 'list';
  readonly items: readonly YamlNode[];
  readonly flow: boolean;
}

export type YamlNode = ScalarNode | MapNode | ListNode;

export function isNull(node: YamlNode): boolean {
  return node.kind === 'scalar' && node.value === null;
}

export function entryOf(node: YamlNode | undefined, key: string): Entry | undefined {
  if (node?.kind !== 'map') return undefined;
  // The hottest loop of a check, most of which runs before the optimiser has started: an iterator costs here.
  const { entries } = node;
  for (let index = 0, { length } = entries; index < length; index++)
    if (entries[index]?.key.text === key) return entries[index];
  return undefined;
}

/** A key's value. Null counts as absent, as it does for Kubernetes. */
export function field(node: YamlNode | undefined, key: string): YamlNode | undefined {
  const value = entryOf(node, key)?.value;
  return value === undefined || isNull(value) ? undefined : value;
}

export function scalarField(node: YamlNode | undefined, key: string): ScalarNode | undefined {
  const value = field(node, key);
  return value?.kind === 'scalar' ? value : undefined;
}

export function textField(node: YamlNode | undefined, key: string): string | undefined {
  return scalarField(node, key)?.text;
}

export function flagField(node: YamlNode | undefined, key: string): boolean {
  return scalarField(node, key)?.value === true;
}

export function mapField(node: YamlNode | undefined, key: string): MapNode | undefined {
  const value = field(node, key);
  return value?.kind === 'map' ? value : undefined;
}

const NO_ITEMS: readonly YamlNode[] = [];

export function itemsField(node: YamlNode | undefined, key: string): readonly YamlNode[] {
  const value = entryOf(node, key)?.value;
  return value?.kind === 'list' ? value.items : NO_ITEMS;
}

export function mapsField(node: YamlNode | undefined, key: string): MapNode[] {
  return itemsField(node, key).filter((item) => item.kind === 'map');
}

export function scalarsField(node: YamlNode | undefined, key: string): ScalarNode[] {
  return itemsField(node, key).filter((item) => item.kind === 'scalar');
}

/** Every scalar value below a node, in document order; keys are left out. */
export function scalarsIn(node: YamlNode | undefined, found: ScalarNode[] = []): ScalarNode[] {
  if (node?.kind === 'scalar') found.push(node);
  else if (node?.kind === 'list') for (const item of node.items) scalarsIn(item, found);
  else if (node?.kind === 'map') for (const entry of node.entries) scalarsIn(entry.value, found);
  return found;
}

/** A string that stands for a node, where the file has none of its own. */
export function scalarAt(place: Span, text: string): ScalarNode {
  const { file, start, end } = place;
  return { kind: 'scalar', file, start, end, anchored: false, value: text, text, style: 'plain' };
}

export type Json = string | number | boolean | null | Json[] | { [key: string]: Json };

/** The JSON that Kubernetes would make of a node. */
export function toJson(node: YamlNode): Json {
  if (node.kind === 'scalar') return node.value;
  if (node.kind === 'list') return node.items.map(toJson);
  return Object.fromEntries(node.entries.map(({ key, value }) => [key.text, toJson(value)]));
}
