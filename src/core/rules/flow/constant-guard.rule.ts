import type { Analysis } from '../../analysis/analysis.ts';
import { referencesIn } from '../../analysis/conditions.ts';
import { mentionOf } from '../../analysis/inputs.ts';
import { any } from '../../analysis/logic/combine.ts';
import { NO_FAILURES, WITH_ANYTHING, WITH_FAILURES, WITH_UNKNOWNS } from '../../analysis/space.ts';
import type { Question } from '../../analysis/view.ts';
import type { PlannedGuard, PlannedTask } from '../../engine/plan.ts';
import { quote } from '../../text/wording.ts';
import { analysesOf } from '../analyses.ts';
import type { Problem, Rule } from '../rule.ts';
import { newlineComparisons } from '../script/newline-comparisons.ts';
import { impossibleValues } from './impossible-values.ts';
import { neverRunningTasks } from './never-running-tasks.ts';

/** All params that the declarations allow: a guard is not constant just because one run's params satisfy it. */
const ANY_DECLARED_RUN = [
  NO_FAILURES,
  { ...NO_FAILURES, params: 'declared' },
  WITH_FAILURES,
  { ...WITH_ANYTHING, params: 'declared', omissions: 'shown' },
] as const;

function isNeverFalse(analysis: Analysis, task: PlannedTask, guard: PlannedGuard): boolean {
  const topic = `whether a guard of ${quote(task.name)} can be false`;
  // A guard can hold only because another absent result leaves it as text. `flow/skip-cascade` covers that case.
  const ownResults = referencesIn(guard).flatMap((reference) => mentionOf(task, reference) ?? []);
  const isFalse: Question = (view) => {
    const isMeant = any(view, [
      view.guardHoldsAsMeant(task, guard),
      ...ownResults.map((mention) => view.absent(mention)),
    ]);
    return view.not(view.or(view.and(view.guardHolds(task, guard), isMeant), view.verdict(task, 'stopping')));
  };
  return (
    analysis.can(topic, isFalse, ANY_DECLARED_RUN) === false &&
    analysis.can(topic, (view) => view.guardHolds(task, guard), ANY_DECLARED_RUN) === true
  );
}

function* problemsFor(analysis: Analysis, task: PlannedTask, guard: PlannedGuard): Generator<Problem> {
  const name = quote(task.name);
  const values = impossibleValues(analysis, task, guard);
  const neverFalse = isNeverFalse(analysis, task, guard);
  // A guard against "" is a precaution, which stays right if the script changes.
  const isPrecaution = guard.kind === 'notin' && guard.values.every(({ text }) => text === '');
  const unlessEnforced: Problem['unlessEnforced'] = isPrecaution ? { atMost: 'info' } : undefined;
  for (const { text, because, place, related, help } of values.slice(0, neverFalse ? 1 : undefined)) {
    const effect = neverFalse ? 'is never false' : `lists ${quote(text)}, which cannot occur`;
    yield {
      message: `the guard of ${name} ${effect}: ${because}`,
      place,
      label: 'this never matches',
      related,
      help,
      unlessEnforced,
    };
  }
  if (neverFalse && values.length === 0) {
    yield {
      message: `the guard of ${name} is never false, so it never skips the task`,
      place: guard.place,
      help: isPrecaution ? undefined : 'compare something that can differ',
      unlessEnforced,
    };
  }
}

export const rule: Rule = {
  id: 'flow/constant-guard',
  level: 'warning',
  summary: 'A guard is never false, or lists a value that cannot occur',
  *check(context): Iterable<Problem> {
    for (const analysis of analysesOf(context)) {
      const { plan } = analysis;
      for (const task of plan.tasks) {
        for (const guard of task.guards) {
          if (newlineComparisons(analysis).some((each) => each.guard === guard)) continue;
          const neverRunsAnyway =
            neverRunningTasks(analysis).has(task) &&
            analysis.can(`whether ${quote(task.name)} can run`, (view) => view.verdict(task, 'runs'), [
              { ...WITH_UNKNOWNS, params: 'declared' },
            ]) === false;
          for (const problem of neverRunsAnyway ? [] : problemsFor(analysis, task, guard))
            yield { ...problem, pipeline: plan.name, task: task.name };
        }
      }
    }
  },
};
