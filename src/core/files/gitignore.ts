/** Which paths a `.gitignore`, or the config's `ignore`, leaves out. */
import type ignore from 'ignore';
import { memoize } from '../text/memoize.ts';
import type { SourceFile } from '../text/span.ts';
import type { Files } from './files.ts';
import { dirname, foldersUpFrom, isWithin, join, relative } from './paths.ts';

/** Patterns in `.gitignore` syntax, relative to a folder. */
export interface IgnoreList {
  readonly folder: string;
  readonly matcher: ReturnType<typeof ignore>;
}

export function ignoreList(folder: string, patterns: string | readonly string[]): IgnoreList {
  const create = require('ignore') as typeof ignore;
  return { folder, matcher: create({ ignorecase: false, allowRelativePaths: true }).add(patterns) };
}

const listIn = memoize(({ absolutePath = '', text }: SourceFile) => ignoreList(dirname(absolutePath), text));

export function gitignoreIn(files: Files, folder: string): IgnoreList[] {
  const file = files.readIfPossible(join(folder, '.gitignore'));
  return file === undefined ? [] : [listIn(file)];
}

export function repositoryRoot(files: Files, folder: string): string | undefined {
  return foldersUpFrom(folder).find((each) => files.kindOf(join(each, '.git')) !== undefined);
}

/** The `.gitignore` files between the repository's root and a folder, outermost first. */
export function gitignoresAbove(files: Files, folder: string): IgnoreList[] {
  const root = repositoryRoot(files, folder);
  const above = foldersUpFrom(folder).filter((each) => each !== folder && root !== undefined && isWithin(root, each));
  return above.toReversed().flatMap((each) => gitignoreIn(files, each));
}

/** The innermost list that has a pattern for the path decides. */
export function isIgnored(lists: readonly IgnoreList[], path: string, isFolder: boolean): boolean {
  for (const { folder, matcher } of lists.toReversed()) {
    if (path === folder || !isWithin(folder, path)) continue;
    const inside = relative(folder, path);
    const { ignored, unignored } = matcher.test(isFolder ? `${inside}/` : inside);
    if (ignored || unignored) return ignored;
  }
  return false;
}
