/** Why a definition could not be fetched, in words for the user. */
export class FetchFailure extends Error {}

/** A failure that may be over in a moment. */
export class PassingFailure extends FetchFailure {
  /** How long the server has asked to be left alone. */
  readonly waitMs: number;

  constructor(message: string, waitMs = 0) {
    super(message);
    this.waitMs = waitMs;
  }
}

export function tooLarge(limit: number): FetchFailure {
  return new FetchFailure(`it is larger than ${limit / 1024 / 1024} MiB`);
}
