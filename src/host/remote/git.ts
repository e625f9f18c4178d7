import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LIMITS } from '../../core/text/limits.ts';
import { withoutRepositoryVariables } from '../git-environment.ts';
import type { FetchContext } from './fetch-context.ts';
import { FetchFailure, PassingFailure, tooLarge } from './fetch-failure.ts';
import { proxyFor } from './proxy.ts';
import type { GitRequest } from './request.ts';
import { runProgram } from './subprocess.ts';

const SIZE_CHECK_MILLISECONDS = 100;
/** Git has one exit status for all failures, so those that may pass are known by their words. */
const PASSING_FAILURE =
  /(?:error:|HTTP|response) (?:408|429|50[0234]|52[0-4])\b|connection (?:reset|refused|timed out|closed)|failed to connect|couldn't connect|empty reply|early EOF|unexpected disconnect|transfer closed|non-properly terminated|hung up unexpectedly|temporary failure/i;

/** One revision, fetched into a scratch folder. */
interface Repository {
  readonly folder: string;
  readonly url: string;
  readonly hash: 'sha1' | 'sha256';
}

function gitEnvironment({ url, hash }: Repository, env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return {
    GIT_ALLOW_PROTOCOL: 'https:http:ssh:git:file',
    ...withoutRepositoryVariables(env),
    // Git reads every proxy variable but `HTTP_PROXY`.
    ...(url.startsWith('http:') && URL.canParse(url) && !env.http_proxy && { http_proxy: proxyFor(new URL(url), env) }),
    GIT_DEFAULT_HASH: hash,
    GIT_TERMINAL_PROMPT: '0',
    LC_ALL: 'C',
  };
}

function serverOf(url: string): string {
  return /^(?:\w+:\/\/)?(?:[^/]*@)?([^/]+)/.exec(url)?.[1] ?? url;
}

function failureIn(errors: string): FetchFailure {
  const cause = errors.split('\n').find((line) => line !== '' && !/^(?:warning|hint):/i.test(line)) ?? 'it failed';
  const message = `git says: ${cause.replace(/^(?:fatal|error): /, '').replace(/\/\/[^\s/]*@/g, '//')}`;
  return PASSING_FAILURE.test(errors) ? new PassingFailure(message) : new FetchFailure(message);
}

function packedBytes(repository: string): number {
  const packs = join(repository, 'objects/pack');
  try {
    return readdirSync(packs).reduce((sum, name) => sum + statSync(join(packs, name)).size, 0);
  } catch {
    // Git makes and renames these as it goes; the next measurement counts them.
    return 0;
  }
}

/** Fetches single revisions into scratch repositories, with the user's own git and so with their credentials. */
export class GitFetcher {
  readonly #mostBytes: number;
  readonly #repositories = new Map<string, Promise<Repository>>();
  #scratch: string | undefined;

  constructor(mostBytes: number = LIMITS.fetchedRepositoryBytes) {
    this.#mostBytes = mostBytes;
  }

  async fetch(request: GitRequest, context: FetchContext): Promise<Buffer> {
    const key = `${request.revision} ${request.url}`;
    const fetching = this.#repositories.get(key) ?? this.#fetchRevision(request, context);
    this.#repositories.set(key, fetching);
    const words = ['cat-file', '--batch', '--follow-symlinks'];
    const repository = await fetching;
    // Reading a file can use the network too.
    const output = await context.retrying(serverOf(request.url), () =>
      this.#git(repository, words, context, `FETCH_HEAD:${request.path}\n`),
    );
    const headerEnd = output.indexOf('\n');
    if (!/^[\da-f]+ blob \d+$/.test(output.toString('latin1', 0, headerEnd)))
      throw new FetchFailure('that revision has no such file');
    return output.subarray(headerEnd + 1, -1);
  }

  close(): void {
    if (this.#scratch !== undefined) rmSync(this.#scratch, { recursive: true, force: true, maxRetries: 5 });
  }

  /** A repository cannot fetch from one with another hash function, and only the server knows which it has. */
  async #fetchRevision(request: GitRequest, context: FetchContext): Promise<Repository> {
    const fetchWith = (hash: Repository['hash']): Promise<Repository> =>
      context.retrying(serverOf(request.url), () => this.#fetchAnew(request, hash, context));
    try {
      return await fetchWith(/^[\da-f]{64}$/.test(request.revision) ? 'sha256' : 'sha1');
    } catch (error) {
      if (error instanceof FetchFailure && /server sha256|object format/.test(error.message))
        return fetchWith('sha256');
      throw error;
    }
  }

  async #fetchAnew(
    { url, revision }: GitRequest,
    hash: Repository['hash'],
    context: FetchContext,
  ): Promise<Repository> {
    context.signal.throwIfAborted();
    this.#scratch ??= mkdtempSync(join(context.env.TMPDIR || tmpdir(), 'plumbline-git-'));
    const repository = { folder: mkdtempSync(join(this.#scratch, 'repository-')), url, hash };
    const git = (...words: string[]): Promise<Buffer> => this.#git(repository, words, context);
    await git('init', '--bare', '--template=');
    await git('config', '--', 'remote.origin.url', url);
    // Where the server can filter, the content of a file is only fetched when it is read.
    await git('fetch', '--quiet', '--depth=1', '--filter=blob:none', '--no-tags', '--', 'origin', revision);
    return repository;
  }

  async #git(repository: Repository, words: readonly string[], context: FetchContext, input?: string): Promise<Buffer> {
    const { folder } = repository;
    const stopper = new AbortController();
    const onTimeUp = (): void => stopper.abort(context.signal.reason);
    const checkSize = (): void => {
      if (packedBytes(folder) > this.#mostBytes) stopper.abort(tooLarge(this.#mostBytes));
    };
    context.signal.throwIfAborted();
    context.signal.addEventListener('abort', onTimeUp);
    const watch = setInterval(checkSize, SIZE_CHECK_MILLISECONDS);
    const settings = ['fetch.unpackLimit=1', 'gc.auto=0', 'maintenance.auto=false', `core.hooksPath=${folder}`];
    try {
      const { succeeded, output, errors } = await runProgram(
        'git',
        [`--git-dir=${folder}`, ...settings.flatMap((setting) => ['-c', setting]), ...words],
        { env: gitEnvironment(repository, context.env), signal: stopper.signal },
        input,
      );
      checkSize();
      stopper.signal.throwIfAborted();
      // Some versions call a file missing when they could not fetch it, and go on.
      if (succeeded && !(output.toString('latin1', output.length - 8) === 'missing\n' && /^fatal:/m.test(errors)))
        return output;
      throw failureIn(errors);
    } finally {
      clearInterval(watch);
      context.signal.removeEventListener('abort', onTimeUp);
    }
  }
}
