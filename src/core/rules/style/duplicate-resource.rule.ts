import { isFixed } from '../../engine/value-types.ts';
import type { Resource } from '../../tekton/model.ts';
import { quote } from '../../text/wording.ts';
import { textField } from '../../yaml/nodes.ts';
import type { Problem, Rule } from '../rule.ts';

export const rule: Rule = {
  id: 'style/duplicate-resource',
  level: 'off',
  summary: 'Two resources have the same kind, namespace and name',
  scope: 'project',
  *check({ resources }): Iterable<Problem> {
    const firsts = new Map<string, Resource>();
    for (const resource of resources) {
      const { kind, metadata, nameNode } = resource;
      const name = textField(metadata, 'name');
      if (name === undefined || !isFixed(name)) continue;
      const key = `${kind} ${textField(metadata, 'namespace') ?? ''} ${name}`;
      const first = firsts.get(key);
      if (first === undefined) {
        firsts.set(key, resource);
        continue;
      }
      yield {
        message: `a cluster can hold only one ${kind} named ${quote(name)}, and this is another`,
        place: nameNode,
        related: [{ place: first.nameNode, label: 'the first' }],
        help: 'rename or remove one',
      };
    }
  },
};
