/** The values of `-p`, `-w` and `--result`, as tkn spells them. */
import type { Plan } from '../../core/engine/plan.ts';
import { typeOf, typeWithArticle, type Value, type ValueType } from '../../core/tekton/value.ts';
import { InputError } from '../../core/text/input-error.ts';
import { quote } from '../../core/text/wording.ts';

/** Splits at the first separator, which must be there. */
export function splitFlag(flag: string, text: string, separator: string, shape: string): [string, string] {
  const at = text.indexOf(separator);
  if (at <= 0) throw new InputError(`${flag} takes ${shape}, not ${quote(text)}`);
  return [text.slice(0, at), text.slice(at + 1)];
}

function parseJsonValue(text: string): Value | undefined {
  try {
    const data: unknown = JSON.parse(text);
    return typeof data === 'object' && data !== null && Object.values(data).every((item) => typeof item === 'string')
      ? (data as Value)
      : undefined;
  } catch {
    return undefined;
  }
}

/** Reads a flag's value by the type that is wanted, as tkn does. */
export function parseFlagValue(flag: string, text: string, type: ValueType | undefined): Value {
  if (type === undefined || type === 'string') return text;
  if (/^\s*[[{]/.test(text)) {
    const value = parseJsonValue(text);
    if (value === undefined || typeOf(value) !== type)
      throw new InputError(`${flag} needs ${typeWithArticle(type)} of strings, and ${quote(text)} is not one in JSON`);
    return value;
  }
  const items = text === '' ? [] : text.split(',');
  if (type === 'array') return items;
  return Object.fromEntries(
    items
      .map((item) => splitFlag(flag, item, ':', 'an object as key:value,key:value'))
      .map(([key, value]) => [key.trim(), value.trim()]),
  );
}

/** `name=cache,emptyDir=""` gives its fields; a bare word is the name. */
export function parseWorkspaceFlag(text: string): Map<string, string> {
  const fields = new Map(
    text
      .split(',')
      .map((part, index) =>
        index === 0 && !part.includes('=') ? ['name', part] : splitFlag('-w', part, '=', 'name=NAME,…'),
      ),
  );
  if (!fields.get('name')) throw new InputError(`-w needs a name, as in name=cache, and ${quote(text)} has none`);
  return fields;
}

export function parseParamFlags(plan: Plan, texts: readonly string[] = []): [string, Value][] {
  return texts.map((text) => {
    const [name, value] = splitFlag('-p', text, '=', 'NAME=VALUE');
    return [name, parseFlagValue(`-p ${name}`, value, plan.params.find((param) => param.name === name)?.type)];
  });
}

export function workspaceNames(texts: readonly string[] = []): string[] {
  return texts.map((text) => parseWorkspaceFlag(text).get('name') ?? '');
}
