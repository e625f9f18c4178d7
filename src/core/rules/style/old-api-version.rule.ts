import { scalarField } from '../../yaml/nodes.ts';
import type { Problem, Rule } from '../rule.ts';

export const rule: Rule = {
  id: 'style/old-api-version',
  level: 'off',
  summary: 'A resource is not of the newest API version of its kind',
  *check({ resources }): Iterable<Problem> {
    for (const { kind, version, node } of resources) {
      const newest = kind === 'StepAction' ? 'v1beta1' : 'v1';
      if (version === newest || version === 'v1') continue;
      yield {
        message: `a later Tekton may stop serving ${version} for a ${kind}`,
        place: scalarField(node, 'apiVersion') ?? node,
        help: `move to tekton.dev/${newest}`,
      };
    }
  },
};
