/**
 * A partly known text is a string in which each unknown part is one private-use character, so that concatenating and
 * comparing stay string operations. The three anonymous characters below may stand for a different text each time they
 * appear; a symbol stands for the same text throughout a path.
 */

/** Text that the interpreter lost track of. Either answer to a test of it may be impossible. */
export const UNTRACKED = '\uE000';
/** What a program printed. */
export const PROGRAM_OUTPUT = '\uE001';
/** What a program printed, if that is nothing or whole lines. */
export const PROGRAM_LINES = '\uE002';

/** Pads a reference's mask to the reference's length. A mask's first character is `FIRST_MASK` plus its index. */
export const PADDING = '\uE003';
export const FIRST_MASK = 0xe004;
export const FIRST_SYMBOL = 0xe800;
export const LAST_SYMBOL = 0xf8ff;

const UNKNOWN = /[\uE000-\uF8FF]/;
export const UNKNOWNS = /[\uE000-\uF8FF]/g;
/** A mask with its padding, or padding that a parser has cut off from its mask. */
export const MASKS = /[\uE003-\uE7FF]\uE003*/g;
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

/** Text from a YAML file, with its own private-use characters replaced so that none is taken for a symbol. */
export function fromSource(text: string): string {
  return text.replace(UNKNOWNS, UNTRACKED);
}

/** Whether no character of the text is special to a shell, `echo` or `printf`. */
export function isPlainWord(text: string): boolean {
  return /^[\w./][\w./:@+-]*$/.test(text);
}

/** Whether some values of the unknown parts make `text` equal to `constant`. */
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

/** `\n` if the text surely ends in a newline, `PROGRAM_LINES` if it does unless it is empty, and else ''. */
export function endingOf(text: string): '\n' | typeof PROGRAM_LINES | '' {
  let end = text.length;
  while (text[end - 1] === PROGRAM_LINES) end--;
  if (text[end - 1] === '\n') return '\n';
  return end < text.length ? PROGRAM_LINES : '';
}
