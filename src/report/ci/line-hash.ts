/**
 * The fingerprint by which GitHub follows an alert from commit to commit. Its upload action works this out too, and warns
 * of any other value. It is the first 100 characters from the start of the line, leaving out blanks, read as a 64-bit
 * number in base 37; then a count that tells equal ones in a file apart.
 */
import { memoize } from '../../core/text/memoize.ts';
import type { SourceFile } from '../../core/text/span.ts';

const WINDOW = 100;
const END_OF_FILE = '\uFFFF';

const windowsOf = memoize(({ text, encoding }: SourceFile): string[] => {
  const marked = encoding?.byteOrderMark === true ? `\uFEFF${text}` : text;
  const dense = marked.replace(/\r\n?/g, '\n').replace(/[ \t]/g, '') + END_OF_FILE;
  let start = 0;
  return dense.split('\n').map((line) => {
    const window = dense.slice(start, start + WINDOW).padEnd(WINDOW, '\0');
    start += line.length + 1;
    return window;
  });
});

export function lineHashOf(file: SourceFile, line: number): string | undefined {
  const windows = windowsOf(file);
  const window = windows[line - 1];
  if (window === undefined) return undefined;
  let hash = 0n;
  for (let at = 0; at < WINDOW; at++) hash = BigInt.asUintN(64, hash * 37n + BigInt(window.charCodeAt(at)));
  return `${hash.toString(16)}:${windows.slice(0, line).filter((each) => each === window).length}`;
}
