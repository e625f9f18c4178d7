import { guidelineVerdicts } from '../../analysis/guidelines.ts';
import { placeOfMention } from '../../engine/plan.ts';
import { countOf, quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { effectOfBreach } from './breach.ts';
import { scriptGuardRemedy } from './remedy.ts';

export const rule: Rule = {
  id: 'when/mixed-results',
  level: 'warning',
  summary: 'A task with dependents reads results in both its guard and its params',
  *check(context): Iterable<Problem> {
    for (const plan of context.pipelines) {
      for (const [task, verdict] of guidelineVerdicts(plan)) {
        if (verdict.line !== 4) continue;
        const { inGuard, inParams } = verdict;
        const others = inParams.length > 1 ? ` (and ${countOf(inParams.length - 1, 'more reference')})` : '';
        yield {
          message: `${quote(task.name)} reads results in both its guard and its params, so any missing one changes what the guard compares`,
          place: placeOfMention(inGuard),
          label: 'the guard reads a result',
          related: inParams
            .slice(0, 1)
            .map((mention) => ({ place: placeOfMention(mention), label: `so does this param${others}` })),
          help: scriptGuardRemedy(plan, task),
          ...effectOfBreach(context, plan, task),
          pipeline: plan.name,
          task: task.name,
        };
      }
    }
  },
};
