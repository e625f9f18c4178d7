import { scalarAt, type ScalarNode, toJson, type YamlNode } from '../yaml/nodes.ts';
import type { WrittenValue } from './model.ts';
import type { Value } from './value.ts';

function isText(node: YamlNode): node is ScalarNode {
  return node.kind === 'scalar' && (typeof node.value === 'string' || node.value === null);
}

/** Tekton takes a list or map that holds anything but strings as one string: its JSON. */
export function readValue(node: YamlNode): WrittenValue {
  if (node.kind === 'scalar') return { type: 'string', node };
  if (node.kind === 'list' && node.items.every(isText)) return { type: 'array', node, items: node.items };
  if (node.kind === 'map') {
    const entries = node.entries.flatMap(({ key, value }) => (isText(value) ? [[key.text, value] as const] : []));
    if (entries.length === node.entries.length) return { type: 'object', node, entries };
  }
  return { type: 'string', node: scalarAt(node, JSON.stringify(toJson(node))) };
}

export function scalarsOf(written: WrittenValue): readonly ScalarNode[] {
  if (written.type === 'string') return [written.node];
  return written.type === 'array' ? written.items : written.entries.map(([, scalar]) => scalar);
}

/** The value with its references still in it. */
export function literalValue(written: WrittenValue): Value {
  if (written.type === 'string') return written.node.text;
  if (written.type === 'array') return written.items.map((item) => item.text);
  return Object.fromEntries(written.entries.map(([key, scalar]) => [key, scalar.text]));
}
