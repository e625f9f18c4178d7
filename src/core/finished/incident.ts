/** Turns a recorded run into a scenario that holds only the values which decided something. */
import { outcomeOf } from '../engine/outcome.ts';
import { missingParams } from '../engine/placeholders.ts';
import { type Plan, type PlannedTask, taskNamed, tasksInOrder } from '../engine/plan.ts';
import { mayContinue } from '../engine/possible-skips.ts';
import type { RunScenario, Scenario, TaskScenario } from '../engine/scenario.ts';
import { simulate } from '../engine/simulate.ts';
import { causeKindOf, falseGuardOf, type RunState, stateOf } from '../engine/state.ts';
import { withoutEmptyKeys } from '../analysis/scenario-of.ts';
import { mapValue, own, typeOf, type Value, stringsIn } from '../tekton/value.ts';
import { cached } from '../text/memoize.ts';
import { decidingPartOf } from './deciding-parts.ts';
import { type ChildRun, recordOf } from './recorded-run.ts';
import type { Replay } from './replay.ts';
import { inputsOf } from './sources.ts';

export interface Incident {
  readonly scenario: Scenario;
  readonly state: RunState;
  /** The tasks that end otherwise in the scenario than they did, or the run's name if only its reason differs. */
  readonly unlike: readonly string[];
  /** The params and results whose real values it holds. */
  readonly shown: readonly string[];
}

/** One fact of a run. `value` is what it would give away, and `addTo` gets that with some texts hidden. */
interface Fact {
  readonly label: string;
  readonly value: Value;
  addTo(scenario: Scenario, value: Value): Scenario;
}

function unlikeIn({ run, state: recorded, standings }: Replay, state: RunState): string[] {
  const { reason, tasks } = outcomeOf(state);
  const differing = recorded.plan.tasks.filter((task) => {
    const [standing, simulated] = [standings[task.index], own(tasks, task.name)];
    const hangs = causeKindOf(stateOf(recorded, task)) === 'hangs';
    if (standing === 'Running' || standing === 'Unknown')
      return simulated?.runs === undefined && state.abort === undefined;
    if (hangs) return simulated?.state !== 'NotStarted';
    // A task that has not had its turn may yet do anything, and the engine starts none in a run that ends at once.
    if ((standing === 'NotStarted' && run.status === 'Running') || run.isAborted) return false;
    return simulated?.state !== standing || simulated?.skipReason !== recordOf(run, task).skipReason;
  });
  if (differing.length > 0) return differing.map(({ name }) => name);
  return run.status === 'Running' || reason === run.reason ? [] : [run.name];
}

/** By their recorded times; and so that all that had started has done so before the first failure counts. */
function finishOrders({ run, state, standings }: Replay): string[][] {
  const started = tasksInOrder(state.plan).filter((task) => recordOf(run, task).started.length > 0);
  const endOf = (task: PlannedTask): number =>
    Math.max(0, ...recordOf(run, task).runs.map(({ endedAt }) => endedAt ?? Infinity));
  const byTime = started.toSorted((a, b) => endOf(a) - endOf(b) || 0);
  const leadsOn = new Set<number>();
  for (const task of tasksInOrder(state.plan).toReversed()) {
    const wasDecided = recordOf(run, task).started.length > 0 || causeKindOf(stateOf(state, task)) === 'cannot-start';
    if (!task.isFinally && (wasDecided || leadsOn.has(task.index)))
      for (const { parent } of task.parents) leadsOn.add(parent);
  }
  const rank = (task: PlannedTask): number => {
    if (leadsOn.has(task.index)) return 0;
    return standings[task.index] === 'Failed' && !mayContinue(task) ? 1 : 2;
  };
  return [byTime, byTime.toSorted((a, b) => rank(a) - rank(b))].map((tasks) => tasks.map(({ name }) => name));
}

function withEnding(scenario: Scenario, task: PlannedTask, at: number, change: RunScenario): Scenario {
  const merged = (old: RunScenario = {}): RunScenario =>
    withoutEmptyKeys({ ...old, ...change, results: { ...old.results, ...change.results } });
  const listed = own(scenario.tasks, task.name) ?? {};
  const runs = Array.from(
    { length: Math.max(at + 1, listed.runs?.length ?? 0) },
    (_, index) => listed.runs?.[index] ?? {},
  );
  const next: TaskScenario =
    task.matrix === undefined ? merged(listed) : { ...listed, runs: runs.with(at, merged(runs[at])) };
  return { ...scenario, tasks: { ...scenario.tasks, [task.name]: next } };
}

function factsOfRun(task: PlannedTask, run: ChildRun, at: number): Fact[] {
  const plain = (change: RunScenario): Fact => ({
    label: '',
    value: '',
    addTo: (scenario) => withEnding(scenario, task, at, change),
  });
  const ofResults = task.results.flatMap(({ name, type }): Fact[] => {
    const value = own(run.results, name);
    if (value === undefined) return run.status === 'Succeeded' ? [plain({ results: { [name]: null } })] : [];
    const addTo: Fact['addTo'] = (scenario, shown) => withEnding(scenario, task, at, { results: { [name]: shown } });
    return typeOf(value) === type ? [{ label: `${task.name}.${name}`, value, addTo }] : [];
  });
  return run.status === 'Failed' ? [plain({ reason: run.reason }), ...ofResults] : ofResults;
}

