import type { Analysis, Example } from '../../analysis/analysis.ts';
import { referencesIn } from '../../analysis/conditions.ts';
import { usualScenario } from '../../analysis/domains.ts';
import { FALSE } from '../../analysis/logic/circuit.ts';
import { NO_FAILURES, WITH_FAILURES } from '../../analysis/space.ts';
import { checkGuard } from '../../engine/guards.ts';
import type { PlannedGuard, PlannedTask } from '../../engine/plan.ts';
import { simulate } from '../../engine/simulate.ts';
import { quote } from '../../text/wording.ts';
import { isTemplated } from '../../yaml/templates.ts';
import { analysesOfRuns, isReferringRun, witnessOf } from '../analyses.ts';
import type { Problem, Rule } from '../rule.ts';
import { newlineComparisons } from '../script/newline-comparisons.ts';

function problemFor(analysis: Analysis, task: PlannedTask, guard: PlannedGuard & { kind: 'cel' }): Problem | undefined {
  const { plan } = analysis;
  const references = referencesIn(guard);
  // A default may have quotes of its own, which are not CEL's.
  const asWritten = checkGuard(guard, ({ fallbacks, target }) =>
    fallbacks.length > 0 ? `$(${target.kind})` : undefined,
  ).error;
  if (asWritten?.kind === 'compile-error' || isTemplated(guard.expression.text)) return undefined;
  const readsRunInputs = references.some(
    ({ target }) => target.kind === 'param' || target.kind === 'context' || target.kind === 'workspace',
  );
  const isCertain = asWritten !== undefined && (!readsRunInputs || asWritten.kind === 'not-boolean');
  if (
    isReferringRun(plan) &&
    !references.some(
      ({ target }) => target.kind === 'param' && plan.run !== undefined && Object.hasOwn(plan.run.params, target.name),
    )
  )
    return undefined;
  if (!isCertain && newlineComparisons(analysis).some((each) => each.guard === guard)) return undefined;

  let example: Example | undefined = analysis.witness(
    `whether a guard of ${quote(task.name)} can end the run`,
    (view) => view.aborts(guard),
    {
      assuming: [NO_FAILURES, WITH_FAILURES],
      aborting: (paths) => paths.sureAborts.get(guard) ?? FALSE,
    },
  );
  if (example === undefined && isCertain) {
    // Another guard may end the run first, so that no run shows this one's error. It is still reported.
    const scenario = usualScenario(plan);
    example = { scenario, state: simulate(plan, scenario).state };
  }
  if (example === undefined) return undefined;
  const { abort } = example.state;
  const abortsHere = abort?.place === guard.place;
  const cause = abortsHere
    ? abort.message
    : `the guard of ${quote(task.name)} does not evaluate: ${asWritten?.message}`;
  const isPending =
    references.some(({ target }) => target.kind !== 'param') && (!abortsHere || abort.message.includes('$(tasks.'));
  const isAlways =
    isCertain || (plan.run !== undefined && Object.keys(example.scenario).length === 0 && !isTemplated(cause));
  return {
    message: `${isAlways ? 'every run ends' : 'a run can end'} at once: ${cause}`,
    place: guard.expression.node,
    help: isPending
      ? 'Tekton evaluates CEL from the start, with results still as text; compare strings, or let the producer decide and write "true" or "false"'
      : 'Tekton pastes values into the expression as text; an "in" guard is safe with any value',
    pipeline: plan.name,
    task: task.name,
    witness: abortsHere ? witnessOf(example) : undefined,
    atMost: isAlways ? undefined : 'warning',
  };
}

export const rule: Rule = {
  id: 'flow/cel-error',
  level: 'error',
  summary: 'A CEL guard does not evaluate, which ends the run',
  *check(context): Iterable<Problem> {
    for (const analysis of analysesOfRuns(context)) {
      for (const task of analysis.plan.tasks) {
        yield* task.guards.flatMap((guard) => (guard.kind === 'cel' ? (problemFor(analysis, task, guard) ?? []) : []));
      }
    }
  },
};
