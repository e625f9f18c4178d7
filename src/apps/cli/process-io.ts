/** The `Io` of a real process. */
import { fstatSync, statSync, writeSync } from 'node:fs';
import { causeOf, errorCode, InputError } from '../../core/text/input-error.ts';
import type { Channel, Io } from './io.ts';

function isTerminal(descriptor: number): boolean {
  try {
    // Loading node:tty costs milliseconds, so files, pipes and /dev/null are ruled out first.
    const stats = fstatSync(descriptor);
    if (!stats.isCharacterDevice() || stats.rdev === statSync('/dev/null', { throwIfNoEntry: false })?.rdev)
      return false;
    return (require('node:tty') as typeof import('node:tty')).isatty(descriptor);
  } catch {
    return false;
  }
}

/** Writes block, so output never piles up in memory. Once the reader has gone, the rest is dropped. */
function channel(descriptor: 1 | 2): Channel {
  let closed = false;
  const terminal = isTerminal(descriptor);
  return {
    isTerminal: terminal,
    write(text) {
      // A Windows console needs Node's own stream to show more than ASCII.
      if (terminal && process.platform === 'win32')
        return void (descriptor === 1 ? process.stdout : process.stderr).write(text);
      const bytes = typeof text === 'string' ? Buffer.from(text) : text;
      for (let written = 0; written < bytes.length && !closed;) {
        try {
          written += writeSync(descriptor, bytes, written);
        } catch (error) {
          const code = errorCode(error);
          closed = code !== 'EAGAIN';
          if (!closed) Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1);
          else if (descriptor === 1 && code !== 'EPIPE' && code !== 'EBADF' && code !== 'EOF')
            throw new InputError(`cannot write the output: ${causeOf(error)}`);
        }
      }
    },
  };
}

export function processIo(): Io {
  return { cwd: process.cwd(), env: process.env, out: channel(1), err: channel(2) };
}
