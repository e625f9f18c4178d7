/**
 * Strict decoding: rejects unknown fields and values of the wrong type. It returns the tree as its author meant it, so
 * that validation can go on past a mistake without reporting it again: a misspelt key gets its right name, and a value
 * of the wrong type becomes unknown.
 */
import { fieldArrivesIn } from '../tekton/differences.ts';
import { emptyMapAt } from '../tekton/read-parts.ts';
import { textOf } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import { type Entry, isNull, type MapNode, scalarAt, textField, type YamlNode } from '../yaml/nodes.ts';
import { headOf, isBlank, isUnknown, unknownAt } from './presence.ts';
import { reject, type Review } from './review.ts';
import { isStruct, type Shape, type Struct } from './shape.ts';
import {
  checkStrayKey,
  describeLocation,
  DROPPED,
  type NodeLocation,
  warnIfDropped,
  warnOfKonfluxVersion,
} from './stray-fields.ts';
import { describeNode, describeShape, fits, typeAdvice } from './value-types.ts';

/** Like `map`, but returns the same array if no item changes, which is the usual case. */
function mapped<Item>(items: readonly Item[], change: (item: Item) => Item): readonly Item[] {
  let changed: Item[] | undefined;
  for (let index = 0; index < items.length; index++) {
    const item = items[index] as Item;
    const next = change(item);
    if (next !== item) (changed ??= [...items])[index] = next;
  }
  return changed ?? items;
}

function withEntries(node: MapNode, change: (entry: Entry) => Entry): MapNode {
  const entries = mapped(node.entries, change);
  return entries === node.entries ? node : { ...node, entries };
}

function withValue(entry: Entry, value: YamlNode): Entry {
  return value === entry.value ? entry : { key: entry.key, value };
}

function decodeField(review: Review, entry: Entry, shape: Shape, outer: Struct): Entry {
  const { key, value } = entry;
  if (shape === 'string' && value.kind === 'scalar' && typeof value.value === 'string') return entry;
  if (typeof shape === 'object' && shape.is === 'removed' && !isBlank(value) && !isUnknown(value)) {
    const [cause, advice] = [`${quote(key.text)} is no longer supported`, { help: shape.help }];
    if (!warnIfDropped(review, entry, 'Tekton no longer supports it', advice))
      reject(review, 'unknown-field', key, cause, advice);
  }
  return withValue(entry, decodeNode(review, value, shape, { key: key.text, outer }));
}

/** Returns whether the field came with a later release than the cluster's. */
function rejectIfNewer(review: Review, entry: Entry, location: NodeLocation): boolean {
  const release = fieldArrivesIn(review.tekton, location.key, entry.key.text);
  if (release === undefined) return false;
  const cause = `${describeLocation(location)} has ${quote(entry.key.text)} only from Tekton ${release} on, and this is ${review.tekton}`;
  const advice = { help: 'leave it out, or upgrade the cluster' };
  if (!warnIfDropped(review, entry, cause, advice)) reject(review, 'unknown-field', entry.key, cause, advice);
  return true;
}

function decodeStruct(outerReview: Review, node: MapNode, shape: Struct, location: NodeLocation): MapNode {
  const review = shape.role === 'pipeline-task' ? { ...outerReview, task: textField(node, 'name') } : outerReview;
  return withEntries(node, (entry) => {
    const fieldShape = shape.fields.get(entry.key.text);
    if (fieldShape !== undefined)
      return rejectIfNewer(review, entry, location) ? entry : decodeField(review, entry, fieldShape, shape);
    if (isUnknown(entry.key) || warnOfKonfluxVersion(review, entry, node, location)) return entry;
    const meant = checkStrayKey(review, entry, node, shape, location);
    if (meant === DROPPED) return entry;
    if (meant === undefined) return shape.role === 'metadata' ? entry : { ...entry, key: unknownAt(entry.key) };
    const key = scalarAt(entry.key, meant);
    const meantShape = shape.fields.get(meant) ?? 'any';
    const isOnlyCase = meant.toLowerCase() === entry.key.text.toLowerCase();
    if (!isOnlyCase && !fits(entry.value, meantShape)) return { key, value: unknownAt(entry.value) };
    return decodeField(review, { key, value: entry.value }, meantShape, shape);
  });
}

function rejectWrongType(review: Review, node: YamlNode, shape: Shape, location: NodeLocation): YamlNode {
  const cause = `${describeLocation(location)} must be ${describeShape(shape)}, not ${describeNode(node)}`;
  const place = node.kind === 'map' && !node.flow ? (node.entries[0]?.key ?? headOf(node)) : node;
  reject(review, 'wrong-type', place, cause, typeAdvice(node, shape));
  return shape === 'string' && node.kind === 'scalar' ? scalarAt(node, textOf(node)) : unknownAt(node);
}

function decodeNode(review: Review, node: YamlNode, shape: Shape, location: NodeLocation): YamlNode {
  if (isNull(node)) return location.isItem === true && isStruct(shape) ? emptyMapAt(node) : node;
  // Lighthouse reads a number or a boolean as text where a string is wanted.
  if (shape === 'string' && node.kind === 'scalar' && review.resource.receiver.name === 'lighthouse')
    return typeof node.value === 'string' ? node : scalarAt(node, node.text);
  if (!fits(node, shape)) return isUnknown(node) ? node : rejectWrongType(review, node, shape, location);
  if (typeof shape === 'string' || shape.is === 'removed' || node.kind === 'scalar') return node;
  if (shape.is === 'struct') return node.kind === 'map' ? decodeStruct(review, node, shape, location) : node;
  if (node.kind === 'map')
    return withEntries(node, (entry) =>
      withValue(entry, decodeNode(review, entry.value, shape.of, { key: entry.key.text })),
    );
  const itemLocation = { key: location.key, outer: location.outer, isItem: true };
  const items = mapped(node.items, (item) => decodeNode(review, item, shape.of, itemLocation));
  return items === node.items ? node : { ...node, items };
}

export function decode(review: Review, shape: Struct): MapNode {
  return decodeStruct(review, review.resource.node, shape, { key: '' });
}
