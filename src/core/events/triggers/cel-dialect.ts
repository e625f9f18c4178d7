/** CEL as the `cel` interceptor has it. */
import type * as Re2 from 're2js';
import { own } from '../../tekton/value.ts';
import type { Json } from '../../yaml/nodes.ts';
import { EventCel, EXTENSION_FUNCTIONS, UNMODELLED_EXTENSIONS } from '../cel.ts';
import { canonicalHeader, goJson, isObject, parseJson } from '../json.ts';

const MAP = 'map<string, dyn>';

function firstValue(header: Record<string, string[]>, name: string): string {
  return own(header, canonicalHeader(name))?.[0] ?? '';
}

export const INTERCEPTOR_CEL = new EventCel({
  variables: { body: MAP, header: MAP, extensions: MAP, requestURL: 'string' },
  hasExtensions: true,
  unmodelled: new RegExp(`^(?:${UNMODELLED_EXTENSIONS}|base64|sets|math|compareSecret|parseYAML|parseURL)$`),
  functions: {
    ...EXTENSION_FUNCTIONS,
    'map.match(string, string): bool': (header: Record<string, string[]>, name: string, value: string) =>
      firstValue(header, name) === value,
    'map.canonical(string): string': firstValue,
    'string.truncate(int): string': (text: string, length: bigint) => text.slice(0, Number(length)),
    'string.translate(string, string): string': (text: string, pattern: string, replacement: string) =>
      (require('re2js') as typeof Re2).RE2JS.compile(pattern)
        .matcher(text)
        .replaceAll(replacement.replace(/\$\{(\d+)\}/g, '$$$1')),
    'string.parseJSON(): map': (text: string) => {
      const value = parseJson(text);
      if (!isObject(value)) throw new Error('parseJSON takes a JSON object');
      return value;
    },
    'map.marshalJSON(): string': goJson,
    'list.marshalJSON(): string': goJson,
    'list.first(): dyn': (list: Json[]) => list[0] ?? null,
    'list.last(): dyn': (list: Json[]) => list.at(-1) ?? null,
  },
});
