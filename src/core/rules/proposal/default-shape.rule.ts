import { defaultKeysOf, stepResultsIn } from '../../tekton/proposed-syntax.ts';
import { taskSpecsIn } from '../../tekton/walk.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import { entryOf, field, type YamlNode } from '../../yaml/nodes.ts';
import type { Problem, Rule } from '../rule.ts';
import { overrideLists } from './overrides.ts';

const KEYS = ['name', 'default'];
const SHAPE = 'here "results" is a list of {name, default}';

function* problemsInList(list: YamlNode | undefined): Generator<Problem> {
  if (list === undefined) return;
  if (list.kind !== 'list') {
    yield { message: SHAPE, place: list };
    return;
  }
  const names = new Set<string>();
  for (const item of list.items) {
    const unknown = item.kind === 'map' ? item.entries.filter(({ key }) => !KEYS.includes(key.text)) : [];
    for (const { key } of unknown)
      yield { message: `${SHAPE}, with no ${quote(key.text)}`, place: key, help: suggestion(key.text, KEYS) };
    const name = field(item, 'name');
    if (name?.kind !== 'scalar' || field(item, 'default') === undefined) {
      if (unknown.length === 0) yield { message: `${SHAPE}, and each needs both`, place: item };
    } else if (names.has(name.text)) {
      yield { message: `${quote(name.text)} is given two defaults`, place: name };
    } else {
      names.add(name.text);
    }
  }
}

export const rule: Rule = {
  id: 'proposal/default-shape',
  level: 'error',
  summary: 'A default or "optional" is misspelt, incomplete or misplaced',
  *check(context): Iterable<Problem> {
    for (const { node, pipeline, task } of overrideLists(context)) {
      for (const problem of problemsInList(field(node, 'results'))) yield { ...problem, pipeline, task };
    }
    for (const resource of context.resources) {
      for (const place of defaultKeysOf(stepResultsIn(resource))) {
        yield {
          message: "a step's result cannot have a default or be optional",
          place,
          help: "put this on the Task's result",
        };
      }
      for (const { node } of taskSpecsIn(resource).flatMap((spec) =>
        spec.results.flatMap((result) => [result, ...result.properties]),
      )) {
        const optional = entryOf(node, 'optional')?.value;
        if (optional === undefined || (optional.kind === 'scalar' && typeof optional.value === 'boolean')) continue;
        yield { message: '"optional" must be true or false, without quotes', place: optional };
      }
    }
  },
};
