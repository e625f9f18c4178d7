/**
 * This machine's files as they would be with another revision checked out. Every file keeps its path, so links, references
 * and the config mean what they mean in the work tree. Nothing is written.
 */
import { readlinkSync } from 'node:fs';
import type { FolderEntry, Host } from '../../core/files/host.ts';
import { dirname, foldersUpFrom, isAbsolute, isWithin, join, relative, resolve } from '../../core/files/paths.ts';
import { InputError } from '../../core/text/input-error.ts';
import { cached } from '../../core/text/memoize.ts';
import { DISK, entryKindOf, fileTextOf } from '../disk.ts';
import { Git, treeOf } from './git.ts';
import { type Entry, Revision } from './revision.ts';

interface Place {
  /** With no link in it. */
  readonly path: string;
  readonly entry: Entry;
}

const MOST_LINKS = 40;

export class RevisionHost implements Host {
  /** The first time that git failed. The core takes a file that it cannot read for a missing one, which would mislead here. */
  failure: InputError | undefined;
  readonly #root: string;
  readonly #revision: Revision;
  readonly #places = new Map<string, Place | undefined>();

  constructor(base: string, cwd: string, env: NodeJS.ProcessEnv) {
    const git = new Git(cwd, env);
    this.#root = DISK.realPath(git.line(['rev-parse', '--show-toplevel'], '--base needs a git repository'));
    const missing = `git cannot list the files of ${JSON.stringify(base)}`;
    this.#revision = new Revision(git, this.#root, treeOf(git, base), missing).withUntracked();
  }

  /** Takes a path that the revision lacks from the work tree. */
  borrow(path: string): void {
    if (DISK.kindOf(path) === undefined || this.kindOf(path) !== undefined) return;
    const real = DISK.realPath(path);
    if (isWithin(this.#root, real)) this.#revision.add(relative(this.#root, real), { kind: 'untracked' });
    this.#places.clear();
  }

  /** Whether a path leads to what no revision holds: out of the repository, or to a file that git ignores. */
  isUntracked(path: string): boolean {
    const place = this.#find(path);
    return place?.entry.kind === 'untracked' && !isWithin(place.path, this.#root);
  }

  read(path: string): ReturnType<Host['read']> {
    const { path: real, entry } = this.#mustFind(path);
    if (entry.kind === 'untracked') return DISK.read(real);
    if (entry.kind !== 'file') throw new Error('it is a folder');
    return fileTextOf(this.#fromGit(entry.bytes));
  }

  list(folder: string): readonly FolderEntry[] {
    const { path, entry } = this.#mustFind(folder);
    if (entry.kind === 'untracked') return DISK.list(path);
    if (entry.kind !== 'folder') throw new Error('it is not a folder');
    return [...this.#fromGit(entry.entries)].flatMap(([name, each]) => {
      const kind = each.kind === 'untracked' ? entryKindOf(join(path, name)) : each.kind;
      return kind === undefined ? [] : [{ name, kind }];
    });
  }

  kindOf(path: string): ReturnType<Host['kindOf']> {
    const place = this.#find(path);
    if (place?.entry.kind === 'untracked') return DISK.kindOf(place.path);
    return place?.entry.kind === 'link' ? undefined : place?.entry.kind;
  }

  realPath(path: string): string {
    return this.#mustFind(path).path;
  }

  #fromGit<Value>(ask: () => Value): Value {
    try {
      return ask();
    } catch (error) {
      if (error instanceof InputError) this.failure ??= error;
      throw error;
    }
  }

  #mustFind(path: string): Place {
    const place = this.#find(path);
    if (place === undefined) throw new Error('no such file or folder');
    return place;
  }

  /** Follows each link on the way, whether it is in the revision or on the disk. */
  #find(path: string, links = { left: MOST_LINKS }): Place | undefined {
    return cached(this.#places, path, () => {
      const folder = dirname(path);
      if (folder === path) return this.#onDisk(path);
      const parent = this.#find(folder, links);
      return parent && this.#step(parent, relative(folder, path), links);
    });
  }

  #step(parent: Place, name: string, links: { left: number }): Place | undefined {
    if (name === '..') return this.#find(dirname(parent.path), links);
    const path = join(parent.path, name);
    const { entry: holder } = parent;
    if (holder.kind !== 'untracked' && holder.kind !== 'folder') return undefined;
    const known = holder.kind === 'folder' ? this.#fromGit(holder.entries).get(name) : holder;
    const entry = known?.kind === 'untracked' ? this.#onDisk(path)?.entry : known;
    if (entry?.kind !== 'link') return entry && { path, entry };
    if (links.left-- <= 0) return undefined;
    const target = this.#fromGit(entry.target);
    const top = foldersUpFrom(resolve(parent.path, target)).at(-1) ?? '/';
    // A `..` after a link starts from where that link leads, so the target cannot be tidied first.
    const parts = (isAbsolute(target) ? target.slice(top.length) : target)
      .split('/')
      .filter((part) => part !== '' && part !== '.');
    return parts.reduce<Place | undefined>(
      (reached, part) => reached && this.#step(reached, part, links),
      isAbsolute(target) ? this.#find(top) : parent,
    );
  }

  #onDisk(path: string): Place | undefined {
    if (path === this.#root) return { path, entry: { kind: 'folder', entries: () => this.#revision.entries } };
    const kind = entryKindOf(path);
    return (
      kind && { path, entry: kind === 'link' ? { kind, target: () => readlinkSync(path) } : { kind: 'untracked' } }
    );
  }
}
