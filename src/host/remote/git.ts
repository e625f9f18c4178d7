import { mkdtempSync, readdirSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { LIMITS } from '../../core/text/limits.ts';
import { type FetchContext, FetchFailure, tooLarge } from './fetch-context.ts';
import type { GitRequest } from './request.ts';
import { runProgram } from './subprocess.ts';

/** A hook is run with these set, and they would turn git to the user's own repository. */
const REPOSITORY_VARIABLE =
  /^GIT_(?:DIR|WORK_TREE|INDEX_FILE|COMMON_DIR|OBJECT_DIRECTORY|ALTERNATE_OBJECT_DIRECTORIES|NAMESPACE|PREFIX|SHALLOW_FILE|GRAFT_FILE|QUARANTINE_PATH)$/;
const SIZE_CHECK_MILLISECONDS = 100;

function gitEnvironment(env: NodeJS.ProcessEnv): NodeJS.ProcessEnv {
  return {
    GIT_ALLOW_PROTOCOL: 'https:http:ssh:git:file',
    ...Object.fromEntries(Object.entries(env).filter(([name]) => !REPOSITORY_VARIABLE.test(name))),
    GIT_TERMINAL_PROMPT: '0',
    LC_ALL: 'C',
  };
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
  readonly #repositories = new Map<string, Promise<string>>();
  #scratch: string | undefined;

  constructor(mostBytes: number = LIMITS.fetchedRepositoryBytes) {
    this.#mostBytes = mostBytes;
  }

  async fetch(request: GitRequest, context: FetchContext): Promise<Buffer> {
    const key = `${request.revision} ${request.url}`;
    const fetching = this.#repositories.get(key) ?? this.#fetchRevision(request, context);
    this.#repositories.set(key, fetching);
    const words = ['cat-file', '--batch', '--follow-symlinks'];
    const output = await this.#git(await fetching, words, context, `FETCH_HEAD:${request.path}\n`);
    const headerEnd = output.indexOf('\n');
    if (!/^[\da-f]+ blob \d+$/.test(output.toString('latin1', 0, headerEnd)))
      throw new FetchFailure('that revision has no such file');
    return output.subarray(headerEnd + 1, -1);
  }

  close(): void {
    if (this.#scratch !== undefined) rmSync(this.#scratch, { recursive: true, force: true, maxRetries: 3 });
  }

  async #fetchRevision({ url, revision }: GitRequest, context: FetchContext): Promise<string> {
    this.#scratch ??= mkdtempSync(join(tmpdir(), 'plumbline-git-'));
    const repository = mkdtempSync(join(this.#scratch, 'repository-'));
    const git = (...words: string[]): Promise<Buffer> => this.#git(repository, words, context);
    await git('init', '--bare', '--template=', ...(/^[\da-f]{64}$/.test(revision) ? ['--object-format=sha256'] : []));
    await git('config', '--', 'remote.origin.url', url);
    // Where the server can filter, the content of a file is only fetched when it is read.
    await git('fetch', '--quiet', '--depth=1', '--filter=blob:none', '--no-tags', '--', 'origin', revision);
    return repository;
  }

  async #git(repository: string, words: readonly string[], context: FetchContext, input?: string): Promise<Buffer> {
    const stopper = new AbortController();
    const onTimeUp = (): void => stopper.abort(context.signal.reason);
    const checkSize = (): void => {
      if (packedBytes(repository) > this.#mostBytes) stopper.abort(tooLarge(this.#mostBytes));
    };
    context.signal.throwIfAborted();
    context.signal.addEventListener('abort', onTimeUp);
    const watch = setInterval(checkSize, SIZE_CHECK_MILLISECONDS);
    const settings = ['fetch.unpackLimit=1', 'gc.auto=0', 'maintenance.auto=false', `core.hooksPath=${repository}`];
    try {
      const { succeeded, output, errors } = await runProgram(
        'git',
        [`--git-dir=${repository}`, ...settings.flatMap((setting) => ['-c', setting]), ...words],
        { env: gitEnvironment(context.env), signal: stopper.signal },
        input,
      );
      checkSize();
      stopper.signal.throwIfAborted();
      if (succeeded) return output;
      const cause = errors.split('\n').find((line) => line !== '' && !/^(?:warning|hint):/i.test(line)) ?? 'it failed';
      throw new FetchFailure(`git says: ${cause.replace(/^(?:fatal|error): /, '').replace(/\/\/[^\s/]*@/g, '//')}`);
    } finally {
      clearInterval(watch);
      context.signal.removeEventListener('abort', onTimeUp);
    }
  }
}
