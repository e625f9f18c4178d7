/** Looks into a webhook's body, and writes JSON as the Go programs that read it do. */
import { own } from '../tekton/value.ts';
import type { Json } from '../yaml/nodes.ts';

export type JsonObject = Record<string, Json>;

export function isObject(value: Json | undefined): value is JsonObject {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

/** `path` has a dot between its keys. */
export function valueAt(value: Json | undefined, path: string): Json | undefined {
  return path.split('.').reduce((outer, key) => (isObject(outer) ? own(outer, key) : undefined), value);
}

/** A number counts as its digits. */
export function textAt(value: Json | undefined, path: string): string | undefined {
  const found = valueAt(value, path);
  return typeof found === 'string' || typeof found === 'number' ? String(found) : undefined;
}

export function listAt(value: Json | undefined, path: string): Json[] {
  const found = valueAt(value, path);
  return Array.isArray(found) ? found : [];
}

export function sizeOf(value: Json): number {
  let count = 0;
  const pending = [value];
  for (let next = pending.pop(); next !== undefined; next = pending.pop(), count++)
    if (typeof next === 'object' && next !== null) for (const item of Object.values(next)) pending.push(item);
  return count;
}

/** With sorted keys and no spaces. */
export function sortedJson(value: Json): string {
  if (Array.isArray(value)) return `[${value.map(sortedJson).join(',')}]`;
  if (!isObject(value)) return JSON.stringify(value);
  const entries = Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1));
  return `{${entries.map(([key, item]) => `${JSON.stringify(key)}:${sortedJson(item)}`).join(',')}}`;
}

/** Go's `encoding/json` also escapes what HTML would read. */
export function goJson(value: Json): string {
  return sortedJson(value).replace(
    /[<>&\u2028\u2029]/g,
    (each) => `\\u${each.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

export function parseJson(text: string): Json | undefined {
  try {
    return JSON.parse(text) as Json;
  } catch {
    return undefined;
  }
}

/** `x-github-event` becomes `X-Github-Event`. */
export function canonicalHeader(name: string): string {
  return name.toLowerCase().replace(/(?:^|-)[a-z]/g, (start) => start.toUpperCase());
}

/** A copy with a value set at a path of keys. */
export function withValue(
  object: JsonObject,
  [key = '', ...deeper]: readonly string[],
  value: JsonObject[string],
): JsonObject {
  const inner = object[key];
  return { ...object, [key]: deeper.length === 0 ? value : withValue(isObject(inner) ? inner : {}, deeper, value) };
}
