import { guidelineVerdicts } from '../../analysis/guidelines.ts';
import { placeOfGuards, placeOfMention } from '../../engine/plan.ts';
import { quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { effectOfBreach } from './breach.ts';
import { scriptGuardRemedy } from './remedy.ts';

export const rule: Rule = {
  id: 'when/skippable-source',
  level: 'warning',
  summary: 'A guard with dependents reads the result of a task that can be skipped',
  *check(context): Iterable<Problem> {
    for (const plan of context.pipelines) {
      for (const [task, verdict] of guidelineVerdicts(plan)) {
        if (verdict.line !== 3) continue;
        const { mention, source, guarded } = verdict;
        const skips =
          guarded === source ? quote(source.name) : `${quote(guarded.name)}, and ${quote(source.name)} with it`;
        yield {
          message: `the guard of ${quote(task.name)} may have nothing to compare: it reads a result of ${quote(source.name)}, which can be skipped`,
          place: placeOfMention(mention),
          label: 'so this result can be missing',
          related: [{ place: placeOfGuards(guarded), label: `this guard can skip ${skips}` }],
          help: scriptGuardRemedy(plan, task),
          ...effectOfBreach(context, plan, task),
          pipeline: plan.name,
          task: task.name,
        };
      }
    }
  },
};
