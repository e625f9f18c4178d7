/** What can be said of a run with no event at hand: which events may start it. */
import { type CelNode, celNodesIn } from '../../tekton/cel.ts';
import type { Resource } from '../../tekton/model.ts';
import { memoize } from '../../text/memoize.ts';
import type { ScalarNode } from '../../yaml/nodes.ts';
import { type CelAnswer, parseEventCel } from '../cel.ts';
import { annotationsOf, itemsUnder } from './annotations.ts';
import { MATCHING_CEL } from './expression.ts';

/** The values of `event` in an expression. A tag and an incoming webhook count as a push. */
export const CEL_EVENTS = ['push', 'pull_request'] as const;
export type CelEvent = (typeof CEL_EVENTS)[number];

/** A variable that is compared with one text by `==` or `!=`, or with several by `in`. */
export interface Comparison {
  readonly variable: string;
  readonly texts: readonly { readonly text: string; readonly node: CelNode }[];
}

const MOST_COMBINATIONS = 2000;
/** Stands for every value that the expression does not name. */
const OTHER = '\0';

export const expressionOf = memoize((run: Resource): { scalar: ScalarNode; root: CelNode } | undefined => {
  const scalar = annotationsOf(run).get('on-cel-expression')?.value;
  const root = scalar && parseEventCel(scalar.text);
  return root && { scalar, root };
});

export function comparisonIn(node: CelNode): Comparison | undefined {
  if (node.op !== '==' && node.op !== '!=' && node.op !== 'in') return undefined;
  const [variable, other] = node.op === 'in' || node.args[0].op === 'id' ? node.args : [node.args[1], node.args[0]];
  const values = node.op === 'in' ? (other.op === 'list' ? other.args : undefined) : [other];
  const texts = values?.flatMap((each) =>
    each.op === 'value' && typeof each.args === 'string' ? { text: each.args, node: each } : [],
  );
  return variable.op === 'id' && texts !== undefined && texts.length === values?.length
    ? { variable: variable.args, texts }
    : undefined;
}

/** Only comparisons are decided, and any other part may be true. `fixed` gives variables their one value. */
export function canBeTrue(root: CelNode, event: CelEvent, fixed: Readonly<Record<string, string>> = {}): boolean {
  const comparisons = celNodesIn(root).flatMap((node) => comparisonIn(node) ?? []);
  let combinations: Record<string, string>[] = [{ ...fixed, event }];
  for (const name of new Set(comparisons.map(({ variable }) => variable))) {
    if (name === 'event' || Object.hasOwn(fixed, name)) continue;
    const named = comparisons.flatMap(({ variable, texts }) =>
      variable === name ? texts.map(({ text }) => text) : [],
    );
    // A pull request has the short names of its branches.
    const isPossible = (text: string): boolean =>
      event === 'push' || !name.endsWith('_branch') || !/^refs\/(?:heads|tags)\//.test(text);
    const values = [...new Set(named.filter(isPossible)), OTHER];
    if (combinations.length * values.length > MOST_COMBINATIONS) return true;
    combinations = combinations.flatMap((each) => values.map((value) => ({ ...each, [name]: value })));
  }
  return combinations.some((values) => {
    const answerFor = (part: CelNode): CelAnswer => {
      if (part.op === 'value' && typeof part.args === 'boolean') return { value: part.args };
      const comparison = comparisonIn(part);
      if (comparison === undefined) return { needs: 'an event' };
      return {
        value: comparison.texts.some(({ text }) => text === values[comparison.variable]) === (part.op !== '!='),
      };
    };
    return MATCHING_CEL.verdictOn(root, answerFor).value !== false;
  });
}

/** The events that start it by themselves. A comment can ask for any run. */
export const eventsOf = memoize((run: Resource): readonly CelEvent[] => {
  const root = expressionOf(run)?.root;
  if (root !== undefined) return CEL_EVENTS.filter((event) => canBeTrue(root, event));
  const listed = itemsUnder(run, 'on-event').map(({ text }) => (text === 'incoming' ? 'push' : text));
  return CEL_EVENTS.filter((event) => listed.includes(event));
});

/** A push of a branch or tag whose name it does not spell out may start it. */
export function takesAnyName(run: Resource): boolean {
  const root = expressionOf(run)?.root;
  if (root !== undefined) return canBeTrue(root, 'push', { target_branch: OTHER, source_branch: OTHER });
  return eventsOf(run).includes('push') && itemsUnder(run, 'on-target-branch').some(({ text }) => text.includes('*'));
}
