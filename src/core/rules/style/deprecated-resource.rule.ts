import type { Resource } from '../../tekton/model.ts';
import type { Span } from '../../text/span.ts';
import { quote } from '../../text/wording.ts';
import { mapField, scalarField } from '../../yaml/nodes.ts';
import type { Problem, Rule } from '../rule.ts';
import { callsIn } from '../wiring/calls.ts';
import { problemAt } from '../wiring/consequences.ts';

function deprecation({ metadata }: Resource): Span | undefined {
  return ['labels', 'annotations']
    .map((key) => scalarField(mapField(metadata, key), 'tekton.dev/deprecated'))
    .find((mark) => mark?.text === 'true');
}

export const rule: Rule = {
  id: 'style/deprecated-resource',
  level: 'off',
  summary: 'A Task, Pipeline or StepAction that is marked as deprecated is used',
  *check(context): Iterable<Problem> {
    for (const { site, place, definition } of callsIn(context)) {
      const mark = definition && deprecation(definition);
      if (definition === undefined || mark === undefined) continue;
      yield problemAt(site, {
        message: `the ${definition.kind} ${quote(definition.name)} may go away: it is deprecated`,
        place,
        related: [{ place: mark, label: 'marked here' }],
        help: 'move to what replaces it',
      });
    }
  },
};
