import { parseReferences } from '../../tekton/parse-references.ts';
import { scalarsThatMayHaveDefaults } from '../../tekton/proposed-syntax.ts';
import { taskSpecsIn } from '../../tekton/walk.ts';
import { spanWithin } from '../../yaml/scalar-span.ts';
import type { Problem, Rule } from '../rule.ts';

export const rule: Rule = {
  id: 'proposal/malformed-default',
  level: 'error',
  summary: 'A || default cannot be read',
  *check({ resources }): Iterable<Problem> {
    for (const resource of resources) {
      for (const scalar of scalarsThatMayHaveDefaults(resource)) {
        const inSteps = taskSpecsIn(resource).some(({ node }) => node.start <= scalar.start && scalar.end <= node.end);
        for (const { offset, message } of parseReferences(scalar.text).malformed) {
          const at = Math.min(offset, scalar.text.length - 1);
          yield {
            message: `this default cannot be read, so the reference would stay as text: ${message}`,
            place: spanWithin(scalar, at, at + 1),
            help: 'a default looks like $(tasks.build.results.image || "latest")',
            // In a step it may be text that is meant for something else to read.
            atMost: inSteps || resource.kind === 'StepAction' ? 'warning' : undefined,
          };
        }
      }
    }
  },
};
