/** The one folder that holds everything a run makes. Nothing outside it is ever deleted. */
import {
  chmodSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readdirSync,
  realpathSync,
  rmSync,
  statSync,
  symlinkSync,
} from 'node:fs';
import { rm } from 'node:fs/promises';
import { dirname, join } from 'node:path';
import { causeOf, InputError } from '../../core/text/input-error.ts';

/** Makes a folder and any parents that it lacks. Unless a mode is given, they get that of the folder they are made in. */
export function makeFolder(path: string, mode?: number): string {
  const first = mkdirSync(path, { recursive: true });
  if (first === undefined) return path;
  const wanted = mode ?? statSync(dirname(first)).mode & 0o777;
  for (let made = path; made.length >= first.length; made = dirname(made)) chmodSync(made, wanted);
  return path;
}

/** A folder that any user of a container can write in. */
export function makeOpenFolder(path: string): string {
  return makeFolder(path, 0o777);
}

function makeWritable(folder: string): void {
  chmodSync(folder, 0o700);
  for (const entry of readdirSync(folder, { withFileTypes: true }))
    if (entry.isDirectory()) makeWritable(join(folder, entry.name));
}

/** Returns whether the folder is gone. It copes with read-only folders, such as those of Go's module cache. */
function removeFolder(folder: string): boolean {
  for (const prepare of [undefined, makeWritable]) {
    try {
      prepare?.(folder);
      rmSync(folder, { recursive: true, force: true });
      return true;
    } catch {
      continue;
    }
  }
  return !existsSync(folder);
}

export class Scratch {
  /** Only its owner can enter it, which protects the world-writable folders inside. */
  readonly root: string;
  readonly #removals: Promise<void>[] = [];
  readonly #aliases = new Map<string, string>();
  #count = 0;

  constructor(parent: string) {
    try {
      this.root = realpathSync.native(mkdtempSync(join(parent, 'plumbline-run-')));
    } catch (error) {
      throw new InputError(`cannot make a scratch folder in ${parent}: ${causeOf(error)}`, {
        help: 'point TMPDIR at a folder that you can write in',
      });
    }
  }

  /** An unused path in the scratch folder. The label only helps someone who looks around after `--keep`. */
  newPath(label: string): string {
    return join(this.root, `${++this.#count}-${label.replace(/[^\w-]+/g, '-').slice(0, 60)}`);
  }

  /**
   * A second path to a file or folder, valid for the whole run. It is a symbolic link, so removing the scratch folder
   * leaves the target alone.
   */
  aliasOf(path: string): string {
    let alias = this.#aliases.get(path);
    if (alias === undefined) {
      const link = this.newPath('link');
      symlinkSync(path, link);
      // Given the bare link, find, cp and tar would act on it and not on the folder.
      alias = statSync(path).isDirectory() ? `${link}/.` : link;
      this.#aliases.set(path, alias);
    }
    return alias;
  }

  /**
   * Removes a subfolder in the background, since that can take longer than a short task. Whatever cannot be removed now
   * is left to `remove`.
   */
  discard(path: string): void {
    this.#removals.push(rm(path, { recursive: true, force: true }).catch(() => undefined));
  }

  /** Returns whether the scratch folder is gone. */
  async remove(): Promise<boolean> {
    await Promise.all(this.#removals);
    return removeFolder(this.root);
  }
}
