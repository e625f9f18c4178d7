/** Runs the tests and invariants of one file. */
import { scriptFacts } from '../analysis/written-results.ts';
import { outcomeOf } from '../engine/outcome.ts';
import type { Plan } from '../engine/plan.ts';
import { refusalsIn, withRefusals } from '../engine/refusals.ts';
import type { FeatureFlags } from '../tekton/feature-flags.ts';
import type { Scenario } from '../engine/scenario.ts';
import { selectPlan } from '../engine/select-plan.ts';
import { simulate } from '../engine/simulate.ts';
import type { RunState } from '../engine/state.ts';
import { checkScenario } from '../formats/check-scenario.ts';
import type { Locate, Path } from '../formats/read-data.ts';
import type { TestFile } from '../formats/test-file.ts';
import type { Snapshot } from '../resolve/contents.ts';
import type { Semantics } from '../tekton/semantics.ts';
import { InputError } from '../text/input-error.ts';
import { type Span, startOf } from '../text/span.ts';
import { type Mismatch, mismatchesOf } from './expectations.ts';
import { type Proof, prove } from './invariants.ts';

interface TestResultBase {
  readonly name: string;
  readonly place: Span;
  readonly plan: Plan;
  readonly passed: boolean;
}

export type TestResult =
  | (TestResultBase & { readonly kind: 'test'; readonly state: RunState; readonly mismatches: readonly Mismatch[] })
  | (TestResultBase & { readonly kind: 'invariant'; readonly proof: Proof });

export interface SuiteResult {
  readonly testFile: TestFile;
  readonly snapshot: Snapshot;
  readonly results: readonly TestResult[];
}

export interface SuiteOptions {
  readonly semantics: Semantics;
  readonly featureFlags?: FeatureFlags;
  /** Runs only the tests and invariants whose names contain this, ignoring case. */
  readonly filter?: string;
  /** Pins params and workspaces. They hold for the invariants, and for each test unless it gives its own. */
  readonly pin: (plan: Plan) => Plan;
}

export function runSuite(
  testFile: TestFile,
  snapshot: Snapshot,
  { semantics, featureFlags, filter = '', pin }: SuiteOptions,
): SuiteResult {
  const { data, locate, file } = testFile;
  const { tests = [], invariants = [] } = data;
  if (tests.length + invariants.length === 0)
    throw new InputError('this file has no tests and no invariants', { place: startOf(file) });
  const from =
    (...start: Path): Locate =>
    (path, part) =>
      locate([...start, ...path], part);
  const plans = new Map<string | undefined, Plan>();
  const planFor = (own: string | undefined, at: Locate): Plan => {
    const name = own ?? data.pipeline;
    try {
      const plan = plans.get(name) ?? pin(selectPlan(snapshot, semantics, name));
      plans.set(name, plan);
      return plan;
    } catch (error) {
      if (!(error instanceof InputError) || error.place !== undefined) throw error;
      const help = error.help?.replace('--pipeline NAME', '"pipeline: NAME"');
      throw new InputError(error.message, {
        place: own === undefined ? locate([name === undefined ? 'files' : 'pipeline']) : at(['pipeline']),
        help,
      });
    }
  };
  const isWanted = ({ name }: { name: string }): boolean => name.toLowerCase().includes(filter.toLowerCase());
  const factsOf = scriptFacts(snapshot.catalog);

  const ofTests = tests.flatMap((test, index): TestResult[] => {
    if (!isWanted(test)) return [];
    const at = from('tests', index);
    const plan = planFor(test.pipeline, at);
    checkScenario(plan, { params: data.params }, locate);
    checkScenario(plan, test, at);
    const params = { ...data.params, ...plan.pinned?.params, ...test.params };
    const scenario: Scenario = {
      ...test,
      params,
      workspaces: [...(plan.pinned?.workspaces ?? []), ...(test.workspaces ?? [])],
    };
    const { state } = simulate(plan, withRefusals(scenario, refusalsIn(plan, featureFlags)));
    const mismatches = mismatchesOf(plan, test.expect, outcomeOf(state), from('tests', index, 'expect'));
    return [
      {
        kind: 'test',
        name: test.name,
        place: at(['name']) ?? startOf(file),
        plan,
        state,
        mismatches,
        passed: mismatches.length === 0,
      },
    ];
  });
  const ofInvariants = invariants.flatMap((invariant, index): TestResult[] => {
    if (!isWanted(invariant)) return [];
    const at = from('invariants', index);
    const plan = planFor(invariant.pipeline, at);
    const proof = prove(plan, invariant, factsOf, at);
    return [
      {
        kind: 'invariant',
        name: invariant.name,
        place: at(['name']) ?? startOf(file),
        plan,
        proof,
        passed: proof.kind === 'proved',
      },
    ];
  });
  return { testFile, snapshot, results: [...ofTests, ...ofInvariants] };
}
