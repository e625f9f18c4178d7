import { quote } from '../../text/wording.ts';
import { mapField, mapsField, scalarField, textField } from '../../yaml/nodes.ts';
import type { Problem, Rule } from '../rule.ts';
import { triggersResourcesOf } from './triggers.ts';

export const rule: Rule = {
  id: 'triggers/fixed-name',
  level: 'warning',
  summary: 'A template creates a run under a name that is taken from the second event on',
  *check(context): Iterable<Problem> {
    for (const { spec } of triggersResourcesOf(context)) {
      const embedded = [spec, ...mapsField(spec, 'triggers')].map((holder) =>
        mapField(mapField(holder, 'template'), 'spec'),
      );
      for (const resource of [spec, ...embedded].flatMap((template) => mapsField(template, 'resourcetemplates'))) {
        const name = scalarField(mapField(resource, 'metadata'), 'name');
        const isMovable = textField(mapField(resource, 'metadata'), 'namespace')?.includes('$(') === true;
        if (name === undefined || /\$[({]|\{\{/.test(name.text) || isMovable) continue;
        yield {
          message: `only the first event creates this ${textField(resource, 'kind') ?? 'resource'}: after that, the name ${quote(name.text)} is taken`,
          place: name,
          help: 'use "generateName", or put $(uid) into the name',
        };
      }
    }
  },
};
