/** Turns a stream of bytes into whole lines with Secrets masked. A very long line is split, so memory stays bounded. */
import { StringDecoder } from 'node:string_decoder';
import type { SecretMask } from '../secret-mask.ts';

const LONGEST_LINE = 1 << 16;
const COLOUR_CODES = new RegExp(`${String.fromCharCode(27)}\\[[\\d;?]*[A-Za-z]`, 'g');

export interface LogStream {
  write(chunk: Buffer): void;
  end(): void;
}

/** `emit` gets one or more lines, without the last one's newline. */
export function logStream(mask: SecretMask, emit: (lines: string) => void): LogStream {
  const decoder = new StringDecoder();
  let held = '';
  // Colour codes are removed first, since one inside a secret would keep it from being recognised.
  const clean = (text: string): string => mask.hide(text.replace(COLOUR_CODES, ''));
  const send = (lines: string): void =>
    emit(
      clean(lines)
        .replace(/\r+$/, '')
        .replace(/\r+\n?/g, '\n'),
    );
  return {
    write(chunk) {
      const text = decoder.write(chunk);
      const end = text.lastIndexOf('\n');
      if (end !== -1) send(held + text.slice(0, end));
      held = end === -1 ? held + text : text.slice(end + 1);
      if (held.length <= LONGEST_LINE + mask.longest) return;
      // The end of the text is held back, in case it is the start of a secret.
      const cleaned = clean(held);
      const cut = Math.max(0, cleaned.length - mask.longest);
      emit(cleaned.slice(0, cut).replaceAll('\r', '\n'));
      held = cleaned.slice(cut);
    },
    end() {
      held += decoder.end();
      if (held !== '') send(held);
      held = '';
    },
  };
}
