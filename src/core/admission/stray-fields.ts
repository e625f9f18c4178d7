/** Handles a stray key, one that is not a field of its map's shape, and guesses which field was meant. */
import { lenientReceiver } from '../tekton/receiver.ts';
import { memoize } from '../text/memoize.ts';
import { closest, suggestion } from '../text/suggest.ts';
import { quote } from '../text/wording.ts';
import type { Entry, MapNode } from '../yaml/nodes.ts';
import { isBlank } from './presence.ts';
import { type Advice, reject, replacement, type Review, warn } from './review.ts';
import { isStruct, type Struct } from './shape.ts';
import { RENAMED_FIELDS } from './tekton-shapes.ts';
import { fits } from './value-types.ts';

/** Where a node is in its document. */
export interface NodeLocation {
  /** The nearest key above it. */
  readonly key: string;
  readonly isItem?: boolean;
  /** The shape of the map that holds that key. */
  readonly outer?: Struct;
}

export function describeLocation({ key, isItem }: NodeLocation): string {
  if (key === '') return 'the document';
  return isItem === true ? `an item of ${quote(key)}` : quote(key);
}

const keysOf = memoize((node: MapNode) => new Set(node.entries.map(({ key }) => key.text)));

function withoutCaseOrSeparators(name: string): string {
  return name.toLowerCase().replace(/[-_]/g, '');
}

function renameTo(name: string, { key, value }: Entry, shape: Struct): Advice['fix'] {
  if (key.anchored || !fits(value, shape.fields.get(name) ?? 'any')) return undefined;
  return replacement(key, key.style === 'plain' ? name : quote(name));
}

function misplacementHelp(name: string, shape: Struct, { key, outer }: NodeLocation): string | undefined {
  if (name === 'name' && key === 'template' && shape.fields.has('ref')) return 'a trigger names its template in "ref"';
  if (name === 'timeout' && shape.fields.has('timeouts')) return 'in v1 this is "pipeline" under "timeouts"';
  if (outer?.fields.has(name) === true) return `${quote(name)} belongs one level further out; check its indentation`;
  const holders = [...shape.fields].filter(([, inner]) => isStruct(inner) && inner.fields.has(name));
  return holders[0] && `${quote(name)} belongs under ${quote(holders[0][0])}`;
}

function guessMeantField(
  entry: Entry,
  node: MapNode,
  shape: Struct,
  location: NodeLocation,
): Advice & { meant?: string } {
  const name = entry.key.text;
  const unused = [...shape.fields.keys()].filter((each) => !keysOf(node).has(each));
  const respelt = unused.find((each) => withoutCaseOrSeparators(each) === withoutCaseOrSeparators(name));
  if (respelt !== undefined)
    return { meant: respelt, help: `did you mean ${quote(respelt)}?`, fix: renameTo(respelt, entry, shape) };
  const renamed = RENAMED_FIELDS.find((pair) => pair.includes(name))?.find((each) => unused.includes(each));
  if (renamed !== undefined)
    return {
      meant: renamed,
      help: `this API version calls it ${quote(renamed)}`,
      fix: renameTo(renamed, entry, shape),
    };
  const meant = closest(name, unused);
  const misplaced = misplacementHelp(name, shape, location);
  const isLikely = meant !== undefined && fits(entry.value, shape.fields.get(meant) ?? 'any');
  return misplaced === undefined || isLikely ? { meant, help: suggestion(name, unused) } : { help: misplaced };
}

/**
 * Konflux keeps pipelines with a `version` beside a `taskRef`'s name, which its build turns into a bundle reference.
 * Returns whether the entry is such a `version`.
 */
export function warnOfKonfluxVersion(review: Review, { key }: Entry, node: MapNode, location: NodeLocation): boolean {
  if (key.text !== 'version' || location.key !== 'taskRef' || !keysOf(node).has('name') || keysOf(node).has('resolver'))
    return false;
  const message = `this ${review.resource.kind} cannot be applied until Konflux builds it: Tekton's "taskRef" has no "version"`;
  warn(review, 'unknown-field', key, message, {
    help: "without Konflux, give the version among a resolver's params",
    origin: review.resource,
    isHarmless: review.resource.receiver.name === 'konflux',
  });
  return true;
}

/** Returns whether the resource's receiver drops such a field. An empty one is no loss, so it gets no warning. */
export function warnIfDropped(review: Review, { key, value }: Entry, cause: string, advice: Advice): boolean {
  const receiver = lenientReceiver(review.resource);
  if (receiver === undefined) return false;
  if (isBlank(value) || (value.kind === 'map' && value.entries.length === 0)) return true;
  warn(review, 'unknown-field', key, `${receiver} drops ${quote(key.text)}, so it has no effect: ${cause}`, {
    ...advice,
    isDropped: true,
  });
  return true;
}

/** The key is dropped before Tekton sees it, so the rest is checked without it. */
export const DROPPED = Symbol('dropped');

/** Records a problem for a stray key, and returns the field to read it as, if there is one. */
export function checkStrayKey(
  review: Review,
  entry: Entry,
  node: MapNode,
  shape: Struct,
  location: NodeLocation,
): string | typeof DROPPED | undefined {
  const { key } = entry;
  const sameButForCase = [...shape.fields.keys()].find((name) => name.toLowerCase() === key.text.toLowerCase());
  const { meant, ...advice } = guessMeantField(entry, node, shape, location);
  if (shape.role === 'metadata') {
    warn(review, 'unknown-metadata', key, `${quote(key.text)} is dropped: "metadata" has no such field`, advice);
    return sameButForCase;
  }
  // Lighthouse's decoder takes a field's name in any case.
  const isRead = sameButForCase !== undefined && review.resource.receiver.name === 'lighthouse';
  if (!isRead && warnIfDropped(review, entry, `${describeLocation(location)} has no such field`, advice))
    return DROPPED;
  if (sameButForCase !== undefined) {
    const message = isRead
      ? `${quote(key.text)} is misspelt, though Lighthouse reads it as ${quote(sameButForCase)}`
      : `${quote(key.text)} may be refused or dropped: only Tekton's webhook reads it as ${quote(sameButForCase)}`;
    warn(review, 'unknown-field', key, message, { ...advice, isHarmless: isRead });
    return sameButForCase;
  }
  reject(review, 'unknown-field', key, `${describeLocation(location)} has no field ${quote(key.text)}`, advice);
  return meant;
}
