/** Holds a scenario's names against the pipeline, so that a slip is an error and never a silent default. */
import { resultNamed } from '../engine/plan-results.ts';
import { type Plan, type PlannedTask, taskNamed } from '../engine/plan.ts';
import type { RunScenario, Scenario, TaskScenario } from '../engine/scenario.ts';
import { typeOf, typeWithArticle } from '../tekton/value.ts';
import { InputError } from '../text/input-error.ts';
import type { Span } from '../text/span.ts';
import { closest, suggestion } from '../text/suggest.ts';
import { quote } from '../text/wording.ts';
import type { Locate, Path } from './read-data.ts';

export function unknownName(
  owner: string,
  what: string,
  name: string,
  known: readonly { name: string }[],
  place: Span | undefined,
): InputError {
  return new InputError(`${quote(owner)} has no ${what} ${quote(name)}`, {
    place,
    help: suggestion(
      name,
      known.map((each) => each.name),
    ),
  });
}

export function requireTask(plan: Plan, name: string, place?: Span): PlannedTask {
  const task = taskNamed(plan, name);
  if (task === undefined) throw unknownName(plan.name, 'task', name, plan.tasks, place);
  return task;
}

function checkResults(task: PlannedTask, run: RunScenario, path: Path, locate: Locate): void {
  const given = Object.keys(run.results ?? {});
  for (const [name, value] of Object.entries(run.results ?? {})) {
    const result = resultNamed(task, name);
    const at = [...path, 'results', name];
    if (result === undefined) {
      // An unknown Task may write anything, so only a near miss of what is read counts as a slip.
      const unset = task.results.map((each) => each.name).filter((each) => !given.includes(each));
      if (task.definition !== undefined || closest(name, unset) !== undefined)
        throw unknownName(task.name, 'result', name, task.results, locate(at, 'key'));
    } else if (value !== null && result.place !== undefined && typeOf(value) !== result.type) {
      const message = `the result ${quote(name)} of ${quote(task.name)} is ${typeWithArticle(result.type)}, not ${typeWithArticle(typeOf(value))}`;
      throw new InputError(message, {
        place: locate(at),
        help: task.matrix && 'list the runs of a matrix one by one, under "runs"',
      });
    }
  }
}

function checkTasks(
  plan: Plan,
  scenario: Pick<TaskScenario, 'tasks' | 'finishOrder'>,
  path: Path,
  locate: Locate,
): void {
  for (const [index, name] of (scenario.finishOrder ?? []).entries())
    requireTask(plan, name, locate([...path, 'finishOrder', index]));
  for (const [name, listed] of Object.entries(scenario.tasks ?? {})) {
    const at = [...path, 'tasks', name];
    const task = requireTask(plan, name, locate(at, 'key'));
    checkResults(task, listed, at, locate);
    for (const [index, run] of (listed.runs ?? []).entries()) checkResults(task, run, [...at, 'runs', index], locate);
    if (task.matrix === undefined && (listed.runs?.length ?? 0) > 1) {
      throw new InputError(`${quote(name)} has no matrix, so it has one run`, {
        place: locate([...at, 'runs'], 'key'),
      });
    }
    if (task.child !== undefined) checkTasks(task.child, listed, at, locate);
    else if (listed.tasks !== undefined || listed.finishOrder !== undefined) {
      throw new InputError(`${quote(name)} is not a known child pipeline, so it has no tasks to list`, {
        place: locate(at, 'key'),
      });
    }
  }
}

export function checkScenario(plan: Plan, scenario: Scenario, locate: Locate = () => undefined): void {
  for (const name of Object.keys(scenario.params ?? {})) {
    if (!plan.params.some((param) => param.name === name))
      throw unknownName(plan.name, 'param', name, plan.params, locate(['params', name], 'key'));
  }
  for (const [index, name] of (scenario.workspaces ?? []).entries()) {
    const isKnown =
      plan.workspaces.some((workspace) => workspace.name === name) || plan.run?.workspaces.includes(name) === true;
    if (!isKnown) throw unknownName(plan.name, 'workspace', name, plan.workspaces, locate(['workspaces', index]));
  }
  checkTasks(plan, scenario, [], locate);
}

/** The part of a scenario that one of an event's runs has names for. A name that none of `all` has is kept, as a slip. */
export function shareOf(scenario: Scenario, plan: Plan, all: readonly Plan[]): Scenario {
  const keeps =
    (names: (each: Plan) => readonly { name: string }[]) =>
    (name: string): boolean => {
      const isIn = (each: Plan): boolean => names(each).some((named) => named.name === name);
      return isIn(plan) || !all.some(isIn);
    };
  const [keepsParam, keepsTask] = [keeps(({ params }) => params), keeps(({ tasks }) => tasks)];
  return {
    ...scenario,
    params: Object.fromEntries(Object.entries(scenario.params ?? {}).filter(([name]) => keepsParam(name))),
    workspaces: scenario.workspaces?.filter(keeps(({ workspaces }) => workspaces)),
    tasks: Object.fromEntries(Object.entries(scenario.tasks ?? {}).filter(([name]) => keepsTask(name))),
    finishOrder: scenario.finishOrder?.filter(keepsTask),
  };
}
