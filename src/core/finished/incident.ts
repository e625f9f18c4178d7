/** Turns a recorded run into a scenario that holds only the values which decided something. */
import { outcomeOf } from '../engine/outcome.ts';
import { missingParams } from '../engine/placeholders.ts';
import { type Plan, type PlannedTask, taskNamed, tasksInOrder } from '../engine/plan.ts';
import { mayContinue } from '../engine/possible-skips.ts';
import type { RunScenario, Scenario, TaskScenario } from '../engine/scenario.ts';
import { simulate } from '../engine/simulate.ts';
import { causeKindOf, type RunState, stateOf } from '../engine/state.ts';
import { withoutEmptyKeys } from '../analysis/scenario-of.ts';
import { mapValue, own, typeOf, type Value } from '../tekton/value.ts';
import { type ChildRun, recordOf } from './recorded-run.ts';
import type { Replay } from './replay.ts';
import { inputsOf } from './sources.ts';

export interface Incident {
  readonly scenario: Scenario;
  readonly state: RunState;
  /** The tasks that end otherwise in the scenario than they did, or the run's name if only its reason differs. */
  readonly unlike: readonly string[];
}

/** One fact of a run, with the ways to put it into a scenario, from the one that gives least away to the fact itself. */
type Fact = readonly ((scenario: Scenario) => Scenario)[];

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
  const set =
    (change: RunScenario): Fact[number] =>
    (scenario) =>
      withEnding(scenario, task, at, change);
  const ofResults = task.results.flatMap(({ name, type }): Fact[] => {
    const value = own(run.results, name);
    if (value === undefined) return run.status === 'Succeeded' ? [[set({ results: { [name]: null } })]] : [];
    const forms = [mapValue(value, () => `<${task.name}.${name}>`), value];
    return typeOf(value) === type ? [forms.map((each) => set({ results: { [name]: each } }))] : [];
  });
  return run.status === 'Failed' ? [[set({ reason: run.reason })], ...ofResults] : ofResults;
}

function factsOf({ run }: Replay, plan: Plan): Fact[] {
  const { params = {}, workspaces = [], namespace, runName } = inputsOf(run, plan);
  const param =
    (name: string, value: Value): Fact[number] =>
    (scenario) => ({ ...scenario, params: { ...scenario.params, [name]: value } });
  return [
    ...Object.entries(params).map(([name, value]) => [
      param(
        name,
        mapValue(value, () => `<params.${name}>`),
      ),
      param(name, value),
    ]),
    ...workspaces.map((name): Fact => [
      (scenario) => ({ ...scenario, workspaces: [...(scenario.workspaces ?? []), name] }),
    ]),
    [(scenario) => ({ ...scenario, namespace })],
    [(scenario) => ({ ...scenario, runName })],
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

/** `plan` is the source's, or the run's own skeleton. */
export function incidentOf(replay: Replay, plan: Plan): Incident {
  const base = withFailures(replay, plan);
  const facts = factsOf(replay, plan);
  // For each fact, which of its forms is in use. -1 leaves it out.
  const chosen = facts.map((forms) => forms.length - 1);
  const tried = (finishOrder: readonly string[]): Incident => {
    const filled = facts.reduce((scenario, forms, at) => forms[chosen[at] ?? -1]?.(scenario) ?? scenario, base);
    const scenario = withoutEmptyKeys({ ...filled, finishOrder });
    const { state } = simulate(plan, scenario);
    return { scenario, state, unlike: unlikeIn(replay, state) };
  };
  const orders = [[], ...finishOrders(replay).map((names) => names.filter((name) => taskNamed(plan, name)))];
  const [order = []] = orders
    .map((each) => ({ each, misses: tried(each).unlike.length }))
    .sort((a, b) => a.misses - b.misses)
    .map(({ each }) => each);
  const signatureOf = ({ state }: Incident): string => {
    const { reason, tasks } = outcomeOf(state);
    const causes = state.tasks.map((task) =>
      'cause' in task ? [task.cause, task.evidence?.guards.findIndex(({ holds }) => !holds)] : [],
    );
    return JSON.stringify([reason, state.abort?.task, Object.values(tasks).map((task) => task.state), causes]);
  };
  const wanted = signatureOf(tried(order));
  // Most facts decide nothing, so they are dropped by halves.
  const weaken = (some: readonly number[], form: number): void => {
    const before = some.map((at) => chosen[at] ?? 0);
    for (const at of some) chosen[at] = form;
    if (some.length === 0 || signatureOf(tried(order)) === wanted) return;
    some.forEach((at, position) => (chosen[at] = before[position] ?? 0));
    const half = some.length >> 1;
    if (half > 0) for (const part of [some.slice(0, half), some.slice(half)]) weaken(part, form);
  };
  for (const form of [-1, 0])
    weaken(
      [...facts.keys()].filter((at) => (chosen[at] ?? 0) > form),
      form,
    );
  return tried(order);
}
