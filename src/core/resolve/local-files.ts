import { realpathSync, statSync } from 'node:fs';
import { dirname, isAbsolute, join, relative, resolve, sep } from 'node:path';
import { foldersUpFrom, repositoryRoot } from '../files/gitignore.ts';
import { InputError } from '../text/input-error.ts';
import { displayPath } from '../files/read-file.ts';
import type { SourceFile } from '../text/span.ts';
import type { Resource } from '../tekton/model.ts';
import { loadContents } from './contents.ts';
import { type Address, isVariable } from './address.ts';
import { type Checkout, readCheckout } from './checkout.ts';
import { meansCheckout } from './git-match.ts';
import { definitionIn, type Lookup } from './lookup.ts';

function contains(folder: string, path: string): boolean {
  const inside = relative(folder, path);
  return inside.split(sep)[0] !== '..' && !isAbsolute(inside);
}

/** The file at `path` below `base`, unless `..` or a link leads out of `root`. */
export function fileWithin(root: string, path: string, base = root): string | undefined {
  const joined = join(base, path);
  try {
    const isInside = contains(root, joined) && contains(realpathSync.native(root), realpathSync.native(joined));
    return isInside && statSync(joined).isFile() ? joined : undefined;
  } catch {
    return undefined;
  }
}

function cached<Value>(values: Map<string, Value>, key: string, compute: (key: string) => Value): Value {
  const value = values.get(key) ?? compute(key);
  values.set(key, value);
  return value;
}

/** Opens the files that references point to by path, each once, whether or not they are being checked. */
export class LocalFiles {
  readonly #cwd: string;
  readonly #given: readonly string[];
  readonly #resources = new Map<string, Resource[]>();
  readonly #roots = new Map<string, string[]>();
  readonly #checkouts = new Map<string, Checkout>();

  constructor(cwd: string, givenPaths: readonly string[], known: readonly Resource[]) {
    this.#cwd = cwd;
    this.#given = [cwd, ...givenPaths.map((path) => resolve(cwd, path))];
    for (const resource of known) {
      const { absolutePath } = resource.file;
      if (absolutePath !== undefined) cached(this.#resources, absolutePath, () => []).push(resource);
    }
  }

  /** What a file or folder holds. */
  resourcesAt(path: string): readonly Resource[] {
    return cached(this.#resources, path, () => {
      try {
        return [...loadContents([path], { cwd: this.#cwd }).resources];
      } catch (error) {
        if (error instanceof InputError) return [];
        throw error;
      }
    });
  }

  definitionAt(path: string, wanted: Pick<Address, 'kind' | 'name'>): Lookup<Resource> {
    return definitionIn(this.resourcesAt(path), wanted, displayPath(path, this.#cwd));
  }

  /** The checkout's file that a git reference means. `isOurs` is false for a reference that was itself fetched. */
  gitTarget(address: Address, from: SourceFile, isOurs: boolean): string | undefined {
    const path = address.params.get('pathInRepo');
    if (path === undefined || isVariable(path)) return undefined;
    for (const root of this.#rootsOf(from)) {
      const target = fileWithin(root, path);
      if (target === undefined) continue;
      return meansCheckout(address, root, cached(this.#checkouts, root, readCheckout), isOurs) ? target : undefined;
    }
    return undefined;
  }

  /** The file that an annotation names: from the checkout's root, or else from the annotated file. */
  annotationTarget(path: string, from: SourceFile): string | undefined {
    const roots = this.#rootsOf(from);
    const fromRoots = roots.map((root) => fileWithin(root, path));
    const outermost = roots.at(-1);
    return fromRoots.find(Boolean) ?? (outermost && fileWithin(outermost, path, this.#folderOf(from)));
  }

  #folderOf({ absolutePath }: SourceFile): string {
    return absolutePath === undefined ? this.#cwd : dirname(absolutePath);
  }

  /** With no `.git`, the root can be any folder above the file that is within what the user pointed at. */
  #rootsOf(file: SourceFile): string[] {
    return cached(this.#roots, this.#folderOf(file), (folder) => {
      const root = repositoryRoot(folder);
      if (root !== undefined) return [root];
      return foldersUpFrom(folder).filter((each) => this.#given.some((given) => contains(given, each)));
    });
  }
}
