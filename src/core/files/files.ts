/**
 * The files of a project: what the host has, with unsaved text laid over it. The host is asked each thing once. A file
 * stays the same `SourceFile` until it changes, and everything that is worked out from a file is cached by that object.
 */
import { causeOf, InputError } from '../text/input-error.ts';
import { LIMITS } from '../text/limits.ts';
import { cached } from '../text/memoize.ts';
import type { SourceFile } from '../text/span.ts';
import type { FileText, FolderEntry, Host, PathKind } from './host.ts';
import { basename, dirname, displayPath, foldersUpFrom, isWithin, join, relative, resolve } from './paths.ts';

export const STANDARD_INPUT = '-';
export const TOO_LARGE = `larger than ${LIMITS.fileBytes / 1024 / 1024} MiB`;

export interface ReadFile {
  readonly file: SourceFile;
  /** The text is cut short. */
  readonly tooLarge: boolean;
}

export class Files {
  readonly cwd: string;
  /** Counts the changes that can alter which files a search finds. */
  listingVersion = 0;
  readonly #host: Host;
  /** Text that stands in for the host's; `undefined` for a file that was deleted. */
  readonly #edits = new Map<string, FileText | undefined>();
  readonly #read = new Map<string, ReadFile>();
  /** Files whose text was not kept, each with the pattern that it did not match. */
  readonly #passedOver = new Map<string, RegExp>();
  readonly #kinds = new Map<string, PathKind | undefined>();
  readonly #listings = new Map<string, readonly FolderEntry[]>();
  readonly #entries = new Map<string, Map<string, string | undefined>>();
  readonly #realPaths = new Map<string, string>();

  constructor(host: Host, cwd: string) {
    this.#host = host;
    this.cwd = resolve(cwd);
  }

  /** The absolute form of a path that the user gave, or `-`. */
  locate(path: string): string {
    return path === STANDARD_INPUT ? path : resolve(this.cwd, path);
  }

