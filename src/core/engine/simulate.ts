/** Drives the transition function through a scenario. */
import { own, type Value } from '../tekton/value.ts';
import { outcomeOf } from './outcome.ts';
import { resultPlaceholder } from './placeholders.ts';
import type { Plan, PlannedTask } from './plan.ts';
import type { RunScenario, Scenario, TaskScenario } from './scenario.ts';
import type { Launch, RunEnding, RunState } from './state.ts';
import { initialState, transition } from './transition.ts';

export interface Simulation {
  readonly state: RunState;
  /** The runs of child pipelines, by the task that started them. */
  readonly children: ReadonlyMap<string, Simulation>;
}

function runEnding(
  plan: Plan,
  task: PlannedTask,
  listed: TaskScenario | undefined,
  run: RunScenario | undefined,
): RunEnding {
  const status = run?.status ?? listed?.status ?? 'Succeeded';
  const given = { ...listed?.results, ...run?.results };
  const results: [string, Value][] = [];
  for (const result of status === 'Succeeded' ? task.results : []) {
    if (!Object.hasOwn(given, result.name)) results.push([result.name, resultPlaceholder(plan, task, result)]);
  }
  for (const [name, value] of Object.entries(given)) if (value !== null) results.push([name, value]);
  return { status, reason: run?.reason ?? listed?.reason, results: Object.fromEntries(results) };
}

/** How a task's runs end, as a scenario lists it or by default. */
export function endingsFromScenario(plan: Plan, launch: Launch, listed: TaskScenario | undefined): RunEnding[] {
  return launch.runs.map((_, index) => runEnding(plan, launch.task, listed, listed?.runs?.[index]));
}

/** The params, workspaces and context that a task passes to the run of its child pipeline. */
export function childInputs(state: RunState, { task, runs }: Launch): Scenario {
  const { context, workspaces } = state.bindings;
  return {
    params: runs[0]?.params,
    workspaces: task.source.workspaces
      .filter(({ workspace }) => workspaces.get(workspace.text) === true)
      .map(({ name }) => name),
    namespace: context.get('pipelineRun.namespace'),
    runName: `${context.get('pipelineRun.name')}-${task.name}`,
  };
}

/**
 * Nested child pipelines can need exponentially many runs. Past this many in one scenario, a child is not simulated: it
 * ends as the scenario lists it, or succeeds.
 */
const MOST_CHILD_RUNS = 1000;

function simulateWithin(plan: Plan, scenario: Scenario, budget: { childRuns: number }): Simulation {
  const children = new Map<string, Simulation>();
  const listedOrder = scenario.finishOrder ?? [];
  const listedRanks = new Map(listedOrder.map((name, index): [string, number] => [name, index]).reverse());
  const rank = ({ task }: Launch): number => listedRanks.get(task.name) ?? listedOrder.length + task.index;
  // Sorted so that the next to end is last.
  const running: Launch[] = [];
  let latest = transition(initialState(plan, scenario), { type: 'start' });
  for (;;) {
    running.push(...latest.start);
    if (latest.start.length > 0) running.sort((a, b) => rank(b) - rank(a));
    const next = running.pop();
    if (next === undefined) return { state: latest.state, children };
    const { name, child } = next.task;
    let listed = own(scenario.tasks, name);
    if (child !== undefined && listed?.status === undefined && budget.childRuns-- > 0) {
      const childRun = simulateWithin(
        child,
        { ...childInputs(latest.state, next), tasks: listed?.tasks, finishOrder: listed?.finishOrder },
        budget,
      );
      const { status, reason } = outcomeOf(childRun.state);
      children.set(name, childRun);
      listed = { status, reason };
    }
    latest = transition(latest.state, { type: 'finished', task: name, runs: endingsFromScenario(plan, next, listed) });
  }
}

export function simulate(plan: Plan, scenario: Scenario): Simulation {
  return simulateWithin(plan, scenario, { childRuns: MOST_CHILD_RUNS });
}
