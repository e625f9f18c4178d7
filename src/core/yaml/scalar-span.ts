/** Maps a position in a scalar's text to its position in the file. */
import { type Span, textOf } from '../text/span.ts';
import type { ScalarNode } from './nodes.ts';

const ESCAPE_WIDTHS: Readonly<Record<string, number>> = { x: 4, u: 6, U: 10 };
/** An escape that stands for white space, or for nothing. */
const SPACE_ESCAPE = /\\(?:[nrt \t\r\n]|(?:x|u00|U000000)(?:20|0[9aAdD]))/y;
const offsetsByScalar = new WeakMap<ScalarNode, Uint32Array>();

function isSpace(character: string | undefined): boolean {
  return character === ' ' || character === '\n' || character === '\r' || character === '\t';
}

/** How much of the file's text makes the one character at `at`. */
function widthAt({ file: { text }, style }: ScalarNode, at: number): number {
  if (style === 'double' && text[at] === '\\') return ESCAPE_WIDTHS[text[at + 1] ?? ''] ?? 2;
  return style === 'single' && text[at] === "'" ? 2 : 1;
}

function standsForSpace({ file: { text }, style }: ScalarNode, at: number): boolean {
  if (isSpace(text[at])) return true;
  SPACE_ESCAPE.lastIndex = at;
  return style === 'double' && SPACE_ESCAPE.test(text);
}

/**
 * The file offset of each character of a scalar's text. Decoding only drops or folds white space and
 * resolves escapes, so the other characters can be paired off in order.
 */
function alignWithSource(scalar: ScalarNode): Uint32Array {
  const { text, style } = scalar;
  const quoted = style === 'single' || style === 'double';
  const end = quoted ? scalar.end - 1 : scalar.end;
  const offsets = new Uint32Array(text.length + 1);
  let at = quoted ? scalar.start + 1 : scalar.start;
  const source = scalar.file.text;
  for (let index = 0; index < text.length; index++) {
    if (!quoted && at < end && text.charCodeAt(index) === source.charCodeAt(at)) {
      offsets[index] = at++;
      continue;
    }
    const isBlank = isSpace(text[index]);
    if (!isBlank) while (at < end && standsForSpace(scalar, at)) at += widthAt(scalar, at);
    offsets[index] = at;
    if (isBlank && !standsForSpace(scalar, at)) continue;
    const width = widthAt(scalar, at);
    if (width === ESCAPE_WIDTHS.U && (text.codePointAt(index) ?? 0) > 0xffff) offsets[++index] = at;
    at = Math.min(at + width, end);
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
  return { file, start, end: Math.min(last + widthAt(scalar, last), scalar.end) };
}