  /** Throws an `InputError` if the file cannot be read. */
  read(path: string): ReadFile {
    return cached(this.#read, this.locate(path), (located) => this.#readAnew(located));
  }

  /** For a search through a repository, most of whose files are of no interest and should not fill the memory. */
  readIfMatching(path: string, pattern: RegExp): ReadFile | undefined {
    if (this.#passedOver.get(path) === pattern) return undefined;
    const read = this.#read.get(path) ?? this.#readAnew(path);
    if (pattern.test(read.file.text)) return cached(this.#read, path, () => read);
    this.#passedOver.set(path, pattern);
    return undefined;
  }

  /** For a file that a command cannot do without. */
  readWhole(path: string): SourceFile {
    const { file, tooLarge } = this.read(path);
    if (tooLarge) throw new InputError(`cannot read ${file.path}: it is ${TOO_LARGE}`);
    return file;
  }

  /** For a file that need not be there. A pipe is not opened, since that would wait for a writer. */
  readIfPossible(path: string): SourceFile | undefined {
    try {
      return this.kindOf(path) === 'file' ? this.readWhole(path) : undefined;
    } catch (error) {
      if (error instanceof InputError) return undefined;
      throw error;
    }
  }

  kindOf(path: string): PathKind | undefined {
    return cached(this.#kinds, path, () => {
      if (this.#edits.has(path)) return this.#edits.get(path) === undefined ? undefined : 'file';
      return this.#host.kindOf(path) ?? (this.#addedBelow(path).length > 0 ? 'folder' : undefined);
    });
  }

  /** The path of a folder's entry, if there is one. Many folders are asked for the same few names after every edit. */
  entryNamed(folder: string, name: string): string | undefined {
    const entries = cached(this.#entries, folder, () => new Map<string, string | undefined>());
    return cached(entries, name, () => {
      const listing = this.#listings.get(folder);
      if (listing?.some((entry) => entry.name.toLowerCase() === name.toLowerCase()) === false) return undefined;
      const path = join(folder, name);
      return this.kindOf(path) === undefined ? undefined : path;
    });
  }

  /** Sorted by name. Throws the host's error if the folder cannot be read. */
  list(folder: string): readonly FolderEntry[] {
    return cached(this.#listings, folder, () => {
      const added = this.#addedBelow(folder);
      const listed = added.length > 0 && this.#host.kindOf(folder) === undefined ? [] : this.#host.list(folder);
      const entries = new Map([...added, ...listed].map((entry) => [entry.name, entry]));
      for (const [path, edit] of this.#edits)
        if (edit === undefined && dirname(path) === folder) entries.delete(basename(path));
      return [...entries.values()].sort((a, b) => (a.name < b.name ? -1 : 1));
    });
  }

  /** A file that was never saved is its own real path. */
  realPath(path: string): string {
    return cached(this.#realPaths, path, () => {
      try {
        return this.#host.realPath(path);
      } catch {
        return path;
      }
    });
  }

  /** The text stands in for the host's, under every path that leads to the file. It keeps the file's encoding. */
  setText(given: string, text: string): void {
    const path = this.locate(given);
    const previous = this.#read.get(path)?.file;
    const isNew = path !== STANDARD_INPUT && this.kindOf(path) !== 'file';
    this.#edits.set(path, { text, encoding: previous?.encoding, tooLarge: text.length > LIMITS.fileBytes });
    if (previous?.text !== text) this.#forgetText(path);
    if (isNew || basename(path) === '.gitignore') this.#forgetListings(path);
  }

  delete(given: string): void {
    const path = this.locate(given);
    this.#edits.set(path, undefined);
    this.#forgetText(path);
    this.#forgetListings(path);
  }

  /** Goes back to what the host has, for a file that was saved, closed or changed there, or for a whole folder. */
  reload(given: string): void {
    const path = this.locate(given);
    this.#edits.delete(path);
    this.#forgetText(path);
    this.#forgetListings(path);
  }

  #readAnew(path: string): ReadFile {
    const absolutePath = path === STANDARD_INPUT ? undefined : path;
    const shown = absolutePath === undefined ? '<stdin>' : displayPath(absolutePath, this.cwd);
    try {
      const edited = this.#editedAs(path);
      const found = edited === undefined ? this.#host.read(path) : this.#edits.get(edited);
      if (found === undefined) throw new Error('no such file or folder');
      const file = { path: shown, absolutePath, text: found.text, encoding: found.encoding };
      return { file, tooLarge: found.tooLarge === true };
    } catch (error) {
      throw new InputError(`cannot read ${shown}: ${causeOf(error)}`);
    }
  }

  /** The path under which a file was edited, which may be a link to it or its target. */
  #editedAs(path: string): string | undefined {
    if (this.#edits.has(path)) return path;
    return [...this.#edits.keys()].find((edited) => this.realPath(edited) === this.realPath(path));
  }

  /** The entries that unsaved files add to a folder. */
  #addedBelow(folder: string): FolderEntry[] {
    return [...this.#edits].flatMap(([path, edit]): FolderEntry[] => {
      if (edit === undefined || path === folder || path === STANDARD_INPUT || !isWithin(folder, path)) return [];
      const [name = '', ...deeper] = relative(folder, path).split('/');
      return [{ name, kind: deeper.length > 0 ? 'folder' : 'file' }];
    });
  }

  #forgetText(changed: string): void {
    const real = this.realPath(changed);
    for (const cache of [this.#read, this.#passedOver]) {
      for (const path of cache.keys())
        if (path === changed || path.startsWith(`${changed}/`) || this.realPath(path) === real) cache.delete(path);
    }
  }

  #forgetListings(changed: string): void {
    this.listingVersion++;
    const above = new Set(foldersUpFrom(changed));
    for (const cache of [this.#kinds, this.#listings, this.#entries, this.#realPaths])
      for (const path of cache.keys()) if (above.has(path) || path.startsWith(`${changed}/`)) cache.delete(path);
  }
}
