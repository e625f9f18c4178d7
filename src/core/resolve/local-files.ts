import type { Files } from '../files/files.ts';
import { displayPath } from '../files/paths.ts';
import type { Resource } from '../tekton/model.ts';
import { InputError } from '../text/input-error.ts';
import { cached } from '../text/memoize.ts';
import type { Address } from './address.ts';
import { listFiles, loadContents } from './contents.ts';
import type { LocalPaths } from './local-paths.ts';
import { definitionIn, type Lookup } from './lookup.ts';

/** Opens the files that references point to by path, each once, whether or not they are being checked. */
export class LocalFiles {
  readonly files: Files;
  readonly paths: LocalPaths;
  readonly #resources = new Map<string, Resource[]>();

  constructor(paths: LocalPaths, known: readonly Resource[]) {
    this.files = paths.files;
    this.paths = paths;
    for (const resource of known) {
      const { absolutePath } = resource.file;
      if (absolutePath !== undefined) cached(this.#resources, absolutePath, () => []).push(resource);
    }
  }

  /** What a file or folder holds. */
  resourcesAt(path: string): readonly Resource[] {
    return cached(this.#resources, path, () => {
      try {
        return [...loadContents(this.files, listFiles(this.files, [path])).resources];
      } catch (error) {
        if (error instanceof InputError) return [];
        throw error;
      }
    });
  }

  definitionAt(path: string, wanted: Pick<Address, 'kind' | 'name'>): Lookup<Resource> {
    return definitionIn(this.resourcesAt(path), wanted, displayPath(path, this.files.cwd));
  }
}
