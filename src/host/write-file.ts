import {
  chmodSync,
  existsSync,
  linkSync,
  mkdirSync,
  realpathSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { causeOf, InputError } from '../core/text/input-error.ts';

/** Writes a whole file or nothing. A replaced file keeps its mode, and a link to it stays a link. */
export function writeFileAtomically(
  path: string,
  content: string | Uint8Array,
  options: { overwrite: boolean; mode?: number } = { overwrite: true },
): void {
  const replaces = options.overwrite && existsSync(path);
  let draft: string | undefined;
  try {
    // A device or pipe, such as /dev/stdout, cannot be renamed over.
    if (replaces && !statSync(path).isFile()) return writeFileSync(path, content);
    const target = replaces ? realpathSync(path) : path;
    mkdirSync(dirname(target), { recursive: true });
    draft = join(dirname(target), `.${basename(target).slice(0, 100)}.${process.pid}.tmp`);
    writeFileSync(draft, content, { flush: true, mode: options.mode });
    if (replaces && options.mode === undefined) chmodSync(draft, statSync(target).mode);
    // Unlike a rename, a link fails if the name is taken.
    if (options.overwrite) renameSync(draft, target);
    else linkSync(draft, target);
  } catch (error) {
    throw new InputError(`cannot write ${path}: ${causeOf(error)}`);
  } finally {
    if (draft !== undefined) rmSync(draft, { force: true });
  }
}
