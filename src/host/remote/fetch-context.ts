/** Why a definition could not be fetched, in words for the user. */
export class FetchFailure extends Error {}

export interface FetchContext {
  /** The user's environment, which leads to their credentials. */
  readonly env: NodeJS.ProcessEnv;
  /** Aborts when the time limit is reached. */
  readonly signal: AbortSignal;
}

export function tooLarge(limit: number): FetchFailure {
  return new FetchFailure(`it is larger than ${limit / 1024 / 1024} MiB`);
}
