import { parseGlob } from '../../events/glob.ts';
import { isAtRoot } from '../../events/pac/folder.ts';
import { isWholeCheckout, mayMatchSomeFile, submodulesOf } from '../../events/pac/repository-files.ts';
import { isWithin, join } from '../../files/paths.ts';
import type { TektonFolder } from '../../resolve/receivers/pipelines-as-code.ts';
import { cached, memoize } from '../../text/memoize.ts';
import { quote } from '../../text/wording.ts';
import type { Files } from '../../files/files.ts';
import type { Problem, Rule } from '../rule.ts';
import { pathGlobsOf } from './path-globs.ts';
import { runsWithFolders } from './runs.ts';

interface Mismatch {
  readonly cause: string;
  readonly help?: string;
  /** It would match a file that is yet to be added. */
  readonly isForNow?: boolean;
}

function mismatchOf(pattern: string, folder: TektonFolder): Mismatch | undefined {
  const { files, root } = folder;
  const glob = parseGlob(pattern);
  // Other rules report a broken glob, and quotes within a list.
  if (typeof glob === 'string' || /^$|^["']/.test(pattern)) return undefined;
  const mended = pattern.replace(/^\.?\//, '').replace(/\/$/, '/***');
  if (mended !== pattern)
    return { cause: 'no path of a file starts with "./" or "/", or ends in "/"', help: `write ${quote(mended)}` };
  if (pattern.startsWith('!'))
    return { cause: 'a "!" negates nothing here, and counts as a character', help: 'use on-path-change-ignore' };
  const submodule = submodulesOf(folder).find((path) => pattern.startsWith(`${path}/`));
  if (submodule !== undefined)
    return {
      cause: 'a change within a submodule shows only as the path of the submodule',
      help: `write ${quote(submodule)}`,
    };
  if (!isWithin(root, join(root, pattern))) return { cause: 'it leads out of the repository' };
  if (!isAtRoot(folder) || mayMatchSomeFile(pattern, glob, folder)) return undefined;
  if (files.kindOf(join(root, pattern)) === 'folder')
    return { cause: 'it is a folder, and only files change', help: `write ${quote(`${pattern}/***`)}` };
  return isWholeCheckout(folder) ? { cause: 'the repository has no such file', isForNow: true } : undefined;
}

/** A search can take long, so its answers are kept until a file is added or removed. */
const searches = memoize<Files, { version: number; answers: Map<string, Mismatch | undefined> }>(() => ({
  version: -1,
  answers: new Map(),
}));

function keptMismatchOf(pattern: string, folder: TektonFolder): Mismatch | undefined {
  const kept = searches(folder.files);
  if (kept.version !== folder.files.listingVersion) kept.answers.clear();
  kept.version = folder.files.listingVersion;
  return cached(kept.answers, `${folder.root}\n${pattern}`, () => mismatchOf(pattern, folder));
}

export const rule: Rule = {
  id: 'pac/unmatched-glob',
  level: 'warning',
  summary: 'A glob of paths matches no file of the repository',
  scope: 'project',
  *check(project): Iterable<Problem> {
    for (const [run, folder] of runsWithFolders(project)) {
      const globs = pathGlobsOf(run);
      for (const { text, place, isNegated } of globs) {
        const { cause, help, isForNow = false } = keptMismatchOf(text, folder) ?? {};
        if (cause === undefined) continue;
        // Lists often name a kind of file in advance, or a folder both with and without its files.
        const isSpare =
          (isForNow && (isNegated || text.startsWith('*'))) || globs.some((other) => help?.endsWith(quote(other.text)));
        yield {
          message: `no change ${isNegated ? 'is left out' : 'starts the run'} through ${quote(text)}: ${cause}`,
          place,
          help,
          pipeline: run.name,
          atMost: isSpare ? 'info' : undefined,
        };
      }
    }
  },
};
