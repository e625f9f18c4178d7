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
import { startedPlans } from '../events/event-run.ts';
import { readEvent } from '../events/read-event.ts';
import { runsFor } from '../events/runs-for.ts';
import { checkScenario, shareOf } from '../formats/check-scenario.ts';
import type { Locate, Path } from '../formats/read-data.ts';
import type { TestFile } from '../formats/test-file.ts';
import type { Snapshot } from '../resolve/contents.ts';
import type { Semantics } from '../tekton/semantics.ts';
import { InputError } from '../text/input-error.ts';
import { type SourceFile, type Span, startOf } from '../text/span.ts';
import { type EventVerdict, judgeEvent } from './event-test.ts';
import { type Mismatch, mismatchesOf } from './expectations.ts';
import { type Proof, prove } from './invariants.ts';

interface TestResultBase {
  readonly name: string;
  readonly place: Span;
  readonly passed: boolean;
}

export type TestResult =
  | (TestResultBase & {
      readonly kind: 'test';
      readonly plan: Plan;
      readonly state: RunState;
      readonly mismatches: readonly Mismatch[];
    })
  | (TestResultBase & EventVerdict & { readonly kind: 'event' })
  | (TestResultBase & { readonly kind: 'invariant'; readonly plan: Plan; readonly proof: Proof });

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
  /** Reads the file that an event names. */
  readonly readPayload: (path: string) => SourceFile;
}

/** Gives a place in the test file to an error that has none. */
function placedAt<Result>(place: Span | undefined, work: () => Result): Result {
  try {
    return work();
  } catch (error) {
    throw error instanceof InputError && error.place === undefined
      ? new InputError(error.message, { place, help: error.help })
      : error;
  }
}

export function runSuite(
  testFile: TestFile,
  snapshot: Snapshot,
  { semantics, featureFlags, filter = '', pin, readPayload }: SuiteOptions,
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
    const [{ name, expect, event }, inExpect] = [test, from('tests', index, 'expect')];
    const place = at(['name']) ?? startOf(file);
    const stateOf = (plan: Plan, all: readonly Plan[] = [plan]): RunState => {
      const [common, own] = [shareOf({ params: data.params }, plan, all), shareOf(test, plan, all)];
      checkScenario(plan, common, locate);
      checkScenario(plan, own, at);
      const params = { ...common.params, ...plan.pinned?.params, ...own.params };
      const scenario: Scenario = {
        ...own,
        params,
        workspaces: [...(plan.pinned?.workspaces ?? []), ...(own.workspaces ?? [])],
      };
      return simulate(plan, withRefusals(scenario, refusalsIn(plan, featureFlags))).state;
    };
    if (event !== undefined) {
      const runs = placedAt(at(['event'], 'key'), () =>
        runsFor(
          readEvent(event, event.payload === undefined ? undefined : readPayload(event.payload)),
          snapshot,
          semantics,
          test.pipeline,
        ),
      );
      const verdict = judgeEvent(runs, expect, (plan) => stateOf(plan, startedPlans(runs)), inExpect);
      return [{ kind: 'event', name, place, ...verdict, passed: verdict.mismatches.length === 0 }];
    }
    if (expect.starts !== undefined || expect.runs !== undefined)
      throw new InputError('only a test with an "event" can expect which runs start', { place: inExpect([], 'key') });
    const plan = planFor(test.pipeline, at);
    const state = stateOf(plan);
    const mismatches = mismatchesOf(plan, expect, outcomeOf(state), inExpect);
    return [{ kind: 'test', name, place, plan, state, mismatches, passed: mismatches.length === 0 }];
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
