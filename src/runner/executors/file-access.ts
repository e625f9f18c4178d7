/**
 * Reaches the files of this machine that steps work on. What a container makes can belong to another user, such as
 * root, so whatever is denied to us is asked of the container engine.
 */
import {
  closeSync,
  constants,
  fstatSync,
  lstatSync,
  openSync,
  readlinkSync,
  readSync,
  realpathSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import { errorCode } from '../../core/text/input-error.ts';
import type { TarEntry } from '../../host/tar.ts';
import { makeFolder } from './scratch.ts';

export type Entry = Pick<TarEntry, 'kind' | 'mode' | 'link'>;

export interface OpenFile {
  write(content: string | Buffer): void;
  close(): void;
}

/** The same work, done with the container engine's rights. No folder in a path is a symbolic link. */
export interface EngineAccess {
  /** A file's content is cut after `mostBytes`. */
  entryAt(path: string, mostBytes?: number): TarEntry | undefined;
  /** Makes `path` below `parent`, which exists. */
  makeFolder(parent: string, path: string, mode: number): void;
  /** Copies a file of ours to `path`. */
  copyIn(ours: string, path: string): void;
  copyOut(path: string, ours: string): void;
  /** An unused path for a file of ours. */
  newPath(): string;
}

const { O_RDONLY, O_WRONLY, O_CREAT, O_NONBLOCK, O_NOFOLLOW, O_APPEND, O_TRUNC } = constants;
export const MOST_LINKS = 40;

function ownEntryAt(path: string): Entry {
  const stats = lstatSync(path);
  if (stats.isSymbolicLink()) return { kind: 'link', mode: stats.mode, link: readlinkSync(path) };
  return { kind: stats.isFile() ? 'file' : stats.isDirectory() ? 'folder' : 'other', mode: stats.mode, link: '' };
}

/** Opening never blocks, since a step may have put a named pipe in the file's place. */
function ownRead(path: string, mostBytes: number): Buffer | undefined {
  const descriptor = openSync(path, O_RDONLY | O_NONBLOCK | O_NOFOLLOW);
  try {
    const stats = fstatSync(descriptor);
    if (!stats.isFile()) return undefined;
    const bytes = Buffer.alloc(Math.min(stats.size, mostBytes));
    return bytes.subarray(0, readSync(descriptor, bytes));
  } finally {
    closeSync(descriptor);
  }
}

function ownOpen(path: string, appends: boolean): OpenFile {
  const descriptor = openSync(
    path,
    O_WRONLY | O_CREAT | O_NONBLOCK | O_NOFOLLOW | (appends ? O_APPEND : O_TRUNC),
    0o644,
  );
  return { write: (content) => writeFileSync(descriptor, content), close: () => closeSync(descriptor) };
}

export class FileAccess {
  readonly #engine: EngineAccess | undefined;

  constructor(engine?: EngineAccess) {
    this.#engine = engine;
  }

  #unlessDenied<Result>(own: () => Result, throughEngine: (engine: EngineAccess) => Result): Result {
    try {
      return own();
    } catch (error) {
      if (this.#engine === undefined || errorCode(error) !== 'EACCES') throw error;
      return throughEngine(this.#engine);
    }
  }

  /** As `#unlessDenied`, for a question about a file that need not be there. */
  #ifThere<Result>(own: () => Result, throughEngine: (engine: EngineAccess) => Result): Result | undefined {
    try {
      return this.#unlessDenied(own, throughEngine);
    } catch (error) {
      if (errorCode(error) === undefined) throw error;
      return undefined;
    }
  }

  /** A symbolic link is not followed. */
  entryAt(path: string): Entry | undefined {
    return this.#ifThere<Entry | undefined>(
      () => ownEntryAt(path),
      (engine) => engine.entryAt(path),
    );
  }

  /** Anything but a regular file counts as absent. */
  read(path: string, mostBytes: number): Buffer | undefined {
    return this.#ifThere(
      () => ownRead(path, mostBytes),
      (engine) => {
        const entry = engine.entryAt(path, mostBytes);
        return entry?.kind === 'file' ? entry.content.subarray(0, mostBytes) : undefined;
      },
    );
  }

  /** The path with every link followed, if something is there. */
  realPath(path: string, linksLeft = MOST_LINKS): string | undefined {
    return this.#ifThere(
      () => realpathSync.native(path),
      () => {
        const folder = this.realPath(dirname(path), linksLeft);
        if (folder === undefined || linksLeft === 0) return undefined;
        const real = join(folder, basename(path));
        const entry = this.entryAt(real);
        return entry?.kind === 'link' ? this.realPath(resolve(folder, entry.link), linksLeft - 1) : entry && real;
      },
    );
  }

  /** Makes a folder and any parents that it lacks, with the mode of the folder that they are made in. */
  makeFolder(path: string): void {
    this.#unlessDenied(
      () => void makeFolder(path),
      (engine) => {
        let parent = path;
        let entry: Entry | undefined;
        while ((entry = this.entryAt(parent)) === undefined && parent !== '/') parent = dirname(parent);
        if (parent !== path) engine.makeFolder(parent, path, (entry?.mode ?? 0o755) & 0o777);
      },
    );
  }

  /** Where the engine must do the writing, the text arrives once the file is closed. */
  open(path: string, { appends }: { appends: boolean }): OpenFile {
    return this.#unlessDenied(
      () => ownOpen(path, appends),
      (engine) => {
        const draft = engine.newPath();
        if (appends && this.entryAt(path)?.kind === 'file') engine.copyOut(path, draft);
        const file = ownOpen(draft, true);
        return {
          write: (content) => file.write(content),
          close() {
            file.close();
            engine.copyIn(draft, path);
          },
        };
      },
    );
  }
}
