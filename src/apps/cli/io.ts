import { type Colors, colorsFor, oneLine } from '../../report/style.ts';

export interface Channel {
  write(text: string | Uint8Array): void;
  readonly isTerminal: boolean;
}

/** The outside world of a command: results go to `out`, progress and errors to `err`. */
export interface Io {
  readonly cwd: string;
  readonly env: NodeJS.ProcessEnv;
  readonly out: Channel;
  readonly err: Channel;
}

export const EXIT = { fine: 0, failed: 1, badInput: 2, bug: 3 } as const;
export type ExitStatus = (typeof EXIT)[keyof typeof EXIT];

export function colorsOf({ env }: Io, channel: Channel): Colors {
  if (env.NO_COLOR) return colorsFor(false);
  if (env.FORCE_COLOR) return colorsFor(env.FORCE_COLOR !== '0' && env.FORCE_COLOR !== 'false');
  return colorsFor(channel.isTerminal && env.TERM !== 'dumb');
}

export function note(io: Io, text: string): void {
  io.err.write(`note: ${oneLine(text)}\n`);
}
