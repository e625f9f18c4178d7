import type { Files } from '../files/files.ts';
import { repositoryRoot } from '../files/gitignore.ts';
import { dirname, displayPath, foldersUpFrom, isWithin, join, resolve } from '../files/paths.ts';
import type { Resource } from '../tekton/model.ts';
import { InputError } from '../text/input-error.ts';
import { cached } from '../text/memoize.ts';
import type { SourceFile } from '../text/span.ts';
import { type Address, isVariable } from './address.ts';
import { type Checkout, readCheckout } from './checkout.ts';
import { listFiles, loadContents } from './contents.ts';
import { meansCheckout } from './git-reference.ts';
import { definitionIn, type Lookup } from './lookup.ts';

/** Opens the files that references point to by path, each once, whether or not they are being checked. */
export class LocalFiles {
  readonly files: Files;
  readonly #given: readonly string[];
  readonly #resources = new Map<string, Resource[]>();
  readonly #roots = new Map<string, string[]>();
  readonly #gitTargets = new Map<string, string | undefined>();
  readonly #checkouts = new Map<string, Checkout>();

  constructor(files: Files, givenPaths: readonly string[], known: readonly Resource[]) {
    this.files = files;
    this.#given = [files.cwd, ...givenPaths.map((path) => resolve(files.cwd, path))];
    for (const resource of known) {
      const { absolutePath } = resource.file;
      if (absolutePath !== undefined) cached(this.#resources, absolutePath, () => []).push(resource);
    }
  }

  /** The file at `path` below `base`, unless `..` or a link leads out of `root`. */
  fileWithin(root: string, path: string, base = root): string | undefined {
    const { files } = this;
    const joined = join(base, path);
    const isFile = isWithin(root, joined) && files.kindOf(joined) === 'file';
    return isFile && isWithin(files.realPath(root), files.realPath(joined)) ? joined : undefined;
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

  /** The checkout's file that a git reference means. `isFromProject` is false for a reference that was itself fetched. */
  gitTarget(address: Address, from: SourceFile, isFromProject: boolean): string | undefined {
    const path = address.params.get('pathInRepo');
    if (path === undefined || isVariable(path)) return undefined;
    for (const root of this.#rootsOf(from)) {
      const target = cached(this.#gitTargets, `${root}\0${path}`, () => this.fileWithin(root, path));
      if (target === undefined) continue;
      const checkout = cached(this.#checkouts, root, () => readCheckout(this.files, root));
      return meansCheckout(address, root, checkout, isFromProject) ? target : undefined;
    }
    return undefined;
  }

  /** The file that an annotation names: from the checkout's root, or else from the annotated file. */
  annotationTarget(path: string, from: SourceFile): string | undefined {
    const roots = this.#rootsOf(from);
    const fromRoots = roots.map((root) => this.fileWithin(root, path));
    const outermost = roots.at(-1);
    return fromRoots.find(Boolean) ?? (outermost && this.fileWithin(outermost, path, this.#folderOf(from)));
  }

  #folderOf({ absolutePath }: SourceFile): string {
    return absolutePath === undefined ? this.files.cwd : dirname(absolutePath);
  }

  /** With no `.git`, the root can be any folder above the file that is within what the user pointed at. */
  #rootsOf(file: SourceFile): string[] {
    return cached(this.#roots, this.#folderOf(file), (folder) => {
      const root = repositoryRoot(this.files, folder);
      if (root !== undefined) return [root];
      return foldersUpFrom(folder).filter((each) => this.#given.some((given) => isWithin(given, each)));
    });
  }
}
