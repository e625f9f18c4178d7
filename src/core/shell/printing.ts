/** What `echo` and `printf` print. */
import type { Field } from './field.ts';
import { isConstant, UNKNOWNS, UNTRACKED } from './text.ts';

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', r: '\r', '\\': '\\' };

function unescaped(text: string): string {
  return text.replace(/\\([^]?)/g, (_, letter: string) => ESCAPES[letter] ?? UNTRACKED);
}

/**
 * What `echo` prints. An unknown text is assumed not to be an option or to hold `\c`; either would drop the newline.
 */
export function echoOutput(args: readonly Field[], isBash: boolean): string {
  const firstWord = args.findIndex(({ text }) => !/^-[neE]+$/.test(text));
  const options = args.slice(0, firstWord === -1 ? args.length : firstWord).map(({ text }) => text);
  const words = args.slice(options.length);
  const text = words.map((word) => word.text).join(' ');
  const letters = options.join('');
  const newline = letters.includes('n') ? '' : '\n';
  const interprets = letters.lastIndexOf('e') > letters.lastIndexOf('E');
  if (text.includes('\\c') && (interprets || !isBash)) return text + UNTRACKED;
  // dash prints every option but a first `-n`, and reads escapes where the others do not.
  if (!isBash && letters !== '' && letters !== '-n') return UNTRACKED + text + (newline || UNTRACKED);
  if (!isBash && text.includes('\\')) return text + UNTRACKED + newline;
  // An unquoted word that turns out to be empty is dropped, and so is the space beside it.
  const untrackedPrefix = words.length > 1 && words.some(({ maySplit }) => maySplit) ? UNTRACKED : '';
  return untrackedPrefix + (interprets ? unescaped(text) : text) + newline;
}

/** What `printf` prints, and whether it is sure to succeed. */
export function printfOutput([format, ...args]: readonly Field[]): { text: string; isSure: boolean } {
  if (format === undefined) return { text: '', isSure: false };
  let isSure = isConstant(format.text);
  let text = args.some(({ maySplit }) => maySplit) ? UNTRACKED : '';
  let used = 0;
  const pieces = format.text.split(/(%[-+ #\d.*]*[^]?)/);
  if (format.text.startsWith('-') || pieces.some((piece) => /^%(?!%$|[-+ #\d.]*[sdiq]$)/.test(piece))) {
    return { text: [format, ...args].map((field) => field.text).join(' ') + UNTRACKED, isSure: false };
  }
  do {
    for (const piece of pieces) {
      if (piece === '%%') text += '%';
      else if (piece.startsWith('%')) {
        const value = args[used++]?.text ?? '';
        const isExact = piece === '%s' || (piece === '%d' && /^(?:0|[1-9]\d{0,8})$/.test(value));
        text += isExact ? value : value + UNTRACKED;
        isSure &&= isExact;
      } else text += unescaped(piece);
    }
  } while (used > 0 && used < args.length);
  // An unknown format may hold directives, which print the arguments that seem to be left over.
  if (args.length > 0 && !isConstant(format.text))
    text = args.map((field) => field.text).join(' ') + text.replace(UNKNOWNS, UNTRACKED);
  return { text, isSure };
}
