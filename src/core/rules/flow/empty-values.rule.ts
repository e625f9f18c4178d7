import { usualBindings, usualScenario } from '../../analysis/domains.ts';
import { boundValue } from '../../engine/bindings.ts';
import type { Plan, PlannedGuard } from '../../engine/plan.ts';
import { simulate } from '../../engine/simulate.ts';
import { renderList } from '../../tekton/template.ts';
import { own } from '../../tekton/value.ts';
import { quote, quotedList } from '../../text/wording.ts';
import { analysesOfRuns, isReferringRun, witnessOf } from '../analyses.ts';
import type { Problem, Rule } from '../rule.ts';

/**
 * The array params that leave a guard with no values, at their defaults or as the run gives them. That a caller could
 * pass an empty array is true of every array, and is not reported.
 */
function emptyParams(plan: Plan, guard: PlannedGuard): string[] {
  if (guard.kind === 'cel' || guard.values.some(({ references }) => references.length === 0)) return [];
  const values = renderList(guard.values, ({ target }) =>
    target.kind === 'param' && target.index === '*' ? boundValue(usualBindings(plan), target) : undefined,
  );
  return values.length > 0
    ? []
    : guard.values.flatMap(({ references }) =>
        references.flatMap(({ target }) => (target.kind === 'param' ? target.name : [])),
      );
}

export const rule: Rule = {
  id: 'flow/empty-values',
  level: 'error',
  summary: "A guard's values are empty once an array param is spread, which ends the run",
  *check(context): Iterable<Problem> {
    for (const { plan } of analysesOfRuns(context)) {
      for (const task of plan.tasks) {
        for (const guard of task.guards) {
          const names = emptyParams(plan, guard);
          if (names.length === 0) continue;
          const scenario = usualScenario(plan);
          const { state } = simulate(plan, scenario);
          // Tekton notices on its second pass, which a run that starts nothing never gets to.
          const endsRun = state.abort?.reason === 'PipelineValidationFailed';
          const givenByRun = plan.runResource?.spec.params.filter(({ name }) => names.includes(name)) ?? [];
          const defaults = plan.params.filter(
            ({ name }) => names.includes(name) && own(plan.run?.params, name) === undefined,
          );
          const which =
            plan.run === undefined
              ? `a run that leaves ${quotedList(names)} at the default`
              : `the run ${quote(plan.run.name)}`;
          yield {
            message: `${which} ${endsRun ? 'ends at once' : 'ends as soon as any task starts'}: a guard of ${quote(task.name)} is left with no values, which Tekton takes for invalid`,
            place:
              (isReferringRun(plan) ? (givenByRun[0]?.value.node ?? plan.runResource?.nameNode) : undefined) ??
              guard.source.values[0] ??
              guard.place,
            related: [
              ...defaults.map(({ place }) => ({ place, label: 'its default is empty' })),
              ...(isReferringRun(plan) ? [{ place: guard.place, label: 'this guard' }] : []),
            ],
            help: 'list one more value that never matches, such as "none"',
            pipeline: plan.name,
            task: task.name,
            witness: endsRun ? witnessOf({ scenario, state }) : undefined,
            atMost: endsRun && plan.run !== undefined ? undefined : 'warning',
          };
        }
      }
    }
  },
};
