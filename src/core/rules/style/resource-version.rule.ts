import { scalarField } from '../../yaml/nodes.ts';
import type { Problem, Rule } from '../rule.ts';

export const rule: Rule = {
  id: 'style/resource-version',
  level: 'off',
  summary: 'A resource carries the resourceVersion of the cluster that it was saved from',
  *check({ resources }): Iterable<Problem> {
    for (const { metadata } of resources) {
      const version = scalarField(metadata, 'resourceVersion');
      if (version === undefined || version.text === '') continue;
      yield {
        message: 'applying this file fails once the copy in the cluster has changed',
        place: version,
        help: 'remove "resourceVersion"',
      };
    }
  },
};
