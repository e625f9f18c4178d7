/** Makes changed copies of nodes. What is added takes the place of its parent, and what is unchanged is shared. */
import type { Span } from '../text/span.ts';
import {
  entryOf,
  field,
  type ListNode,
  type MapNode,
  scalarAt,
  type ScalarNode,
  type YamlNode,
  type Json,
} from './nodes.ts';

/** A map that stands for a node, where the file has none of its own. */
export function mapAt(place: Span, fields: Readonly<Record<string, Json>>): MapNode {
  const entries = Object.entries(fields).map(([key, value]) => ({
    key: scalarAt(place, key),
    value: nodeAt(place, value),
  }));
  const { file, start, end } = place;
  return { kind: 'map', file, start, end, anchored: false, flow: true, entries };
}

function nodeAt(place: Span, json: Json): YamlNode {
  if (typeof json === 'string') return scalarAt(place, json);
  if (json === null || typeof json !== 'object') return { ...scalarAt(place, String(json ?? '')), value: json };
  if (!Array.isArray(json)) return mapAt(place, json);
  const { file, start, end } = place;
  return {
    kind: 'list',
    file,
    start,
    end,
    anchored: false,
    flow: true,
    items: json.map((item) => nodeAt(place, item)),
  };
}

export function withField(node: MapNode, key: string, value: YamlNode): MapNode {
  const old = entryOf(node, key);
  if (old === undefined) return { ...node, entries: [...node.entries, { key: scalarAt(node, key), value }] };
  if (old.value === value) return node;
  return { ...node, entries: node.entries.map((entry) => (entry === old ? { key: old.key, value } : entry)) };
}

/** Changes the map under `key`, or each map of the list there. */
export function changeMaps(node: MapNode, key: string, change: (map: MapNode, index: number) => MapNode): MapNode {
  const value = field(node, key);
  if (value?.kind === 'map') return withField(node, key, change(value, 0));
  if (value?.kind !== 'list') return node;
  const items = value.items.map((item, index) => (item.kind === 'map' ? change(item, index) : item));
  return items.every((item, index) => item === value.items[index]) ? node : withField(node, key, { ...value, items });
}

/** Appends to the list under `key`. A value of another type is a mistake, and is left for admission to report. */
export function withItems(node: MapNode, key: string, items: readonly YamlNode[]): MapNode {
  const { file, start, end } = node;
  const list = field(node, key) ?? { kind: 'list', file, start, end, anchored: false, flow: true, items: [] };
  if (items.length === 0 || list.kind !== 'list') return node;
  return withField(node, key, { ...list, items: [...list.items, ...items] } satisfies ListNode);
}

export function withText(node: ScalarNode, text: string): ScalarNode {
  return text === node.text ? node : { ...node, value: text, text };
}

/** Changes the text of each scalar value below a map. */
export function changeTexts(node: MapNode, change: (text: string, scalar: ScalarNode) => string): MapNode {
  const changed = (value: YamlNode): YamlNode => {
    if (value.kind === 'scalar') return withText(value, change(value.text, value));
    return value.kind === 'list' ? { ...value, items: value.items.map(changed) } : changeTexts(value, change);
  };
  return { ...node, entries: node.entries.map(({ key, value }) => ({ key, value: changed(value) })) };
}
