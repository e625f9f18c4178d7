import { annotationsOf, FILTERS, itemsUnder, type ListItem } from '../../events/pac/annotations.ts';
import { textsIn } from '../../events/pac/expression.ts';
import { expressionOf } from '../../events/pac/possible-events.ts';
import { listOf } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { runsOf } from './runs.ts';

export const rule: Rule = {
  id: 'pac/overridden-annotation',
  level: 'warning',
  summary: 'An on-cel-expression overrides the other on-… annotations',
  *check(context): Iterable<Problem> {
    for (const run of runsOf(context)) {
      const expression = annotationsOf(run).get('on-cel-expression');
      const overridden = FILTERS.flatMap((name) => annotationsOf(run).get(name) ?? []);
      const [first, ...others] = overridden;
      if (expression === undefined || first === undefined) continue;
      const root = expressionOf(run)?.root;
      const named = root === undefined ? [] : textsIn(root);
      const isNamed = ({ text }: ListItem): boolean => {
        const stem = text.replace(/^refs\/heads\//, '').replace(/\*.*/, '');
        return stem === '' || named.some((each) => each.includes(stem));
      };
      const isRepeated = overridden.every(({ name }) => itemsUnder(run, name).every(isNamed));
      yield {
        message: `${listOf(overridden.map(({ name }) => name))} ${others.length === 0 ? 'is' : 'are'} ignored, since the on-cel-expression alone decides whether the run starts`,
        place: first.key,
        related: [
          ...others.map(({ key }) => ({ place: key, label: 'ignored too' })),
          { place: expression.key, label: 'this decides' },
        ],
        help: 'put the conditions into the expression, and remove the annotations',
        pipeline: run.name,
        // Where the expression names the same values, nothing is lost.
        atMost: isRepeated ? 'info' : undefined,
      };
    }
  },
};
