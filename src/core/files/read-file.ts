import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { isAbsolute, relative, resolve, sep } from 'node:path';
import { decode } from '../../host/encoding.ts';
import { causeOf, errorCode, InputError } from '../text/input-error.ts';
import { LIMITS } from '../text/limits.ts';
import type { SourceFile } from '../text/span.ts';

export const STANDARD_INPUT = '-';
const CHUNK_BYTES = 64 * 1024;

export function toSlashes(path: string): string {
  return sep === '/' ? path : path.replaceAll(sep, '/');
}

/** Relative where that is no longer, since findings are easier to read and to match that way. */
export function displayPath(absolutePath: string, cwd: string): string {
  if (absolutePath.startsWith(cwd + sep)) return toSlashes(absolutePath.slice(cwd.length + 1));
  const fromHere = relative(cwd, absolutePath) || '.';
  const leavesFolder = fromHere.startsWith('..') || isAbsolute(fromHere);
  return toSlashes(leavesFolder && absolutePath.length < fromHere.length ? absolutePath : fromHere);
}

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

/** Reads a file or, for `-`, standard input. A file over the size limit comes back cut short. */
export function readSource(path: string, cwd: string): { file: SourceFile; tooLarge: boolean } {
  const absolutePath = path === STANDARD_INPUT ? undefined : resolve(cwd, path);
  const shown = absolutePath === undefined ? '<stdin>' : displayPath(absolutePath, cwd);
  let descriptor = 0;
  try {
    if (absolutePath !== undefined) descriptor = openSync(absolutePath, 'r');
    const bytes = readBounded(descriptor);
    return { file: { path: shown, absolutePath, ...decode(bytes) }, tooLarge: bytes.length > LIMITS.fileBytes };
  } catch (error) {
    throw new InputError(`cannot read ${shown}: ${causeOf(error)}`);
  } finally {
    if (descriptor !== 0) closeSync(descriptor);
  }
}

export const TOO_LARGE = `larger than ${LIMITS.fileBytes / 1024 / 1024} MiB`;

/** For a file that a command cannot do without. */
export function readWholeSource(path: string, cwd: string): SourceFile {
  const { file, tooLarge } = readSource(path, cwd);
  if (tooLarge) throw new InputError(`cannot read ${file.path}: it is ${TOO_LARGE}`);
  return file;
}
