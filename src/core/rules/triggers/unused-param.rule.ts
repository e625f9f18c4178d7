import { quote, shortList } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { placeOfBinding, triggersOf, undeclaredParams } from './triggers.ts';

export const rule: Rule = {
  id: 'triggers/unused-param',
  level: 'info',
  summary: 'A binding gives a param that the template does not declare',
  scope: 'project',
  *check(project): Iterable<Problem> {
    for (const trigger of triggersOf(project)) {
      const unused = undeclaredParams(trigger);
      if (unused[0] === undefined) continue;
      yield {
        message: `the template of ${quote(trigger.name)} does not declare ${shortList(unused.map(({ name }) => name.text))}, which its bindings give`,
        place: placeOfBinding(unused[0]),
        help: 'such a param is not used, but the trigger still fails if its path is not in the request',
      };
    }
  },
};
