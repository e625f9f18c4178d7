/** What `echo` and `printf` print. */
import type { Field } from './field.ts';
import { BLUR, isConstant, UNKNOWNS } from './text.ts';

const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', r: '\r', '\\': '\\' };

function unescaped(text: string): string {
  return text.replace(/\\([^]?)/g, (_, letter: string) => ESCAPES[letter] ?? BLUR);
}

/** An unknown text is taken to be neither an option nor to hold `\c`, either of which would drop the newline. */
export function echoed(args: readonly Field[], isBash: boolean): string {
  const firstWord = args.findIndex(({ text }) => !/^-[neE]+$/.test(text));
  const options = args.slice(0, firstWord === -1 ? args.length : firstWord).map(({ text }) => text);
  const words = args.slice(options.length);
  const text = words.map((word) => word.text).join(' ');
  const letters = options.join('');
  const newline = letters.includes('n') ? '' : '\n';
  const interprets = letters.lastIndexOf('e') > letters.lastIndexOf('E');
  if (text.includes('\\c') && (interprets || !isBash)) return text + BLUR;
  // dash prints every option but a first `-n`, and reads escapes where the others do not.
  if (!isBash && letters !== '' && letters !== '-n') return BLUR + text + (newline || BLUR);
  if (!isBash && text.includes('\\')) return text + BLUR + newline;
  // A word that turns out to be empty takes a space with it.
  const doubt = words.length > 1 && words.some(({ isLoose }) => isLoose) ? BLUR : '';
  return doubt + (interprets ? unescaped(text) : text) + newline;
}

/** Also says whether it is sure to succeed. */
export function formatted([format, ...args]: readonly Field[]): { text: string; isSure: boolean } {
  if (format === undefined) return { text: '', isSure: false };
  let isSure = isConstant(format.text);
  let text = args.some(({ isLoose }) => isLoose) ? BLUR : '';
  let used = 0;
  const pieces = format.text.split(/(%[-+ #\d.*]*[^]?)/);
  if (format.text.startsWith('-') || pieces.some((piece) => /^%(?!%$|[-+ #\d.]*[sdiq]$)/.test(piece))) {
    return { text: [format, ...args].map((field) => field.text).join(' ') + BLUR, isSure: false };
  }
  do {
    for (const piece of pieces) {
      if (piece === '%%') text += '%';
      else if (piece.startsWith('%')) {
        const value = args[used++]?.text ?? '';
        const isExact = piece === '%s' || (piece === '%d' && /^(?:0|[1-9]\d{0,8})$/.test(value));
        text += isExact ? value : value + BLUR;
        isSure &&= isExact;
      } else text += unescaped(piece);
    }
  } while (used > 0 && used < args.length);
  // An unknown format may hold directives, which print the arguments that seem to be left over.
  if (args.length > 0 && !isConstant(format.text))
    text = args.map((field) => field.text).join(' ') + text.replace(UNKNOWNS, BLUR);
  return { text, isSure };
}
