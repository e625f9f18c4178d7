/** A script's text made ready for patterns that look at one command at a time. */
import { memoize } from '../text/memoize.ts';
import type { ScalarNode } from '../yaml/nodes.ts';

const COMMENT = /^[ \t]*#.*/gm;
const CONTINUED = /\\\n|(?<=\|)[ \t]*\n/g;

/** Without its comments, and with each pipeline on one line. */
export const commandLinesOf = memoize(({ text }: ScalarNode): string =>
  text.replace(COMMENT, '').replace(CONTINUED, ' '),
);
