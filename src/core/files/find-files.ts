/** Expands the files, folders and globs that a user gives. */
import type picomatch from 'picomatch';
import { causeOf, InputError } from '../text/input-error.ts';
import { type Files, STANDARD_INPUT } from './files.ts';
import { gitignoreIn, gitignoresAbove, type IgnoreList, isIgnored } from './gitignore.ts';
import type { FolderEntry } from './host.ts';
import { displayPath, join, relative, resolve } from './paths.ts';

export interface FoundFile {
  /** Absolute, or `-`. */
  readonly path: string;
  /** The user gave this very file, so it is read whatever it holds. */
  readonly named: boolean;
  /** It is in a folder named `testdata`, and the user gave neither that folder nor a path within it. */
  readonly isTestData?: boolean;
}

export interface Search {
  /** The config's ignored paths. Unlike `.gitignore`, they hold for named files too, as a hook passes them. */
  readonly ignored?: IgnoreList;
  readonly onUnreadable?: (path: string, cause: string) => void;
}

const DATA_FILE = /\.(?:ya?ml(?:\.j2)?|json)$/i;
const NEVER_SEARCHED = new Set(['.git', 'node_modules']);

const TEST_DATA = 'testdata';

class Finder {
  /** By real path, so that a file reached through links is read once and a loop of links ends. */
  readonly found = new Map<string, FoundFile>();
  readonly #files: Files;
  readonly #search: Search;

  constructor(files: Files, search: Search) {
    this.#files = files;
    this.#search = search;
  }

  #isExcluded(path: string, isFolder: boolean): boolean {
    return this.#search.ignored !== undefined && isIgnored([this.#search.ignored], path, isFolder);
  }

  addNamed(path: string, isPipe: boolean): void {
    if (!this.#isExcluded(path, false))
      this.found.set(isPipe ? path : this.#files.realPath(path), { path, named: true });
  }

  /** Returns how many files were wanted, counting those found before. */
  addFolder(root: string, wanted: (path: string) => boolean, wantsTestData = false): number {
    const above = gitignoresAbove(this.#files, root);
    // Asking for an ignored folder overrides the lists that ignore it.
    const pending = [{ folder: root, lists: isIgnored(above, root, true) ? [] : above }];
    const behindLinks: typeof pending = [];
    const visited = new Set<string>();
    let count = 0;
    for (let next = pending.pop(); next !== undefined; next = pending.pop() ?? behindLinks.shift()) {
      const { folder } = next;
      const realFolder = this.#files.realPath(folder);
      if (visited.has(realFolder)) continue;
      visited.add(realFolder);
      const entries = this.#entriesOf(folder);
      const lists = entries.some(({ name }) => name === '.gitignore')
        ? [...next.lists, ...gitignoreIn(this.#files, folder)]
        : next.lists;
      for (const entry of entries) {
        const path = join(folder, entry.name);
        const isLink = entry.kind === 'link';
        const kind = isLink ? this.#files.kindOf(path) : entry.kind;
        const isFolder = kind === 'folder';
        if (isFolder ? NEVER_SEARCHED.has(entry.name) : kind !== 'file' || !wanted(path)) continue;
        if (isIgnored(lists, path, isFolder) || this.#isExcluded(path, isFolder)) continue;
        if (isFolder) {
          (isLink ? behindLinks : pending).push({ folder: path, lists });
          continue;
        }
        count++;
        const realPath = isLink ? this.#files.realPath(path) : join(realFolder, entry.name);
        const known = this.found.get(realPath);
        const isWanted = wantsTestData || (known !== undefined && known.isTestData !== true);
        const isTestData = !isWanted && path.includes(`/${TEST_DATA}/`, root.length - 1);
        if (known === undefined || (!known.named && path === realPath))
          this.found.set(realPath, { path, named: false, isTestData });
      }
    }
    return count;
  }

  addGlob(pattern: string): void {
    const glob = require('picomatch') as typeof picomatch;
    // On Windows a backslash divides folders, and elsewhere it escapes a character.
    const parts = glob.scan(this.#files.cwd.startsWith('/') ? pattern : pattern.replaceAll('\\', '/'));
    const root = resolve(this.#files.cwd, parts.base);
    if (!parts.isGlob) throw new InputError(`cannot read ${pattern}: no such file or folder`);
    const matches = glob([parts.glob, `${parts.glob}/**`], { dot: true });
    const wanted = (path: string): boolean => DATA_FILE.test(path) && matches(relative(root, path));
    if (this.#files.kindOf(root) !== 'folder' || this.addFolder(root, wanted, parts.glob.includes(TEST_DATA)) === 0) {
      throw new InputError(`no YAML or JSON file matches ${pattern}`);
    }
  }

  #entriesOf(folder: string): readonly FolderEntry[] {
    try {
      return this.#files.list(folder);
    } catch (error) {
      this.#search.onUnreadable?.(displayPath(folder, this.#files.cwd), causeOf(error));
      return [];
    }
  }
}

/** Sorted by path. */
export function findFiles(files: Files, paths: readonly string[], search: Search = {}): FoundFile[] {
  const finder = new Finder(files, search);
  for (const given of paths) {
    const path = files.locate(given);
    const kind = path === STANDARD_INPUT ? undefined : files.kindOf(path);
    if (path === STANDARD_INPUT) finder.found.set(path, { path, named: true });
    else if (kind === undefined) finder.addGlob(given);
    else if (kind === 'folder') finder.addFolder(path, (each) => DATA_FILE.test(each));
    else finder.addNamed(path, kind === 'other');
  }
  return [...finder.found.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
}
