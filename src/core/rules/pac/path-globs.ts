/** The globs by which a run asks which files changed. */
import { itemsUnder, type ListItem } from '../../events/pac/annotations.ts';
import { pathGlobsIn } from '../../events/pac/expression.ts';
import { expressionOf } from '../../events/pac/possible-events.ts';
import { celNodesIn } from '../../tekton/cel.ts';
import type { Resource } from '../../tekton/model.ts';
import { memoize } from '../../text/memoize.ts';
import { spanWithin } from '../../yaml/scalar-span.ts';
import { filterInForce, knownAnnotation } from './runs.ts';

export interface PathGlob extends ListItem {
  /** A file that matches keeps the run from starting. */
  readonly isNegated: boolean;
}

export const pathGlobsOf = memoize((run: Resource): readonly PathGlob[] => {
  const listed = ['on-path-change', 'on-path-change-ignore'].flatMap((name) =>
    (filterInForce(run, name) ? itemsUnder(run, name) : []).map((item) => ({
      ...item,
      isNegated: name.endsWith('ignore'),
    })),
  );
  const expression =
    knownAnnotation(run, 'on-cel-expression')?.value.text.includes('pathChanged') === true
      ? expressionOf(run)
      : undefined;
  if (expression === undefined) return listed;
  const negations = celNodesIn(expression.root).filter(({ op }) => op === '!_');
  return pathGlobsIn(expression.root).map(({ text, node }) => ({
    text,
    place: spanWithin(expression.scalar, node.start, node.end),
    isNegated: negations.filter((negation) => celNodesIn(negation).includes(node)).length % 2 === 1,
  }));
});
