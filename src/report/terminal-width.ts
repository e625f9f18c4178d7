/** Measures text in terminal columns, where CJK characters and emoji take two and combining marks take none. */
import type * as StringWidth from 'string-width';

/** The ellipsis is allowed because we add it to long lines, which should not load the library by themselves. */
const ONE_COLUMN_EACH = /^[\p{ASCII}…]*$/u;

/** The text must hold no colour codes. The library is slow to load, so ASCII text does without it. */
export function terminalWidth(text: string): number {
  if (ONE_COLUMN_EACH.test(text)) return text.length;
  return (require('string-width') as typeof StringWidth).default(text);
}

/** Adds spaces after the text until it takes `width` columns. */
export function padToWidth(text: string, width: number): string {
  return text + ' '.repeat(Math.max(0, width - terminalWidth(text)));
}

/** The longest start of the text that fits in `width` columns. A letter keeps its marks, and an emoji stays whole. */
export function cutToWidth(text: string, width: number): string {
  if (ONE_COLUMN_EACH.test(text)) return text.slice(0, width);
  let used = 0;
  for (const { segment, index } of new Intl.Segmenter().segment(text)) {
    used += terminalWidth(segment);
    if (used > width) return text.slice(0, index);
  }
  return text;
}
