import { duplicateParams } from '../../events/triggers/fire.ts';
import { quote } from '../../text/wording.ts';
import type { Rule } from '../rule.ts';
import { placeOfBinding, triggersOf } from './triggers.ts';

export const rule: Rule = {
  id: 'triggers/duplicate-param',
  level: 'error',
  summary: 'Two bindings of a trigger give the same param',
  scope: 'project',
  check: (project) =>
    triggersOf(project).flatMap((trigger) =>
      duplicateParams(trigger).map(([later, earlier]) => ({
        message: `the trigger ${quote(trigger.name)} fails on every event: two of its bindings give ${quote(later.name.text)}`,
        place: placeOfBinding(later),
        related: [earlier, later]
          .filter((each) => each.name !== placeOfBinding(later))
          .map(({ name }) => ({ place: name, label: 'given here' })),
        help: 'a later binding does not override an earlier one; keep the param in one of them',
      })),
    ),
};
