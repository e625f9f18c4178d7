import { oneLine } from './style.ts';

/** Escapes with HTML entities, so that no text from a pipeline becomes markup, a link or an @-mention. */
export function markdownText(text: string): string {
  return oneLine(text)
    .replace(/[\\`*_[\]<>&|~#!$]|:(?=\/\/|\w+:)|(?<=www)\./g, (character) => `&#${character.charCodeAt(0)};`)
    .replaceAll('@', '@&#8203;');
}