function factsOf({ run }: Replay, plan: Plan): Fact[] {
  const { params = {}, workspaces = [], namespace, runName } = inputsOf(run, plan);
  const plain = (addTo: Fact['addTo']): Fact => ({ label: '', value: '', addTo });
  return [
    ...Object.entries(params).map(([name, value]): Fact => ({
      label: `params.${name}`,
      value,
      addTo: (scenario, shown) => ({ ...scenario, params: { ...scenario.params, [name]: shown } }),
    })),
    ...workspaces.map((name) =>
      plain((scenario) => ({ ...scenario, workspaces: [...(scenario.workspaces ?? []), name] })),
    ),
    plain((scenario) => ({ ...scenario, namespace })),
    plain((scenario) => ({ ...scenario, runName })),
    ...plan.tasks.flatMap((task) => recordOf(run, task).runs.flatMap((each, at) => factsOfRun(task, each, at))),
  ];
}

/** Failures are what the incident is about, so they stay whether or not they change what else runs. */
function withFailures({ run, state, standings }: Replay, plan: Plan): Scenario {
  const required = Object.entries(missingParams(plan, {})).filter(([name]) => Object.hasOwn(run.params, name));
  let scenario: Scenario = { params: Object.fromEntries(required) };
  for (const ran of state.plan.tasks.filter(({ index }) => standings[index] === 'Failed')) {
    const task = taskNamed(plan, ran.name);
    const failed = recordOf(run, ran).runs.flatMap(({ status }, at) => (status === 'Failed' ? at : []));
    for (const at of failed.length === 0 ? [0] : failed)
      if (task) scenario = withEnding(scenario, task, at, { status: 'Failed' });
  }
  return scenario;
}

/** All that must stay as it was: how each task ends, why, and what each false guard compared. */
function signatureOf({ state }: Incident): string {
  const causes = state.tasks.map((task) => {
    if (!('cause' in task)) return task.phase;
    const failing = falseGuardOf(task);
    return [task.cause, failing && [decidingPartOf(failing).input, failing.values]];
  });
  return JSON.stringify([outcomeOf(state).reason, state.abort?.task, causes]);
}

/** Adds to `taken` as many of the items as leave `holds` true. Most do, so they are tried by halves. */
function takeMost<Item>(items: readonly Item[], taken: Set<Item>, holds: () => boolean): void {
  for (const item of items) taken.add(item);
  if (items.length === 0 || holds()) return;
  for (const item of items) taken.delete(item);
  const half = items.length >> 1;
  if (half > 0) for (const part of [items.slice(0, half), items.slice(half)]) takeMost(part, taken, holds);
}

/** `plan` is the source's, or the run's own skeleton. */
export function incidentOf(replay: Replay, plan: Plan): Incident {
  const base = withFailures(replay, plan);
  const facts = factsOf(replay, plan);
  const [dropped, hidden] = [new Set<Fact>(), new Set<string>()];
  const kept = (): Fact[] => facts.filter((fact) => !dropped.has(fact));
  const tried = (finishOrder: readonly string[]): Incident => {
    // Equal texts get one placeholder, so that a guard which compares two of them still holds.
    const placeholders = new Map<string, string>();
    const filled = kept().reduce((scenario, fact) => {
      const placeholderOf = (text: string): string =>
        cached(
          placeholders,
          text,
          () => `<${fact.label}${typeof fact.value === 'string' ? '' : `.${placeholders.size}`}>`,
        );
      return fact.addTo(
        scenario,
        mapValue(fact.value, (text) => (hidden.has(text) ? placeholderOf(text) : text)),
      );
    }, base);
    const scenario = withoutEmptyKeys({ ...filled, finishOrder });
    const { state } = simulate(plan, scenario);
    const shown = kept().filter(({ value }) => stringsIn(value).some((text) => text !== '' && !hidden.has(text)));
    return { scenario, state, unlike: unlikeIn(replay, state), shown: [...new Set(shown.map(({ label }) => label))] };
  };
  const orders = [[], ...finishOrders(replay).map((names) => names.filter((name) => taskNamed(plan, name)))];
  const [order = []] = orders
    .map((each) => ({ each, misses: tried(each).unlike.length }))
    .sort((a, b) => a.misses - b.misses)
    .map(({ each }) => each);
  const wanted = signatureOf(tried(order));
  const isAsRecorded = (): boolean => signatureOf(tried(order)) === wanted;
  takeMost(facts, dropped, isAsRecorded);
  takeMost([...new Set(kept().flatMap(({ value }) => stringsIn(value)))].filter(Boolean), hidden, isAsRecorded);
  return tried(order);
}
