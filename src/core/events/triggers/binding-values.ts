/** The `$(…)` in a binding's value, and the JSON text that they give. */
import type { Json } from '../../yaml/nodes.ts';
import { canonicalHeader, goJson, type JsonObject } from '../json.ts';
import { leadingKeys, type Path, parsePath, valuesOnPath } from './json-path.ts';

export interface Expression {
  /** With its `$(` and `)`. */
  readonly text: string;
  readonly path: Path;
  readonly start: number;
}

/** What a binding can read. A part that is left out is not known. */
export interface Request {
  readonly body?: JsonObject;
  readonly header?: Readonly<Record<string, string>>;
  readonly extensions?: JsonObject;
}

export const ROOTS = ['body', 'header', 'extensions', 'context'];
/** Stands for the id of the event, and for `$(uid)`. */
export const SOME_UUID = '00000000-0000-4000-8000-000000000000';

/** One that another starts within is left out. */
export function expressionsIn(value: string): Expression[] {
  const expressions: Expression[] = [];
  let [start, depth] = [-1, 0];
  for (let at = 0; at < value.length; at++) {
    if (value.startsWith('$(', at)) [start, depth] = [at, 0];
    if (value[at] === '(') depth++;
    if (value[at] !== ')' || start === -1 || --depth > 0) continue;
    const inside = value
      .slice(start + 2, at)
      .replace(/^header\.([\w-]+)$/, (_, name: string) => `header.${canonicalHeader(name)}`);
    expressions.push({ text: value.slice(start, at + 1), path: parsePath(inside), start });
    start = -1;
  }
  return expressions;
}

/** A text loses its quotes, and so fits within a JSON string. Anything else is JSON. */
function printed(values: readonly Json[]): string {
  const [only = null] = values;
  if (values.length !== 1) return goJson([...values]);
  return typeof only === 'string' ? goJson(only).slice(1, -1) : goJson(only);
}

export type Lookup = { readonly text: string } | 'missing' | 'unknown';

export function lookUp({ path }: Expression, request: Request): Lookup {
  if (path === undefined) return 'unknown';
  const [root] = leadingKeys(path);
  if ((root === 'body' || root === 'header' || root === 'extensions') && request[root] === undefined) return 'unknown';
  const { body = {}, header = {}, extensions = {} } = request;
  const values =
    path === 'malformed'
      ? undefined
      : valuesOnPath({ body, header, extensions, context: { eventID: SOME_UUID } }, path);
  return values === undefined ? 'missing' : { text: printed(values) };
}
