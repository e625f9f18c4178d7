import { setMaxListeners } from 'node:events';
import { LIMITS } from '../../core/text/limits.ts';
import { cached } from '../../core/text/memoize.ts';
import { beforeInterruption } from '../before-interruption.ts';
import { decode } from '../encoding.ts';
import { fetchFromBundle } from './bundle.ts';
import { fetchFromHttp } from './download.ts';
import type { FetchContext } from './fetch-context.ts';
import { FetchFailure } from './fetch-failure.ts';
import { GitFetcher } from './git.ts';
import { fetchFromHub } from './hub.ts';
import { RegistryClient } from './registry-client.ts';
import type { RemoteRequest } from './request.ts';
import { Retrier } from './retry.ts';

/** All use of the network goes through here. Only `--fetch` loads it. */
export class Network {
  readonly #git = new GitFetcher();
  readonly #registries = new Map<string, RegistryClient>();
  readonly #retrier = new Retrier();
  readonly #underWay = new Set<AbortController>();
  readonly #stopListening = beforeInterruption(() => this.close());
  readonly #env: NodeJS.ProcessEnv;
  readonly #seconds: number;

  constructor(env: NodeJS.ProcessEnv, seconds: number = LIMITS.fetchSeconds) {
    this.#env = env;
    this.#seconds = seconds;
  }

  async fetch(request: RemoteRequest): Promise<string> {
    const stopper = new AbortController();
    const { signal } = stopper;
    setMaxListeners(0, signal);
    const limit = { signal, deadline: Date.now() + this.#seconds * 1000 };
    const timeUp = new FetchFailure(`it takes more than ${this.#seconds} seconds`);
    const timer = setTimeout(() => stopper.abort(timeUp), this.#seconds * 1000);
    const retrying: FetchContext['retrying'] = (server, exchange) => this.#retrier.run(server, exchange, limit);
    this.#underWay.add(stopper);
    try {
      return decode(await this.#bytesOf(request, { env: this.#env, signal, retrying })).text;
    } catch (error) {
      throw signal.aborted ? signal.reason : error;
    } finally {
      clearTimeout(timer);
      this.#underWay.delete(stopper);
    }
  }

  /** Ends the programs that it has started, which Ctrl-C does not reach, and removes their folders. */
  close(): void {
    this.#stopListening();
    for (const stopper of this.#underWay) stopper.abort(new FetchFailure('it was interrupted'));
    this.#git.close();
  }

  #bytesOf(request: RemoteRequest, context: FetchContext): Promise<Buffer> {
    if (request.resolver === 'git') return this.#git.fetch(request, context);
    if (request.resolver === 'http') return fetchFromHttp(request, context);
    if (request.resolver === 'hub') return fetchFromHub(request, context);
    const key = `${request.registry}/${request.repository}`;
    return fetchFromBundle(
      request,
      cached(this.#registries, key, () => new RegistryClient(request)),
      context,
    );
  }
}
