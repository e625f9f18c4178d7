/** The files of the repository that a `.tekton` folder belongs to, for globs to be tried on. */
import type { Files } from '../../files/files.ts';
import { join } from '../../files/paths.ts';
import type { TektonFolder } from '../../resolve/receivers/pipelines-as-code.ts';
import { matchesOf } from '../../text/matches.ts';
import type { Glob } from '../glob.ts';

const MOST_ENTRIES = 200_000;

/** A change within one shows as a change of the submodule's own path. */
export function submodulesOf({ files, root }: TektonFolder): string[] {
  const text = files.readIfPossible(join(root, '.gitmodules'))?.text ?? '';
  return matchesOf(text, /^\s*path\s*=\s*(.+?)\s*$/gm).map((match) => match[1] ?? '');
}

/** Every file is there: it is a git checkout, and not a sparse one. */
export function isWholeCheckout({ files, root }: TektonFolder): boolean {
  return (
    files.kindOf(join(root, '.git')) !== undefined &&
    files.kindOf(join(root, '.git/info/sparse-checkout')) === undefined
  );
}

function entriesOf(files: Files, folder: string): ReturnType<Files['list']> | undefined {
  try {
    return files.list(folder);
  } catch {
    return undefined;
  }
}

/** Also true where the search was given up. Only the folder that the pattern starts with is searched. */
export function mayMatchSomeFile(pattern: string, glob: Glob, folder: TektonFolder): boolean {
  const { files, root } = folder;
  if (submodulesOf(folder).some((path) => glob.matches(path))) return true;
  const [start = ''] = pattern.split(/[*?[{\\]/, 1);
  const pending = [start.slice(0, start.lastIndexOf('/') + 1)];
  if (files.kindOf(join(root, pending[0] ?? '')) !== 'folder') return false;
  let seen = 0;
  for (const prefix of pending) {
    const entries = entriesOf(files, join(root, prefix));
    seen += entries?.length ?? 0;
    if (entries === undefined || seen > MOST_ENTRIES) return true;
    for (const { name, kind } of entries) {
      const path = prefix + name;
      if (kind !== 'folder' && glob.matches(path)) return true;
      if (kind === 'folder' && name !== '.git' && name !== 'node_modules' && path.startsWith(start))
        pending.push(`${path}/`);
    }
  }
  return false;
}
