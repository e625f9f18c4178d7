import { type Dirent, readdirSync, realpathSync, type Stats, statSync } from 'node:fs';
import { relative, resolve, sep } from 'node:path';
import type picomatch from 'picomatch';
import { gitignoreIn, gitignoresAbove, type IgnoreList, isIgnored } from './gitignore.ts';
import { causeOf, InputError } from '../text/input-error.ts';
import { displayPath, STANDARD_INPUT, toSlashes } from './read-file.ts';

export interface FoundFile {
  /** Absolute, or `-`. */
  readonly path: string;
  /** The user gave this very file, so it is read whatever it holds. */
  readonly named: boolean;
}

export interface Search {
  readonly cwd: string;
  /** The config's ignored paths. Unlike `.gitignore`, they hold for named files too, as a hook passes them. */
  readonly ignored?: IgnoreList;
  readonly onUnreadable?: (path: string, cause: string) => void;
}

const DATA_FILE = /\.(?:ya?ml(?:\.j2)?|json)$/i;
const NEVER_SEARCHED = new Set(['.git', 'node_modules']);

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path);
  } catch {
    return undefined;
  }
}

/** As `join`, for a folder that is already normal. */
function childOf(folder: string, name: string): string {
  return folder.endsWith(sep) ? folder + name : folder + sep + name;
}

class Finder {
  /** By real path, so that a file reached through links is read once and a loop of links ends. */
  readonly found = new Map<string, FoundFile>();
  readonly #search: Search;

  constructor(search: Search) {
    this.#search = search;
  }

  #isExcluded(path: string, isFolder: boolean): boolean {
    return this.#search.ignored !== undefined && isIgnored([this.#search.ignored], path, isFolder);
  }

  addNamed(path: string, isPipe: boolean): void {
    if (!this.#isExcluded(path, false))
      this.found.set(isPipe ? path : realpathSync.native(path), { path, named: true });
  }

  /** Returns how many files were wanted, counting those found before. */
  addFolder(root: string, wanted: (path: string) => boolean): number {
    const above = gitignoresAbove(root);
    // Asking for an ignored folder overrides the lists that ignore it.
    const pending = [{ folder: root, lists: isIgnored(above, root, true) ? [] : above }];
    const behindLinks: typeof pending = [];
    const visited = new Set<string>();
    let count = 0;
    for (let next = pending.pop(); next !== undefined; next = pending.pop() ?? behindLinks.shift()) {
      const { folder } = next;
      const realFolder = realpathSync.native(folder);
      if (visited.has(realFolder)) continue;
      visited.add(realFolder);
      const entries = this.#entriesOf(folder);
      const lists = entries.some(({ name }) => name === '.gitignore')
        ? [...next.lists, ...gitignoreIn(folder)]
        : next.lists;
      for (const entry of entries) {
        const path = childOf(folder, entry.name);
        const isLink = entry.isSymbolicLink();
        const target = isLink ? statOf(path) : entry;
        const isFolder = target?.isDirectory() === true;
        if (isFolder ? NEVER_SEARCHED.has(entry.name) : target?.isFile() !== true || !wanted(path)) continue;
        if (isIgnored(lists, path, isFolder) || this.#isExcluded(path, isFolder)) continue;
        if (isFolder) {
          (isLink ? behindLinks : pending).push({ folder: path, lists });
          continue;
        }
        count++;
        const realPath = isLink ? realpathSync.native(path) : childOf(realFolder, entry.name);
        const known = this.found.get(realPath);
        if (known === undefined || (!known.named && path === realPath))
          this.found.set(realPath, { path, named: false });
      }
    }
    return count;
  }

  addGlob(pattern: string): void {
    const glob = require('picomatch') as typeof picomatch;
    const parts = glob.scan(toSlashes(pattern));
    const root = resolve(this.#search.cwd, parts.base);
    if (!parts.isGlob) throw new InputError(`cannot read ${pattern}: no such file or folder`);
    const matches = glob([parts.glob, `${parts.glob}/**`], { dot: true });
    const wanted = (path: string): boolean => DATA_FILE.test(path) && matches(toSlashes(relative(root, path)));
    if (statOf(root)?.isDirectory() !== true || this.addFolder(root, wanted) === 0) {
      throw new InputError(`no YAML or JSON file matches ${pattern}`);
    }
  }

  #entriesOf(folder: string): Dirent[] {
    try {
      return readdirSync(folder, { withFileTypes: true }).sort((a, b) => (a.name < b.name ? -1 : 1));
    } catch (error) {
      this.#search.onUnreadable?.(displayPath(folder, this.#search.cwd), causeOf(error));
      return [];
    }
  }
}

/** Expands files, folders, globs and `-` into files, sorted by path. */
export function findFiles(paths: readonly string[], search: Search): FoundFile[] {
  const finder = new Finder(search);
  for (const given of paths) {
    const path = resolve(search.cwd, given);
    const stats = given === STANDARD_INPUT ? undefined : statOf(path);
    if (given === STANDARD_INPUT) finder.found.set(given, { path: given, named: true });
    else if (stats === undefined) finder.addGlob(given);
    else if (stats.isDirectory()) finder.addFolder(path, (each) => DATA_FILE.test(each));
    else finder.addNamed(path, !stats.isFile());
  }
  return [...finder.found.values()].sort((a, b) => (a.path < b.path ? -1 : 1));
}
