/** The entries of one revision of a repository, at the paths that a checkout would give them. */
import { createHash } from 'node:crypto';
import { existsSync, readlinkSync } from 'node:fs';
import { basename, dirname, join } from '../../core/files/paths.ts';
import { LIMITS } from '../../core/text/limits.ts';
import { cached } from '../../core/text/memoize.ts';
import { readBytes, statOf } from '../disk.ts';
import { withoutRepositoryVariables } from '../git-environment.ts';
import { Git } from './git.ts';

/** Nothing is read until it is asked for, since in a partial clone that is a download. */
export type Entry =
  | { readonly kind: 'file'; readonly bytes: () => Buffer }
  | { readonly kind: 'link'; readonly target: () => string }
  | { readonly kind: 'folder'; readonly entries: () => ReadonlyMap<string, Entry> }
  /** It is no part of any revision, so it is read from the disk. */
  | { readonly kind: 'untracked' };

const TREE_RECORD = /^(\d+) \w+ (\w+)\t([^]*)$/;
const MODES = { folder: '040000', link: '120000', submodule: '160000' } as const;
const UNTRACKED: Entry = { kind: 'untracked' };

function once<Value>(compute: () => Value): () => Value {
  let value: Value | undefined;
  return () => (value ??= compute());
}

/** What the work tree has, if that is this very object. It saves starting git for each file that has not changed. */
function ifUnchanged(id: string, read: () => Buffer | undefined): Buffer | undefined {
  try {
    const bytes = read();
    const hash = createHash(id.length === 64 ? 'sha256' : 'sha1');
    return bytes && hash.update(`blob ${bytes.length}\0`).update(bytes).digest('hex') === id ? bytes : undefined;
  } catch {
    return undefined;
  }
}

export class Revision {
  readonly #git: Git;
  readonly #root: string;
  readonly #tree: string;
  /** By the folder's path from the root, which is `.` itself. */
  readonly #folders = new Map<string, Map<string, Entry>>();

  /** `missing` is the message if the repository lacks the tree. */
  constructor(git: Git, root: string, tree: string, missing: string) {
    this.#git = git;
    this.#root = root;
    this.#tree = tree;
    const hasLinks = git.setting('core.symlinks', true);
    const leftOut = this.#leftOutOfCheckout();
    for (const record of git.records(['ls-tree', '-r', '-t', '-z', '--full-tree', tree], missing)) {
      const [, mode = '', id = '', path = ''] = TREE_RECORD.exec(record) ?? [];
      const isLink = mode === MODES.link && hasLinks;
      if (!leftOut.has(path)) this.add(path, isLink ? this.#link(id, path) : this.#entry(mode, id, path));
    }
  }

  get entries(): ReadonlyMap<string, Entry> {
    return this.#entriesIn('.');
  }

  /** Lays in the repository's own `.git`, and the files that git ignores, which are the same whatever is checked out. */
  withUntracked(): this {
    const words = ['ls-files', '-z', '--others', '--ignored', '--exclude-standard', '--directory', '--full-name', ':/'];
    for (const path of ['.git', ...this.#git.records(words, 'git cannot list the ignored files')])
      this.add(path.replace(/\/$/, ''), UNTRACKED);
    return this;
  }

  /** Adds the folders that lead to it. What the revision has at that path stays. */
  add(path: string, entry: Entry): void {
    const folder = dirname(path);
    if (folder !== '.' && !this.#folders.has(folder)) this.add(folder, this.#entry(MODES.folder, '', folder));
    cached(this.#entriesIn(folder), basename(path), () => entry);
  }

  #entriesIn(folder: string): Map<string, Entry> {
    return cached(this.#folders, folder, () => new Map<string, Entry>());
  }

  /** The files that a sparse checkout does not have. They would look as if they had been removed. */
  #leftOutOfCheckout(): Set<string> {
    if (!this.#git.setting('core.sparseCheckout', false)) return new Set();
    const records = this.#git.records(['ls-files', '-z', '-t', '--full-name', ':/'], 'git cannot read its index');
    const skipped = records.filter((record) => record.startsWith('S ')).map((record) => record.slice(2));
    return new Set(skipped.filter((path) => !existsSync(join(this.#root, path))));
  }

  #blob(words: readonly string[], path: string): Buffer {
    return this.#git.bytes(['cat-file', ...words], `git cannot give the old version of ${path}`, LIMITS.fileBytes);
  }

  #link(id: string, path: string): Entry {
    const now = (): Buffer => readlinkSync(join(this.#root, path), 'buffer');
    return { kind: 'link', target: once(() => (ifUnchanged(id, now) ?? this.#blob(['blob', id], path)).toString()) };
  }

  #entry(mode: string, id: string, path: string): Entry {
    if (mode === MODES.folder) return { kind: 'folder', entries: () => this.#entriesIn(path) };
    if (mode === MODES.submodule) return { kind: 'folder', entries: once(() => this.#submodule(id, path)) };
    const onDisk = join(this.#root, path);
    const now = (): Buffer | undefined => (statOf(onDisk)?.isFile() === true ? readBytes(onDisk) : undefined);
    // The filters are those of a checkout: line endings, encodings, large-file storage.
    return { kind: 'file', bytes: () => ifUnchanged(id, now) ?? this.#blob(['--filters', `--path=${path}`, id], path) };
  }

  /** One that was never cloned is an empty folder, as it is in the work tree. */
  #submodule(commit: string, path: string): ReadonlyMap<string, Entry> {
    const root = join(this.#root, path);
    const env = withoutRepositoryVariables(this.#git.env);
    const missing = `the submodule ${path} lacks its old commit ${commit}; run "git fetch" there, with more history if it is shallow`;
    if (existsSync(join(root, '.git')))
      return new Revision(new Git(root, env), root, commit, missing).withUntracked().entries;
    const kept = this.#isSubmoduleNow(path) ? undefined : this.#keptClone(path);
    if (kept === undefined) return new Map();
    const revision = new Revision(new Git(kept, { ...env, GIT_DIR: kept, GIT_WORK_TREE: kept }), root, commit, missing);
    revision.add('.git', { kind: 'link', target: () => kept });
    return revision.entries;
  }

  #isSubmoduleNow(path: string): boolean {
    const words = ['ls-files', '-z', '--stage', '--', `:(top,literal)${path}`];
    return this.#git.records(words, 'git cannot read its index').some((record) => record.startsWith(MODES.submodule));
  }

  /** Git keeps the clone of a submodule that was removed or moved, under the submodule's name. */
  #keptClone(path: string): string | undefined {
    if (!this.entries.has('.gitmodules')) return undefined;
    const failure = 'git cannot read the old .gitmodules';
    const settings = this.#git.records(['config', '-z', '--list', `--blob=${this.#tree}:.gitmodules`], failure);
    const name = settings
      .map((each) => /^submodule\.(.*)\.path\n([^]*)$/.exec(each))
      .find((match) => match?.[2] === path)?.[1];
    if (name === undefined || name.split(/[\\/]/).includes('..')) return undefined;
    const clone = join(this.#git.line(['rev-parse', '--absolute-git-dir'], failure), `modules/${name}`);
    return existsSync(clone) ? clone : undefined;
  }
}
