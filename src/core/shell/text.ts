/**
 * A partly known text is a string in which each unknown stretch is one private-use character, so that joining and
 * comparing stay string operations. The first three stand for something else wherever they appear; a symbol stands for
 * the same text throughout a path.
 */

/** What the analysis lost track of. Either answer to a test of it may be impossible. */
export const BLUR = '\uE000';
/** What a program printed. */
export const OUTPUT = '\uE001';
/** What a program printed, if that is nothing or whole lines. */
export const LINES = '\uE002';

/** Fills out a masked reference, whose first character is `FIRST_MASK` plus its index. */
export const PADDING = '\uE003';
export const FIRST_MASK = 0xe004;
export const FIRST_SYMBOL = 0xe800;
export const LAST_SYMBOL = 0xf8ff;

const UNKNOWN = /[\uE000-\uF8FF]/;
export const UNKNOWNS = /[\uE000-\uF8FF]/g;
export const MASKS = /[\uE003-\uE7FF]/g;
export const SYMBOLS = /[\uE800-\uF8FF]/g;

export function isConstant(text: string): boolean {
  return !UNKNOWN.test(text);
}

export function hasAnonymousPart(text: string): boolean {
  return /[\uE000-\uE002]/.test(text);
}

export function firstSymbolIn(text: string): string | undefined {
  return text[text.search(SYMBOLS)];
}

/** A file's text, with any private-use character of its own made harmless. */
export function fromSource(text: string): string {
  return text.replace(UNKNOWNS, BLUR);
}

/** No shell, `echo` or `printf` reads anything into it. */
export function isPlainWord(text: string): boolean {
  return /^[\w./][\w./:@+-]*$/.test(text);
}

/** Whether some filling of the unknown stretches gives `constant`. */
export function canEqual(text: string, constant: string): boolean {
  const [first = '', ...pieces] = text.split(UNKNOWNS);
  const last = pieces.pop();
  if (last === undefined) return text === constant;
  if (!constant.startsWith(first)) return false;
  let at = first.length;
  for (const piece of pieces) {
    const found = constant.indexOf(piece, at);
    if (found === -1) return false;
    at = found + piece.length;
  }
  return constant.slice(at).endsWith(last);
}

/** A text's last character, where it says that the text ends in a newline, surely or unless it is empty. */
export function endingOf(text: string): '\n' | typeof LINES | '' {
  let end = text.length;
  while (text[end - 1] === LINES) end--;
  if (text[end - 1] === '\n') return '\n';
  return end < text.length ? LINES : '';
}
