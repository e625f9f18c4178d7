/** How the bytes of a result file become a value. */
import type { Value, ValueType } from '../../core/tekton/value.ts';

/**
 * Parses JSON that is a string, or an array or object of strings. Any other text is kept as it is. `null` reads as
 * empty.
 */
export function decodeValue(text: string): Value {
  let data: unknown;
  try {
    data = JSON.parse(text);
  } catch {
    return text;
  }
  if (data === null || typeof data === 'string') return data ?? '';
  if (typeof data !== 'object' || !/^[[{]/.test(text)) return text;
  const entries = Object.entries(data as Record<string, unknown>).map(([key, item]) => [key, item ?? ''] as const);
  if (!entries.every((entry): entry is readonly [string, string] => typeof entry[1] === 'string')) return text;
  return Array.isArray(data) ? entries.map(([, item]) => item) : Object.fromEntries(entries);
}

/** A string result is its bytes, whatever they look like. */
export function typedValue(text: string, type: ValueType): Value {
  return type === 'string' ? text : decodeValue(text);
}
