import { scalarsIn } from '../../yaml/nodes.ts';
import { spanWithin } from '../../yaml/scalar-span.ts';
import type { Problem, Rule } from '../rule.ts';

export const rule: Rule = {
  id: 'yaml/encoding',
  level: 'warning',
  summary: 'A value has bytes that are not UTF-8',
  *check({ resources }): Iterable<Problem> {
    // Stray bytes in a comment do no harm, so only values are looked at.
    for (const resource of resources.filter(({ file }) => file.encoding?.strayLines !== undefined)) {
      const scalar = scalarsIn(resource.node).find(({ text }) => text.includes('\uFFFD'));
      if (scalar === undefined) continue;
      const at = scalar.text.indexOf('\uFFFD');
      const message = 'this character is lost on its way to the cluster, because the file is not UTF-8';
      yield { message, place: spanWithin(scalar, at, at + 1), help: 'save the file as UTF-8' };
    }
  },
};
