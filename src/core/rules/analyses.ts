/** The all-paths analyses that the `flow/` and `script/` rules share. */
import { Analysis, type Example } from '../analysis/analysis.ts';
import type { Question } from '../analysis/view.ts';
import { scriptFacts } from '../analysis/written-results.ts';
import { neverWaits, type Plan } from '../engine/plan.ts';
import { namedScenario } from '../engine/scenario.ts';
import { pipelineSpecsIn } from '../tekton/walk.ts';
import { memoize } from '../text/memoize.ts';
import type { CheckContext, Witness } from './rule.ts';

/** Whether some task is always decided before a result that its `stepTemplate` reads can exist. */
function readsTooEarly({ tasks }: Plan): boolean {
  return tasks.some(({ parents }) => parents.some(neverWaits));
}

/** An analysis for each plan. A pipeline that cannot start at all has no paths to analyse, and other rules say why. */
export const analysesOfRuns = memoize(({ plans, catalog, cancellation }: CheckContext): Analysis[] => {
  const factsOf = scriptFacts(catalog);
  return plans
    .filter((plan) => plan.certainAbort === undefined && !readsTooEarly(plan))
    .map((plan) => new Analysis(plan, factsOf, { cancellation }));
});

/** Whether this is the plan of a PipelineRun that refers to a Pipeline instead of embedding one. */
export function isReferringRun({ runResource, owner }: Plan): boolean {
  return runResource !== undefined && runResource !== owner;
}

/** An analysis for each pipeline spec, leaving out the runs that only refer to a Pipeline. */
export function analysesOf(context: CheckContext): Analysis[] {
  return analysesOfRuns(context).filter(({ plan }) => !isReferringRun(plan));
}

/** An embedded child pipeline cannot be simulated by itself, so its findings have no scenario to show. */
export function witnessOf({ state: { plan }, scenario }: Example): Witness | undefined {
  if (pipelineSpecsIn(plan.owner)[0] !== plan.spec) return undefined;
  return { plan, scenario: namedScenario(plan, scenario) };
}

const MOST_ALTERNATIVES = 2;
const LONGEST_CONDITION = 110;

/** The condition as a `when …` clause, if it is short enough for a message. */
export function whenClause(analysis: Analysis, question: Question): string | undefined {
  const condition = analysis.condition(question, MOST_ALTERNATIVES);
  if (condition === true) return 'in every run';
  return typeof condition === 'string' && condition.length <= LONGEST_CONDITION ? `when ${condition}` : undefined;
}
