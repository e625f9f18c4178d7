import type { EnvVar } from '../../tekton/model.ts';
import { taskSpecsIn } from '../../tekton/walk.ts';
import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { containersIn } from './containers.ts';

function replaced(earlier: EnvVar, later: EnvVar, what: string): Problem {
  return {
    message: `this value of ${quote(later.name)} replaces ${what}`,
    place: later.nameNode,
    related: [{ place: earlier.nameNode, label: 'is replaced' }],
    help: 'set it in one place',
  };
}

export const rule: Rule = {
  id: 'style/duplicate-env',
  level: 'off',
  summary: 'An environment variable is set twice for one container',
  *check({ resources }): Iterable<Problem> {
    for (const { env } of containersIn(resources)) {
      const seen = new Map<string, EnvVar>();
      for (const variable of env) {
        const earlier = seen.get(variable.name);
        // Kubernetes lets a value build on the one before it.
        if (earlier && !variable.value?.text.includes(`$(${variable.name})`))
          yield replaced(earlier, variable, 'an earlier one');
        seen.set(variable.name, variable);
      }
    }
    for (const { stepTemplate, steps } of resources.flatMap(taskSpecsIn)) {
      const shared = new Map(stepTemplate?.env.map((variable) => [variable.name, variable]));
      for (const variable of steps.flatMap(({ env }) => env)) {
        const earlier = shared.get(variable.name);
        if (earlier) yield replaced(earlier, variable, "the step template's");
      }
    }
  },
};
