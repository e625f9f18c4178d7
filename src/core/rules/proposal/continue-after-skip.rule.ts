import { entryOf } from '../../yaml/nodes.ts';
import type { Problem, Rule } from '../rule.ts';

export const rule: Rule = {
  id: 'proposal/continue-after-skip',
  level: 'error',
  summary: 'continueAfterSkip was superseded by whenSkipped',
  *check({ pipelines }): Iterable<Problem> {
    for (const plan of pipelines) {
      for (const task of plan.tasks) {
        const entry = entryOf(task.source.node, 'continueAfterSkip');
        if (entry === undefined) continue;
        const continues = entry.value.kind === 'scalar' && /^(?:true|yes)$/i.test(entry.value.text);
        yield {
          message: 'nothing accepts continueAfterSkip: TEP-0007 replaced it with whenSkipped',
          place: entry.key,
          help: continues
            ? 'write whenSkipped: runBranch, or nothing, since that is what Tekton does'
            : 'write whenSkipped: skipBranch',
          pipeline: plan.name,
          task: task.name,
        };
      }
    }
  },
};
