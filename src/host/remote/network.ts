import { LIMITS } from '../../core/text/limits.ts';
import { decode } from '../encoding.ts';
import { fetchFromBundle } from './bundle.ts';
import { fetchFromHttp } from './download.ts';
import { type FetchContext, FetchFailure } from './fetch-context.ts';
import { GitFetcher } from './git.ts';
import type { RemoteRequest } from './request.ts';

/** All use of the network goes through here. Only `--fetch` loads it. */
export class Network {
  readonly #git = new GitFetcher();
  readonly #env: NodeJS.ProcessEnv;
  readonly #seconds: number;

  constructor(env: NodeJS.ProcessEnv, seconds: number = LIMITS.fetchSeconds) {
    this.#env = env;
    this.#seconds = seconds;
  }

  async fetch(request: RemoteRequest): Promise<string> {
    const signal = AbortSignal.timeout(this.#seconds * 1000);
    try {
      return decode(await this.#bytesOf(request, { env: this.#env, signal })).text;
    } catch (error) {
      throw signal.aborted ? new FetchFailure(`it takes more than ${this.#seconds} seconds`) : error;
    }
  }

  close(): void {
    this.#git.close();
  }

  #bytesOf(request: RemoteRequest, context: FetchContext): Promise<Buffer> {
    if (request.resolver === 'git') return this.#git.fetch(request, context);
    return request.resolver === 'http' ? fetchFromHttp(request, context.signal) : fetchFromBundle(request, context);
  }
}
