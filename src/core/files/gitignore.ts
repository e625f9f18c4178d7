import { existsSync, readFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import type ignore from 'ignore';
import { toSlashes } from './read-file.ts';

/** Patterns in `.gitignore` syntax, relative to a folder. */
export interface IgnoreList {
  readonly folder: string;
  readonly matcher: ReturnType<typeof ignore>;
}

export function ignoreList(folder: string, patterns: string | readonly string[]): IgnoreList {
  const create = require('ignore') as typeof ignore;
  return { folder, matcher: create({ ignorecase: false, allowRelativePaths: true }).add(patterns) };
}

export function gitignoreIn(folder: string): IgnoreList[] {
  try {
    return [ignoreList(folder, readFileSync(join(folder, '.gitignore'), 'utf8'))];
  } catch {
    return [];
  }
}

/** A folder and those above it, nearest first. */
export function foldersUpFrom(folder: string): string[] {
  return dirname(folder) === folder ? [folder] : [folder, ...foldersUpFrom(dirname(folder))];
}

export function repositoryRoot(folder: string): string | undefined {
  return foldersUpFrom(folder).find((each) => existsSync(join(each, '.git')));
}

/** The `.gitignore` files between the repository's root and a folder, outermost first. */
export function gitignoresAbove(folder: string): IgnoreList[] {
  const root = repositoryRoot(folder);
  const above =
    root === undefined
      ? []
      : foldersUpFrom(folder)
          .slice(1)
          .filter((each) => each.length >= root.length);
  return above.toReversed().flatMap(gitignoreIn);
}

/** The innermost list with a word on the path decides. */
export function isIgnored(lists: readonly IgnoreList[], path: string, isFolder: boolean): boolean {
  for (const { folder, matcher } of lists.toReversed()) {
    const inside = toSlashes(relative(folder, path));
    if (inside === '' || inside === '..' || inside.startsWith('../')) continue;
    const { ignored, unignored } = matcher.test(isFolder ? `${inside}/` : inside);
    if (ignored || unignored) return ignored;
  }
  return false;
}
