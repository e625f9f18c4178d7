import { allTasks, pipelineSpecsIn, taskSpecsIn } from '../../tekton/walk.ts';
import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';

export const rule: Rule = {
  id: 'proposal/operator',
  level: 'error',
  summary: "A guard has TEP-0007's In or NotIn, which Tekton spells in lower case",
  *check({ resources, semantics }): Iterable<Problem> {
    for (const resource of resources) {
      const tasks = semantics.includes('tep-0007') ? [] : pipelineSpecsIn(resource).flatMap(allTasks);
      const owners = [
        ...tasks.map(({ name, when }) => ({ task: name, when })),
        ...taskSpecsIn(resource).flatMap((spec) => spec.steps.map(({ when }) => ({ task: undefined, when }))),
      ];
      for (const { task, when } of owners) {
        for (const { operator } of when) {
          if (operator?.text !== 'In' && operator?.text !== 'NotIn') continue;
          const text = operator.text.toLowerCase();
          yield {
            message: `Tekton rejects the operator ${quote(operator.text)}, which is how TEP-0007 spelt it`,
            place: operator,
            help: `write ${text}`,
            pipeline: task && resource.name,
            task,
            fix: operator.style === 'literal' || operator.style === 'folded' ? undefined : [{ ...operator, text }],
          };
        }
      }
    }
  },
};
