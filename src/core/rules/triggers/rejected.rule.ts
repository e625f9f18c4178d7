import { rejectionsOf } from '../../events/triggers/admission.ts';
import { triggersIndexOf } from '../../events/triggers/index.ts';
import { textOf } from '../../text/span.ts';
import { SCRIPT_PLACEHOLDER } from '../admission/problems-by-kind.ts';
import type { Problem, Rule } from '../rule.ts';

export const rule: Rule = {
  id: 'triggers/rejected',
  level: 'error',
  summary: 'The webhook of Triggers rejects a resource',
  scope: 'project',
  *check(project): Iterable<Problem> {
    const index = triggersIndexOf(project);
    for (const resource of index.all) {
      for (const { kind, message, place, related, help, fix } of rejectionsOf(resource)) {
        const problem = { message, place, related, help, fix };
        if (SCRIPT_PLACEHOLDER.test(textOf(place).split('\n', 1)[0] ?? ''))
          yield { ...problem, message: `unless a script fills this in first, ${message}`, atMost: 'info' };
        else if (index.isPatched(resource))
          yield {
            ...problem,
            message: `unless a kustomize patch mends it, ${message}`,
            atMost: kind === 'missing-field' ? 'info' : 'warning',
          };
        else yield problem;
      }
    }
  },
};
