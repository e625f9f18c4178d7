/** Colours, and the escaping that makes text from a pipeline safe to print. */
import type picocolors from 'picocolors';

export type Colors = Readonly<
  Record<'bold' | 'dim' | 'red' | 'green' | 'yellow' | 'blue' | 'cyan', (text: string) => string>
>;

const PLAIN: Colors = {
  bold: String,
  dim: String,
  red: String,
  green: String,
  yellow: String,
  blue: String,
  cyan: String,
};

/** Loading picocolors opens `process.stdout`, which is slow, so it is loaded only for coloured output. */
export function colorsFor(enabled: boolean): Colors {
  return enabled ? (require('picocolors') as typeof picocolors).createColors(true) : PLAIN;
}

// Control characters, and the marks that reorder text.
const UNPRINTABLE = /[^\P{Cc}\n\t]|[\u202a-\u202e\u2066-\u2069]/gu;

/**
 * Replaces control characters, so that text from a pipeline cannot send commands to the terminal. Each becomes one
 * visible character, so columns stay the same.
 */
export function printable(text: string): string {
  return text.replace(UNPRINTABLE, (character) =>
    character < ' ' ? String.fromCharCode(0x2400 + character.charCodeAt(0)) : '\uFFFD',
  );
}

/** For a name or value inside a line, which must not start a line of its own. */
export function oneLine(text: string): string {
  return printable(text).replaceAll('\n', '␊');
}

export function toJsonText(data: unknown): string {
  return `${JSON.stringify(data, undefined, 2)}\n`;
}
