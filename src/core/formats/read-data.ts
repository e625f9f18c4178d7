/** Reads one of our own files against its schema, with errors that point into the file. */
import * as v from 'valibot';
import { InputError } from '../text/input-error.ts';
import { type SourceFile, type Span, startOf, textOf } from '../text/span.ts';
import { suggestion } from '../text/suggest.ts';
import { quote } from '../text/wording.ts';
import type { ScalarNode, YamlNode } from '../yaml/nodes.ts';
import { parseOneDocument } from '../yaml/parse-yaml.ts';

export type Path = readonly (string | number)[];

/** Finds a value in the file that it was read from; with `key`, the key that leads to it. */
export type Locate = (path: Path, part?: 'key') => Span | undefined;

/** Any scalar, as text. In our files `yes` and `1.10` mean what was typed. */
export const text = v.pipe(v.union([v.string(), v.number(), v.boolean()], 'a string'), v.transform(String));

/** Optional in every file; a later format will have to state it. */
export const formatVersion = v.optional(
  v.union([v.literal(1), v.literal('1')], '1, the only format that this release reads'),
);

/** An object that takes no other keys. */
export function closedObject<const Entries extends v.ObjectEntries>(
  entries: Entries,
): v.StrictObjectSchema<Entries, v.ErrorMessage<v.StrictObjectIssue>> {
  return v.strictObject(entries, (issue) =>
    issue.expected === 'never' ? Object.keys(entries).join(' ') : issue.message,
  );
}

// Valibot drops these keys from records unseen, yet a task may well be named "prototype".
const DROPPED_KEYS = new Set(['__proto__', 'prototype', 'constructor']);
const ESCAPE = '\0';

function asTyped(node: ScalarNode): string {
  return typeof node.value === 'string' ? node.value : textOf(node);
}

function toData(node: YamlNode): unknown {
  if (node.kind === 'scalar') return node.value === null ? null : asTyped(node);
  if (node.kind === 'list') return node.items.map(toData);
  return Object.fromEntries(node.entries.map(({ key, value }) => [asTyped(key), toData(value)]));
}

function renameKeys(data: unknown, rename: (key: string) => string): unknown {
  if (typeof data !== 'object' || data === null) return data;
  if (Array.isArray(data)) return data.map((item) => renameKeys(item, rename));
  return Object.fromEntries(Object.entries(data).map(([key, value]) => [rename(key), renameKeys(value, rename)]));
}

const escapeKey = (key: string): string => (DROPPED_KEYS.has(key) ? ESCAPE + key : key);
const unescapeKey = (key: string): string => (key.startsWith(ESCAPE) ? key.slice(1) : key);

function locateIn(root: YamlNode): Locate {
  return (path, part) => {
    let node = root;
    let key: YamlNode | undefined;
    for (const step of path) {
      const entry = node.kind === 'map' ? node.entries.find((each) => asTyped(each.key) === step) : undefined;
      const next = node.kind === 'list' && typeof step === 'number' ? node.items[step] : entry?.value;
      if (next === undefined) return node;
      [node, key] = [next, entry?.key];
    }
    return part === 'key' || node.start === node.end ? (key ?? node) : node;
  };
}

const EXPECTED: Readonly<Record<string, string>> = {
  array: 'a list',
  record: 'a map',
  strict_object: 'a map',
  string: 'a string',
};

function describeIssue(issue: v.BaseIssue<unknown>, locate: Locate, above: Path = []): InputError {
  const path = [
    ...above,
    ...(issue.path ?? []).map(({ key }) => (typeof key === 'number' ? key : unescapeKey(String(key)))),
  ];
  // Of a union's options, the one that got furthest is the one that was meant.
  const meant = issue.issues?.find(
    (each) => each.path !== undefined || (each.type === 'picklist' && typeof issue.input === 'string'),
  );
  if (meant !== undefined) return describeIssue(meant, locate, path);
  const name = String(path.findLast((step) => typeof step === 'string') ?? 'the file');
  if (issue.type === 'strict_object' && issue.expected === 'never') {
    return new InputError(`unknown key ${quote(name)}`, {
      place: locate(path, 'key'),
      help: suggestion(name, issue.message.split(' ')),
    });
  }
  const place = locate(path);
  if (issue.input === undefined) return new InputError(`${quote(name)} is missing`, { place });
  if (issue.type === 'picklist' && typeof issue.input === 'string') {
    const choices = [...(issue.expected ?? '').matchAll(/"([^"]*)"/g)].map((match) => match[1] ?? '');
    return new InputError(`${quote(name)} cannot be ${quote(issue.input)}`, {
      place,
      help: suggestion(issue.input, choices),
    });
  }
  const expected = issue.message.startsWith('Invalid') ? (EXPECTED[issue.type] ?? issue.expected) : issue.message;
  return new InputError(`${path.length === 0 ? name : quote(name)} must be ${expected}`, { place });
}

/** A map from names that the user chooses. */
export function mapOf<const Item extends v.GenericSchema>(
  item: Item,
): v.RecordSchema<v.StringSchema<undefined>, Item, undefined> {
  return v.record(v.string(), item);
}

export function validateData<Schema extends v.GenericSchema>(
  schema: Schema,
  data: unknown,
  locate: Locate,
): v.InferOutput<Schema> {
  const parsed = v.safeParse(schema, renameKeys(data, escapeKey));
  // A misspelt key is also a missing one, and is the more useful to hear of.
  if (!parsed.success)
    throw describeIssue(parsed.issues.find(({ expected }) => expected === 'never') ?? parsed.issues[0], locate);
  return renameKeys(parsed.output, unescapeKey);
}

export function readData<Schema extends v.GenericSchema>(
  schema: Schema,
  file: SourceFile,
): { data: v.InferOutput<Schema>; locate: Locate } {
  const root = parseOneDocument(file);
  const locate: Locate = root === undefined ? () => startOf(file) : locateIn(root);
  return { data: validateData(schema, root === undefined ? {} : toData(root), locate), locate };
}
