/** A script's text made ready for patterns that look at one command at a time. */
import { MAX_SCRIPT_LENGTH } from '../../shell/limits.ts';
import { memoize } from '../../text/memoize.ts';
import type { ScalarNode } from '../../yaml/nodes.ts';

export const COMMENT = /^[ \t]*#.*/gm;
const CONTINUED = /\\\n|(?<=\|)[ \t]*\n/g;

const LONGEST_LINE = 4000;
const LONG_LINES = new RegExp(`^.{${LONGEST_LINE},}`, 'gm');
const PIECES = new RegExp(`.{1,${LONGEST_LINE}}`, 'g');

/** A pattern can take the square of a line's length, so a line far longer than any command is cut into pieces. */
export function withShortLines(text: string): string {
  return text.length < LONGEST_LINE ? text : text.replace(LONG_LINES, (line) => line.match(PIECES)?.join('\n') ?? '');
}

/** Without its comments, and with each pipeline on one line. A script that is too long to be followed has none. */
export const commandLinesOf = memoize(({ text }: ScalarNode): string =>
  text.length > MAX_SCRIPT_LENGTH ? '' : withShortLines(text.replace(COMMENT, '').replace(CONTINUED, ' ')),
);
