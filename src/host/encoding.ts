import { isUtf8 } from 'node:buffer';
import { LIMITS } from '../core/text/limits.ts';
import type { Encoding } from '../core/text/span.ts';

const BYTE_ORDER_MARK = '\uFEFF';
const MOST_STRAY_LINES = 100_000;

function utf16Order([first, second]: Buffer): Encoding['name'] | undefined {
  if (first === undefined || second === undefined) return undefined;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return undefined;
}

function strayLinesOf(bytes: Buffer, lineBreak: string): Map<string, Uint8Array> {
  const lines = new Map<string, Uint8Array>();
  for (let start = 0, count = 0; start < bytes.length && count <= LIMITS.lines; count++) {
    const next = bytes.indexOf(lineBreak, start);
    const line = bytes.subarray(start, next === -1 ? bytes.length : next);
    if (!isUtf8(line) && lines.size < MOST_STRAY_LINES) lines.set(line.toString('utf8'), line);
    start += line.length + 1;
  }
  return lines;
}

function withLineFeeds(text: string): string {
  const bytes = Buffer.from(text);
  for (let at = bytes.indexOf('\r'); at !== -1; at = bytes.indexOf(0x0d, at)) bytes[at] = 0x0a;
  return bytes.toString();
}

/** Decodes as kubectl does: UTF-16 where it is marked, else UTF-8 with U+FFFD for each stray byte. */
export function decode(bytes: Buffer): { text: string; encoding: Encoding } {
  const name = utf16Order(bytes) ?? 'utf-8';
  let text: string;
  if (name === 'utf-8') {
    text = bytes.toString('utf8');
  } else {
    const units = Buffer.from(bytes.subarray(0, bytes.length & ~1));
    text = (name === 'utf-16be' ? units.swap16() : units).toString('utf16le');
  }
  const byteOrderMark = text.startsWith(BYTE_ORDER_MARK);
  const carriageReturns = !text.includes('\n') && text.includes('\r');
  if (carriageReturns) text = withLineFeeds(text);
  const strayLines =
    name === 'utf-8' && !isUtf8(bytes) ? strayLinesOf(bytes, carriageReturns ? '\r' : '\n') : undefined;
  return { text: byteOrderMark ? text.slice(1) : text, encoding: { name, byteOrderMark, carriageReturns, strayLines } };
}

/** The inverse of `decode`: lines that were not edited get their original bytes back. */
export function encode(text: string, encoding: Encoding | undefined): Buffer {
  const lineBreak = encoding?.carriageReturns === true ? '\r' : '\n';
  const marked = (encoding?.byteOrderMark === true ? BYTE_ORDER_MARK : '') + text.replaceAll('\n', lineBreak);
  if (encoding?.name === 'utf-16le') return Buffer.from(marked, 'utf16le');
  if (encoding?.name === 'utf-16be') return Buffer.from(marked, 'utf16le').swap16();
  const strayLines = encoding?.strayLines;
  if (strayLines === undefined) return Buffer.from(marked);
  const parts = marked
    .split(lineBreak)
    .flatMap((line) => [Buffer.from(lineBreak), strayLines.get(line) ?? Buffer.from(line)]);
  return Buffer.concat(parts.slice(1));
}
