import type { Address } from '../../core/resolve/address.ts';
import { readContents } from '../../core/resolve/contents.ts';
import { definitionIn, FETCH_FAILED, type Lookup } from '../../core/resolve/lookup.ts';
import type { DefinitionLoader } from '../../core/resolve/remote-answers.ts';
import type { Resource } from '../../core/tekton/model.ts';
import { causeOf } from '../../core/text/input-error.ts';
import { DefinitionCache } from './cache.ts';
import type { Network } from './network.ts';
import { isPinned, labelOf, type RemoteRequest, requestFor } from './request.ts';

export interface RemoteOptions {
  readonly cwd: string;
  /** Allows the network. Without it, remote definitions come from the cache only. */
  readonly fetch?: boolean;
  readonly env?: NodeJS.ProcessEnv;
  readonly onProgress?: (message: string) => void;
}

function definitionInText(text: string, request: RemoteRequest, address: Address): Lookup<Resource> {
  const path = labelOf(request);
  return definitionIn(readContents([{ path, text }]).resources, address, path);
}

/** Answers an address from the cache or, where that is allowed, from the network. It never throws. */
export class RemoteLoader implements DefinitionLoader {
  readonly #options: RemoteOptions;
  readonly #env: NodeJS.ProcessEnv;
  readonly #cache: DefinitionCache;
  #network: Promise<Network> | undefined;

  constructor(options: RemoteOptions) {
    this.#options = options;
    this.#env = options.env ?? process.env;
    this.#cache = new DefinitionCache(this.#env, options.cwd);
  }

  async load(address: Address): Promise<Lookup<Resource>> {
    const { fetch = false, onProgress } = this.#options;
    const origin = `it comes from the ${address.resolver} resolver`;
    let request: RemoteRequest;
    try {
      request = requestFor(address, this.#env);
    } catch (error) {
      if (fetch)
        onProgress?.(`cannot fetch a ${address.kind} with the ${address.resolver} resolver: ${causeOf(error)}`);
      return { whyUnknown: `${origin}, and ${causeOf(error)}` };
    }
    const text = this.#cache.read(request);
    const cached = text === undefined ? undefined : definitionInText(text, request, address);
    if (!fetch) return cached ?? { whyUnknown: `${origin}; --fetch gets it` };
    if (cached !== undefined && isPinned(request)) return cached;
    onProgress?.(`fetching ${labelOf(request)}`);
    const fetched = await this.#fetch(request, address);
    if (fetched.found !== undefined) return fetched;
    onProgress?.(`cannot fetch ${labelOf(request)}: ${fetched.whyUnknown}`);
    // What was cached may be out of date, and the user asked for what is there now.
    return { whyUnknown: `${FETCH_FAILED}${fetched.whyUnknown}` };
  }

  async close(): Promise<void> {
    (await this.#network)?.close();
  }

  async #fetch(request: RemoteRequest, address: Address): Promise<Lookup<Resource>> {
    this.#network ??= import('./network.ts').then((loaded) => new loaded.Network(this.#env));
    let text: string;
    try {
      text = await (await this.#network).fetch(request);
    } catch (error) {
      return { whyUnknown: causeOf(error) };
    }
    const lookup = definitionInText(text, request, address);
    try {
      if (lookup.found !== undefined) this.#cache.write(request, text);
    } catch (error) {
      this.#options.onProgress?.(`cannot cache ${labelOf(request)}: ${causeOf(error)}`);
    }
    return lookup;
  }
}
