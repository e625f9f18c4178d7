/** The common constraints on fields (required, exclusive, one of a list, distinct), each with its message. */
import type { Named } from '../tekton/model.ts';
import type { Span } from '../text/span.ts';
import { suggestion } from '../text/suggest.ts';
import { quote, quotedList } from '../text/wording.ts';
import { field, type MapNode, type ScalarNode } from '../yaml/nodes.ts';
import { givenEntry, headOf, isUnknown, knownScalar, lacks } from './presence.ts';
import { type Advice, reject, replacement, type Review } from './review.ts';

// Each suggestion compares a word with every name, which is too slow for a file with thousands of problems.
const MAX_SUGGESTIONS = 200;

/** A map under check, with what messages call it and the place that they point to when it lacks a field. */
export interface Subject {
  readonly node: MapNode;
  readonly noun: string;
  readonly place: Span;
}

export function subjectOf(noun: string, node: MapNode): Subject {
  const name = knownScalar(field(node, 'name'));
  return { node, noun: name ? `${noun} ${quote(name.text)}` : `this ${noun}`, place: headOf(node) };
}

export function requireOneOf(review: Review, subject: Subject, keys: readonly string[], help?: string): void {
  if (!keys.every((key) => lacks(subject.node, key))) return;
  reject(review, 'missing-field', subject.place, `${subject.noun} needs ${quotedList(keys, 'or')}`, { help });
}

/** If `key` is given, rejects any of `others` that is given too. Returns whether it rejected one. */
export function rejectConflicts(
  review: Review,
  subject: Subject,
  key: string,
  others: readonly string[],
  help?: string,
): boolean {
  const first = givenEntry(subject.node, key);
  const clashes = first === undefined ? [] : others.flatMap((other) => givenEntry(subject.node, other)?.key ?? []);
  const [clash, ...more] = clashes;
  if (first === undefined || clash === undefined) return false;
  const names = clashes.map((each) => each.text);
  reject(review, 'conflict', clash, `${subject.noun} has ${quote(key)}, so it cannot have ${quotedList(names, 'or')}`, {
    related: [{ place: first.key, label: 'because of this' }, ...more.map((place) => ({ place, label: 'nor this' }))],
    help,
  });
  return true;
}

export function requireExactlyOne(review: Review, subject: Subject, keys: readonly string[], usual = keys): void {
  if (keys.every((key) => lacks(subject.node, key))) requireOneOf(review, subject, usual);
  else keys.some((key, index) => rejectConflicts(review, subject, key, keys.slice(index + 1), 'keep one of them'));
}

export function requireChoice(
  review: Review,
  node: MapNode,
  key: string,
  choices: readonly string[],
  help?: string,
): void {
  const value = knownScalar(field(node, key));
  if (value === undefined || choices.includes(value.text)) return;
  const sameButForCase = choices.find((choice) => choice.toLowerCase() === value.text.toLowerCase());
  const near = suggestion(value.text, choices);
  reject(
    review,
    'invalid-value',
    value,
    `${quote(key)} must be ${quotedList(choices, 'or')}, not ${quote(value.text)}`,
    {
      help: near?.startsWith('did') === true ? near : help,
      fix:
        sameButForCase === undefined || value.anchored || value.style !== 'plain'
          ? undefined
          : replacement(value, sameButForCase),
    },
  );
}

export function requireDistinct(review: Review, noun: string, names: readonly ScalarNode[], ignoreCase = false): void {
  if (names.length < 2) return;
  const seen = new Map<string, ScalarNode>();
  for (const name of names) {
    if (isUnknown(name)) continue;
    const key = ignoreCase ? name.text.toLowerCase() : name.text;
    const first = seen.get(key);
    if (first === undefined) seen.set(key, name);
    else
      reject(review, 'duplicate', name, `${noun} ${quote(name.text)} is given twice`, {
        related: [{ place: first, label: 'first given here' }],
        help: first.text === name.text ? undefined : 'these names are compared without regard to case',
      });
  }
}

export function nameNodes(items: readonly Named[]): ScalarNode[] {
  return items.map((item) => item.nameNode);
}

/** The names that are not empty, for lists in which a missing name is allowed or is a separate problem. */
export function givenNames(items: readonly Named[]): ScalarNode[] {
  return nameNodes(items).filter((name) => name.text !== '');
}

export function didYouMean(review: Review, word: string, candidates: Iterable<string>, otherwise?: string): Advice {
  const names = review.problems.length < MAX_SUGGESTIONS ? [...new Set(candidates)].filter(Boolean) : [];
  return { help: suggestion(word, names) ?? otherwise };
}
