/** This machine's files, for the core and for commands that read one file. */
import {
  closeSync,
  type Dirent,
  fstatSync,
  lstatSync,
  openSync,
  readdirSync,
  readSync,
  realpathSync,
  type Stats,
  statSync,
} from 'node:fs';
import { Files, STANDARD_INPUT } from '../core/files/files.ts';
import type { FileText, FolderEntry, Host, PathKind } from '../core/files/host.ts';
import { resolve } from '../core/files/paths.ts';
import { errorCode } from '../core/text/input-error.ts';
import { LIMITS } from '../core/text/limits.ts';
import type { SourceFile } from '../core/text/span.ts';
import { decode } from './encoding.ts';

const CHUNK_BYTES = 64 * 1024;

function readChunk(descriptor: number, buffer: Buffer): number {
  for (;;) {
    try {
      return readSync(descriptor, buffer);
    } catch (error) {
      if (errorCode(error) === 'EOF') return 0;
      if (errorCode(error) !== 'EAGAIN') throw error;
      // A pipe that another process left non-blocking has nothing yet.
      Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 5);
    }
  }
}

/** Reads to the end, or to just past the size limit: a pipe does not tell its size. */
function readBounded(descriptor: number): Buffer {
  const { size } = fstatSync(descriptor);
  const chunks: Buffer[] = [];
  for (let total = 0; total <= LIMITS.fileBytes && (size === 0 || total < size);) {
    const buffer = Buffer.allocUnsafe(Math.min(size || CHUNK_BYTES, LIMITS.fileBytes + 1));
    const length = readChunk(descriptor, buffer);
    if (length === 0) break;
    chunks.push(buffer.subarray(0, length));
    total += length;
  }
  return chunks.length === 1 && chunks[0] !== undefined ? chunks[0] : Buffer.concat(chunks);
}

export function readBytes(path: string): Buffer {
  const descriptor = path === STANDARD_INPUT ? 0 : openSync(path, 'r');
  try {
    return readBounded(descriptor);
  } finally {
    if (descriptor !== 0) closeSync(descriptor);
  }
}

export function fileTextOf(bytes: Buffer): FileText {
  return { ...decode(bytes), tooLarge: bytes.length > LIMITS.fileBytes };
}

export function statOf(path: string): Stats | undefined {
  try {
    return statSync(path, { throwIfNoEntry: false });
  } catch {
    return undefined;
  }
}

function kindOf(entry: Stats | Dirent): PathKind {
  if (entry.isDirectory()) return 'folder';
  return entry.isFile() ? 'file' : 'other';
}

/** Does not follow a link. */
export function entryKindOf(path: string): FolderEntry['kind'] | undefined {
  try {
    const stats = lstatSync(path);
    return stats.isSymbolicLink() ? 'link' : kindOf(stats);
  } catch {
    return undefined;
  }
}

export const DISK: Host = {
  read: (path) => fileTextOf(readBytes(path)),
  list: (folder) =>
    readdirSync(folder, { withFileTypes: true }).map((entry) => ({
      name: entry.name,
      kind: entry.isSymbolicLink() ? 'link' : kindOf(entry),
    })),
  kindOf(path) {
    const stats = statOf(path);
    return stats && kindOf(stats);
  },
  realPath: (path) => resolve(realpathSync.native(path)),
};

export function filesOnDisk(cwd: string): Files {
  return new Files(DISK, cwd);
}

/** For a file that a command cannot do without. */
export function readWholeSource(path: string, cwd: string): SourceFile {
  return filesOnDisk(cwd).readWhole(path);
}
