import { EVENT_TYPES } from '../../events/event.ts';
import { annotationsOf, FILTERS, itemsUnder } from '../../events/pac/annotations.ts';
import { MATCHING_CEL } from '../../events/pac/expression.ts';
import { CEL_EVENTS, comparisonIn, eventsOf, expressionOf } from '../../events/pac/possible-events.ts';
import { celNodesIn } from '../../tekton/cel.ts';
import type { PipelineRun } from '../../tekton/model.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { spanWithin } from '../../yaml/scalar-span.ts';
import type { Problem, Rule } from '../rule.ts';
import { filterInForce, knownAnnotation, runsOf } from './runs.ts';

const NEVER = 'no push or pull request starts this run';
const QUOTED = /^(["']).*\1$/;

function inExpression(run: PipelineRun): Problem[] {
  const expression = knownAnnotation(run, 'on-cel-expression') && expressionOf(run);
  if (expression === undefined || MATCHING_CEL.problemIn(expression.scalar.text) !== undefined) return [];
  const { root, scalar } = expression;
  const isNever = eventsOf(run).length === 0;
  const impossible = celNodesIn(root)
    .flatMap((node) => comparisonIn(node) ?? [])
    .flatMap(({ variable, texts }) => (variable === 'event' ? texts : []))
    .filter(({ text }) => !CEL_EVENTS.some((event) => event === text));
  if (impossible.length > 0)
    return impossible.map(({ text, node }) => ({
      message: `${isNever ? NEVER : 'this comparison makes no difference'}: "event" is never ${quote(text)}`,
      place: spanWithin(scalar, node.start, node.end),
      help:
        text === 'incoming'
          ? 'an incoming webhook counts as a push; test event_type == "incoming"'
          : suggestion(text, CEL_EVENTS),
      // An incoming webhook or a comment starts the run whatever the expression says.
      atMost: text === 'incoming' || (isNever && annotationsOf(run).has('on-comment')) ? 'info' : undefined,
    }));
  // A `false` that is spelt out switches the run off on purpose.
  if (!isNever || celNodesIn(root).some((node) => node.op === 'value' && node.args === false)) return [];
  const help = scalar.text.includes('refs/')
    ? 'a pull request has the short names of its branches, such as "main"'
    : 'a variable has one value at a time: is "||" meant?';
  return [{ message: `${NEVER}: its on-cel-expression is never true`, place: scalar, help }];
}

function inItems(run: PipelineRun): Problem[] {
  const items = FILTERS.flatMap((name) =>
    filterInForce(run, name) ? itemsUnder(run, name).map((item) => ({ ...item, name })) : [],
  );
  return items.flatMap(({ name, text, place }): Problem[] => {
    if (QUOTED.test(text))
      return [
        {
          message: `${text} never matches: the quotes count as part of it`,
          place,
          help: 'leave out the quotes within the list',
        },
      ];
    if (name !== 'on-event' || text === '' || EVENT_TYPES.some((type) => type === text)) return [];
    const help = /tag/.test(text) ? 'a tag is a push to "refs/tags/*"' : suggestion(text, EVENT_TYPES);
    return [
      {
        message: `${eventsOf(run).length === 0 ? NEVER : 'this item never matches'}: there is no event ${quote(text)}`,
        place,
        help,
      },
    ];
  });
}

function inFilters(run: PipelineRun): Problem[] {
  const annotations = annotationsOf(run);
  const [given] = FILTERS.flatMap((name) => annotations.get(name) ?? []);
  const lacking = FILTERS.slice(0, 2).filter((name) => !annotations.has(name));
  if (given !== undefined && lacking.length > 0) {
    const message = `${NEVER}: it has no ${lacking.join(' and no ')}`;
    const help = 'on-event and on-target-branch count only together; "[*]" takes every branch';
    return [{ message, place: given.key, help, atMost: annotations.has('on-comment') ? 'info' : undefined }];
  }
  const label = filterInForce(run, 'on-label');
  const isForLabelledPush = label !== undefined && eventsOf(run).join() === 'push';
  return [
    ...inItems(run),
    ...(isForLabelledPush ? [{ message: `${NEVER}: it needs a label, and a push has none`, place: label.key }] : []),
  ];
}

export const rule: Rule = {
  id: 'pac/never-starts',
  level: 'warning',
  summary: 'No event can meet the conditions of a run, or one of them',
  check: (context) =>
    runsOf(context).flatMap((run) =>
      (annotationsOf(run).has('on-cel-expression') ? inExpression(run) : inFilters(run)).map((problem) => ({
        ...problem,
        pipeline: run.name,
      })),
    ),
};
