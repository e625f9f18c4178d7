import { parseGlob } from '../../events/glob.ts';
import { runsIn } from '../../events/pac/folder.ts';
import { expressionOf } from '../../events/pac/possible-events.ts';
import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { pathGlobsOf } from './path-globs.ts';
import { runsWithFolders } from './runs.ts';

export const rule: Rule = {
  id: 'pac/negated-path',
  level: 'warning',
  summary: 'One changed file keeps a run from starting, whatever else changed',
  scope: 'project',
  *check(project): Iterable<Problem> {
    for (const [run, folder] of runsWithFolders(project)) {
      const [first, ...others] = pathGlobsOf(run).filter(({ isNegated }) => isNegated);
      const glob = first && parseGlob(first.text);
      if (first === undefined || typeof glob !== 'object') continue;
      const isTakenOver = runsIn(folder.sources).some((other) =>
        pathGlobsOf(other).some(({ text, isNegated }) => text === first.text && !isNegated),
      );
      yield {
        message: `a change that touches ${quote(glob.sample('x'))} does not start this run, whatever else it touches`,
        place: first.place,
        label: 'one matching file is enough',
        related: others.slice(0, 3).map(({ place }) => ({ place, label: 'and here' })),
        help: 'to leave out only changes that touch nothing else, ask whether any other file changed:\nfiles.all.exists(path, !path.matches("^docs/"))',
        pipeline: run.name,
        // The annotation is the documented way, another run may be there for just these changes, and a single file is
        // often one that a robot changes by itself.
        atMost:
          expressionOf(run) === undefined || isTakenOver || [first, ...others].every(({ text }) => !text.includes('*'))
            ? 'info'
            : undefined,
      };
    }
  },
};
