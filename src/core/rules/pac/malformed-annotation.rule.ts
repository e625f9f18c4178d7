import { type Annotation, annotationsOf, DEFINITION_KEY, FILTERS, itemsOf } from '../../events/pac/annotations.ts';
import { badGlobAmong } from '../../events/pac/filters.ts';
import { commentTest } from '../../events/pac/match.ts';
import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { filterInForce, knownAnnotation, runsOf } from './runs.ts';

const STOPS_ALL = 'Pipelines-as-Code starts no run at all once it gets to this annotation';

function problemsInList(annotation: Annotation): Problem[] {
  const { name, value } = annotation;
  const items = itemsOf(annotation);
  // An empty value counts as none.
  if (value.text === '') return [];
  if (typeof items === 'string')
    return [
      { message: `${STOPS_ALL}: ${items}`, place: value, help: 'write a list as "[first, second]", on one line' },
    ];
  if (name === 'pipeline' && items.length > 1)
    return [{ message: `${STOPS_ALL}: it takes one Pipeline`, place: value }];
  const bad = badGlobAmong(annotation, items);
  if (bad === undefined) return [];
  const help = bad.text.includes('{') ? 'a comma ends an item; within one, write it as &#44;' : undefined;
  return [{ message: `${STOPS_ALL}: ${quote(bad.text)} is no glob, since ${bad.why}`, place: bad.place, help }];
}

function problemsInComment({ value: place }: Annotation): Problem[] {
  const test = commentTest(place.text);
  if (typeof test === 'string')
    return [{ message: `the run never starts, since its on-comment is no regular expression: ${test}`, place }];
  if (!test('')) return [];
  const message =
    'the run starts on every event, and keeps the other runs from starting: its on-comment also matches where there is no comment';
  return [{ message, place, help: 'make it need some text, as "^/deploy" does', atMost: 'warning' }];
}

export const rule: Rule = {
  id: 'pac/malformed-annotation',
  level: 'error',
  summary: "An annotation's list, glob or regular expression cannot be read",
  check: (context) =>
    runsOf(context).flatMap((run) => {
      const ofDefinitions = [...annotationsOf(run).keys()].filter((name) => DEFINITION_KEY.test(name));
      const lists = [
        ...FILTERS.map((name) => filterInForce(run, name)),
        ...ofDefinitions.map((name) => knownAnnotation(run, name)),
      ];
      const comment = knownAnnotation(run, 'on-comment');
      const problems = [
        ...lists.flatMap((each) => (each ? problemsInList(each) : [])),
        ...(comment ? problemsInComment(comment) : []),
      ];
      return problems.map((problem) => ({ ...problem, pipeline: run.name }));
    }),
};
