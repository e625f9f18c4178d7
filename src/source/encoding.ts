import { isUtf8 } from 'node:buffer';
import type { Encoding } from './span.ts';

const BYTE_ORDER_MARK = '\uFEFF';

function utf16Order([first, second]: Buffer): Encoding['name'] | undefined {
  if (first === undefined || second === undefined) return undefined;
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) return 'utf-16le';
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) return 'utf-16be';
  return undefined;
}

function strayLinesOf(bytes: Buffer): Map<string, Uint8Array> {
  const lines = bytes
    .toString('latin1')
    .split('\n')
    .map((line) => Buffer.from(line, 'latin1'));
  return new Map(lines.filter((line) => !isUtf8(line)).map((line) => [line.toString('utf8'), line]));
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
  const strayLines = name === 'utf-8' && !isUtf8(bytes) ? strayLinesOf(bytes) : undefined;
  return { text: byteOrderMark ? text.slice(1) : text, encoding: { name, byteOrderMark, strayLines } };
}

/** The inverse of `decode`: lines that were not edited get their original bytes back. */
export function encode(text: string, encoding: Encoding | undefined): Buffer {
  const marked = encoding?.byteOrderMark === true ? BYTE_ORDER_MARK + text : text;
  if (encoding?.name === 'utf-16le') return Buffer.from(marked, 'utf16le');
  if (encoding?.name === 'utf-16be') return Buffer.from(marked, 'utf16le').swap16();
  const strayLines = encoding?.strayLines;
  if (strayLines === undefined) return Buffer.from(marked);
  const lineBreak = Buffer.from('\n');
  const parts = marked.split('\n').flatMap((line) => [lineBreak, strayLines.get(line) ?? Buffer.from(line)]);
  return Buffer.concat(parts.slice(1));
}
