export interface FetchContext {
  /** The user's environment, which leads to their credentials and their proxy. */
  readonly env: NodeJS.ProcessEnv;
  /** Aborts when the time limit is reached. */
  readonly signal: AbortSignal;
  /** Runs one exchange with a server, and repeats it after a `PassingFailure`. */
  retrying<Result>(server: string, exchange: () => Promise<Result>): Promise<Result>;
}
