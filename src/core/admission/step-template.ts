import type { Step, TaskSpec } from '../tekton/model.ts';
import { type Entry, entryOf, field, type MapNode, textField, type YamlNode } from '../yaml/nodes.ts';
import { isBlank, isUnknown, unknownAt } from './presence.ts';

/** The lists that are merged item by item, and the field that pairs their items. */
const MERGE_KEYS = new Map([
  ['env', 'name'],
  ['volumeMounts', 'mountPath'],
  ['volumeDevices', 'devicePath'],
]);

function mergeValues(key: string, own: YamlNode, inherited: YamlNode): YamlNode {
  const mergeKey = MERGE_KEYS.get(key);
  if (mergeKey === undefined || own.kind !== 'list' || inherited.kind !== 'list') return own;
  const overridden = new Set(own.items.map((item) => textField(item, mergeKey)));
  return {
    ...own,
    items: [...own.items, ...inherited.items.filter((item) => !overridden.has(textField(item, mergeKey)))],
  };
}

/** A step merged with the `stepTemplate`, which is how Tekton checks it. A step with a `ref` is not merged. */
export function withTemplate({ node }: Step, task: TaskSpec): MapNode {
  const template = field(task.node, 'stepTemplate');
  if (template === undefined || field(node, 'ref') !== undefined) return node;
  if (template.kind !== 'map')
    return { ...node, entries: [...node.entries, { key: unknownAt(template), value: template }] };
  const own = node.entries.filter(({ value }) => !isBlank(value));
  const merged = own.map(({ key, value }): Entry => {
    const inherited = field(template, key.text);
    return { key, value: inherited === undefined ? value : mergeValues(key.text, value, inherited) };
  });
  const inherited = template.entries.filter(
    ({ key }) => key.text !== 'name' && (isUnknown(key) || isBlank(entryOf(node, key.text)?.value)),
  );
  return { ...node, entries: [...merged, ...inherited] };
}
