import type { Files } from '../files/files.ts';
import { repositoryRoot } from '../files/gitignore.ts';
import { dirname, foldersUpFrom, isWithin, join, resolve } from '../files/paths.ts';
import { cached } from '../text/memoize.ts';
import type { SourceFile } from '../text/span.ts';
import { type Address, isVariable } from './address.ts';
import { type Checkout, readCheckout } from './checkout.ts';
import { meansCheckout } from './git-reference.ts';

/** Which file a reference points to by its path. The answers hold until a file is added, removed or reloaded. */
export class LocalPaths {
  readonly files: Files;
  readonly #given: readonly string[];
  readonly #roots = new Map<string, string[]>();
  readonly #gitTargets = new Map<string, string | undefined>();
  readonly #checkouts = new Map<string, Checkout>();

  /** `givenPaths` are what the user pointed at, which bounds a checkout that has no `.git`. */
  constructor(files: Files, givenPaths: readonly string[]) {
    this.files = files;
    this.#given = [files.cwd, ...givenPaths.map((path) => resolve(files.cwd, path))];
  }

  /** The file at `path` below `base`, unless `..` or a link leads out of `root`. */
  fileWithin(root: string, path: string, base = root): string | undefined {
    const { files } = this;
    const joined = join(base, path);
    const isFile = isWithin(root, joined) && files.kindOf(joined) === 'file';
    return isFile && isWithin(files.realPath(root), files.realPath(joined)) ? joined : undefined;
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
