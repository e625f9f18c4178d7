import type { ScalarNode } from './nodes.ts';
import { type Span, textOf } from './span.ts';

const ESCAPE_WIDTHS: Readonly<Record<string, number>> = { x: 4, u: 6, U: 10 };
const offsetsByScalar = new WeakMap<ScalarNode, Uint32Array>();

function isSpace(character: string | undefined): boolean {
  return character === ' ' || character === '\n' || character === '\r' || character === '\t';
}

/**
 * The file offset of each character of a scalar's text. Decoding only drops or folds white space and
 * resolves escapes, so the other characters can be paired off in order.
 */
function alignWithSource(scalar: ScalarNode): Uint32Array {
  const { text, style } = scalar;
  const source = scalar.file.text;
  const quoted = style === 'single' || style === 'double';
  const end = quoted ? scalar.end - 1 : scalar.end;
  const offsets = new Uint32Array(text.length + 1);
  let at = quoted ? scalar.start + 1 : scalar.start;
  const atEscape = (): boolean => style === 'double' && source[at] === '\\';
  const atEscapedBreak = (): boolean => atEscape() && (source[at + 1] === '\n' || source[at + 1] === '\r');
  for (let index = 0; index < text.length; index++) {
    if (isSpace(text[index]) && !atEscape()) {
      offsets[index] = at;
      if (isSpace(source[at]) && at < end) at++;
      continue;
    }
    while (at < end && (isSpace(source[at]) || atEscapedBreak())) at++;
    offsets[index] = at;
    if (atEscape()) {
      const width = ESCAPE_WIDTHS[source[at + 1] ?? ''] ?? 2;
      if (width === 10 && (text.codePointAt(index) ?? 0) > 0xffff) offsets[++index] = at;
      at += width;
    } else {
      at += style === 'single' && source[at] === "'" ? 2 : 1;
    }
    at = Math.min(at, end);
  }
  offsets[text.length] = at;
  return offsets;
}

/** Where `scalar.text.slice(from, to)` stands in the file, through quotes, escapes, folds and indents. */
export function spanWithin(scalar: ScalarNode, from: number, to: number): Span {
  const { file } = scalar;
  if (typeof scalar.value !== 'string') return scalar;
  if (scalar.style === 'plain' && textOf(scalar) === scalar.text) {
    return { file, start: scalar.start + from, end: scalar.start + to };
  }
  let offsets = offsetsByScalar.get(scalar);
  if (offsets === undefined) offsetsByScalar.set(scalar, (offsets = alignWithSource(scalar)));
  const start = offsets[from] ?? scalar.start;
  if (to <= from) return { file, start, end: start };
  const last = offsets[to - 1] ?? start;
  let end = Math.max(offsets[to] ?? scalar.end, last);
  while (end > last + 1 && isSpace(file.text[end - 1])) end--;
  return { file, start, end };
}
