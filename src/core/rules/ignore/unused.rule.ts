import { closest } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { matchesRule } from '../ignore-comments.ts';
import type { Problem, Rule } from '../rule.ts';

export const rule: Rule = {
  id: 'ignore/unused',
  level: 'warning',
  summary: 'A plumbline-ignore comment hides nothing',
  scope: 'project',
  runsLast: true,
  *check({ ignoreComments, levels, plans, sourceProblems, patches }): Iterable<Problem> {
    // A comment in a template or a patch is for a check with --render.
    const unread = new Set([
      ...sourceProblems.filter(({ kind }) => kind === 'template').map(({ place }) => place.file),
      ...patches.map(({ file }) => file),
    ]);
    for (const { pattern, place } of ignoreComments.filter(({ used, scope }) => !used && !unread.has(scope.file))) {
      const rules = [...levels].filter(([id]) => matchesRule(pattern, id));
      // What a Task's script does matters only to a pipeline, which need not be among the files of this check.
      const mayServeOthers =
        pattern.startsWith('script/') &&
        !plans.some(({ tasks }) => tasks.some(({ definedIn }) => definedIn?.file === place.file));
      const mayServeOtherPaths = /^(?:flow|script)\//.test(pattern) && plans.some(({ pinned }) => pinned !== undefined);
      if (rules.length === 0) {
        const near = closest(pattern, levels.keys());
        const help =
          near === undefined
            ? 'write "# plumbline-ignore: RULE reason"; plumbline rules lists the ids'
            : `did you mean ${quote(near)}?`;
        yield { message: `this comment hides nothing: there is no rule ${quote(pattern)}`, place, help };
      } else if (rules.some(([, level]) => level !== 'off') && !mayServeOthers && !mayServeOtherPaths) {
        yield { message: `this comment hides nothing: ${pattern} is not reported here`, place, help: 'remove it' };
      }
    }
  },
};
