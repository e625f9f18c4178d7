/** A parser holds a whole file's tokens at once, so a file that would fill the memory must be refused unparsed. */
import { LIMITS } from '../text/limits.ts';
import { type SourceFile, startOf } from '../text/span.ts';
import type { SourceProblem } from './problem.ts';

/** Every value comes with one of these. Scripts have them too, so their count errs on the high side. */
const SEPARATOR = /[,[{]|[-:?](?![^\s,\]}])|["'\]}] *:|^\.\.\./gm;
const BREAK_OR_ESCAPE = /\r(?!\n)|[\n\\]|''/g;

function occursMoreThan(pattern: RegExp, text: string, most: number): boolean {
  if (text.length <= most) return false;
  pattern.lastIndex = 0;
  let count = 0;
  while (count <= most && pattern.test(text)) count++;
  return count > most;
}

export function hasMoreSeparatorsThan(text: string, most: number): boolean {
  return occursMoreThan(SEPARATOR, text, most);
}

export function sizeProblem(file: SourceFile): SourceProblem | undefined {
  const refusal = (excess: string): SourceProblem => ({
    kind: 'limit',
    message: `not read: the file has more than ${excess}`,
    place: startOf(file),
    help: 'split it into smaller files',
  });
  if (hasMoreSeparatorsThan(file.text, LIMITS.separators)) return refusal(`${LIMITS.separators} keys and list items`);
  return occursMoreThan(BREAK_OR_ESCAPE, file.text, LIMITS.lines)
    ? refusal(`${LIMITS.lines} lines and escapes`)
    : undefined;
}
