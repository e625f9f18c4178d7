/** Repeats what fails for a moment, with longer pauses each time. */
import { setTimeout as sleep } from 'node:timers/promises';
import { cached } from '../../core/text/memoize.ts';
import { FetchFailure, PassingFailure } from './fetch-failure.ts';

const MOST_TRIES = 5;
const FIRST_PAUSE_MS = 250;
/** After this many exchanges in a row have used up their tries, a server is taken to be down, and gets one try each. */
const MOST_GIVEN_UP = 6;

interface Server {
  /** What its `Retry-After` asked for. It holds for all requests to it. */
  notBefore: number;
  givenUp: number;
}

export interface TimeLimit {
  readonly signal: AbortSignal;
  /** When the signal aborts, by `Date.now`. */
  readonly deadline: number;
}

/** The header holds seconds or a date. */
export function retryAfterMs(header: string | undefined): number {
  const waitMs = /^\d+$/.test(header ?? '') ? Number(header) * 1000 : Date.parse(header ?? '') - Date.now();
  return waitMs > 0 ? waitMs : 0;
}

export class Retrier {
  readonly #servers = new Map<string, Server>();

  async run<Result>(name: string, exchange: () => Promise<Result>, { signal, deadline }: TimeLimit): Promise<Result> {
    const server = cached(this.#servers, name, () => ({ notBefore: 0, givenUp: 0 }));
    for (let tries = 1; ; tries++) {
      if (server.notBefore >= deadline)
        throw new FetchFailure(
          `${name} asks for a pause of ${Math.ceil((server.notBefore - Date.now()) / 1000)} seconds`,
        );
      while (server.notBefore > Date.now()) await sleep(server.notBefore - Date.now(), undefined, { signal });
      try {
        const result = await exchange();
        server.givenUp = 0;
        return result;
      } catch (error) {
        if (!(error instanceof PassingFailure)) throw error;
        server.notBefore = Math.max(server.notBefore, Date.now() + error.waitMs);
        // The chance part keeps requests that failed together from coming back together.
        const pauseMs = FIRST_PAUSE_MS * 2 ** (tries - 1) * (0.75 + Math.random() / 2);
        if (tries === MOST_TRIES || server.givenUp >= MOST_GIVEN_UP || Date.now() + pauseMs >= deadline) {
          server.givenUp++;
          throw new FetchFailure(tries === 1 ? error.message : `${error.message}, after ${tries} tries`);
        }
        await sleep(pauseMs, undefined, { signal });
      }
    }
  }
}
