import { countOf, quote } from '../../text/wording.ts';
import { analysesOfRuns } from '../analyses.ts';
import type { Problem, Rule } from '../rule.ts';

const MOST_LISTED = 20;

export const rule: Rule = {
  id: 'flow/undecided',
  level: 'warning',
  summary: "The analysis ran out of its budget, so some of a pipeline's paths were not checked",
  runsLast: true,
  *check(context): Iterable<Problem> {
    for (const { plan, undecided } of analysesOfRuns(context).filter((analysis) => analysis.undecided.size > 0)) {
      const listed = [...undecided].slice(0, MOST_LISTED);
      const more = undecided.size > listed.length ? [`and ${undecided.size - listed.length} more`] : [];
      yield {
        message: `${quote(plan.name)} is not fully checked: the budget ran out on ${countOf(undecided.size, 'question')}`,
        place: plan.place,
        help: `these are undecided:${[...listed, ...more].map((topic) => `\n  ${topic}`).join('')}`,
        pipeline: plan.name,
      };
    }
  },
};
