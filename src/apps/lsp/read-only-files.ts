/** Editors open files, so a fetched definition and a rule's manual are written out when they are first pointed at. */
import { createHash } from 'node:crypto';
import { existsSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { resolve } from '../../core/files/paths.ts';
import { cacheFolder } from '../../host/cache-folder.ts';
import { writeFileAtomically } from '../../host/write-file.ts';

export class ReadOnlyFiles {
  #folder: string | undefined;

  #ownFolder(): string {
    const cache = cacheFolder(process.env, process.cwd());
    if (cache !== undefined) return resolve(cache, 'editor');
    const scratch = mkdtempSync(resolve(tmpdir(), 'plumbline-'));
    process.once('exit', () => rmSync(scratch, { recursive: true, force: true }));
    return scratch;
  }

  has(path: string): boolean {
    return this.#folder !== undefined && path.startsWith(`${this.#folder}/`);
  }

  /** Nothing if it cannot be written. */
  pathOf(name: string, text: string): string | undefined {
    try {
      this.#folder ??= this.#ownFolder();
      const path = `${this.#folder}/${createHash('sha256').update(text).digest('hex').slice(0, 16)}/${name.replace(/[^\w.-]/g, '-').slice(-80)}`;
      // A definition may come from a private repository.
      if (!existsSync(path)) writeFileAtomically(path, text, { overwrite: true, mode: 0o400 });
      return path;
    } catch {
      return undefined;
    }
  }
}
