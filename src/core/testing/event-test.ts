/** A test that has an event: which runs start, and what happens in them. */
import { outcomeOf } from '../engine/outcome.ts';
import type { Plan } from '../engine/plan.ts';
import type { RunState } from '../engine/state.ts';
import { type EventRun, startedPlans } from '../events/event-run.ts';
import { noSuchRun, onlyPlanAmong } from '../events/runs-for.ts';
import type { Locate, Path } from '../formats/read-data.ts';
import type { Expectation, ScenarioTest } from '../formats/test-file.ts';
import { InputError } from '../text/input-error.ts';
import { quote } from '../text/wording.ts';
import { type Mismatch, mismatchesOf } from './expectations.ts';

export interface EventVerdict {
  readonly mismatches: readonly Mismatch[];
  /** The runs whose starting or not starting is against the test. */
  readonly unexpected: readonly EventRun[];
  /** One for each run that starts. */
  readonly states: readonly RunState[];
}

/** Triggers of several listeners, and the runs of one template, can share a name. */
function runNamed(runs: readonly EventRun[], name: string, locate: Locate, path: Path): EventRun {
  const named = runs.filter((run) => run.name === name);
  const run =
    named.find(({ matched }) => matched === true) ?? named.find(({ matched }) => matched === null) ?? named[0];
  if (run === undefined) throw noSuchRun(name, runs, locate(path));
  return run;
}

/** `locate` starts at the `expect` key. A run that the event leaves undecided meets no expectation. */
export function judgeEvent(
  runs: readonly EventRun[],
  expect: ScenarioTest['expect'],
  simulate: (plan: Plan) => RunState,
  locate: Locate,
): EventVerdict {
  const { starts, runs: listed = [], ...ofOnlyRun } = expect;
  const states = new Map(startedPlans(runs).map((plan) => [plan, simulate(plan)]));
  const mismatches: Mismatch[] = [];
  const unexpected: EventRun[] = [];
  const compare = (run: EventRun, expected: boolean, path: Path): void => {
    if (run.matched === expected) return;
    unexpected.push(run);
    mismatches.push({
      path: `runs.${run.name}.matched`,
      expected,
      actual: run.matched ?? 'undecided',
      place: locate(path),
      task: undefined,
    });
  };
  const compareOutcome = (plan: Plan, expected: Expectation, start: Path, prefix: string): void => {
    const state = states.get(plan) ?? simulate(plan);
    const found = mismatchesOf(plan, expected, outcomeOf(state), (path, part) => locate([...start, ...path], part));
    mismatches.push(...found.map((mismatch) => ({ ...mismatch, path: prefix + mismatch.path, state })));
  };
  for (const [index, name] of (starts ?? []).entries())
    compare(runNamed(runs, name, locate, ['starts', index]), true, ['starts', index]);
  for (const run of runs) if (starts?.includes(run.name) === false) compare(run, false, ['starts']);
  for (const [index, { name, matched: written = true, outcome }] of listed.entries()) {
    const matched = String(written) === 'true';
    const run = runNamed(runs, name, locate, ['runs', index, 'name']);
    compare(run, matched, ['runs', index, 'name']);
    if (outcome === undefined) continue;
    const place = locate(['runs', index, 'outcome'], 'key');
    if (!matched) throw new InputError(`${quote(name)} has no outcome if it does not start`, { place });
    if (run.matched === true)
      compareOutcome(onlyPlanAmong([run], place), outcome, ['runs', index, 'outcome'], `runs.${name}.`);
  }
  const isAboutOnlyRun = Object.keys(ofOnlyRun).length > 0;
  if (isAboutOnlyRun && runs.some(({ matched }) => matched === true))
    compareOutcome(onlyPlanAmong(runs, locate([], 'key')), ofOnlyRun, [], '');
  else if (isAboutOnlyRun) for (const run of runs) compare(run, true, []);
  else if (starts === undefined && listed.length === 0)
    throw new InputError('this test expects nothing, so it cannot fail', { place: locate([], 'key') });
  return { mismatches, unexpected, states: [...states.values()] };
}
