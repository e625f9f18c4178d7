/** Reads a solver's model as a scenario. */
import { resultPlaceholder } from '../engine/placeholders.ts';
import { type PlannedTask, tasksInOrder } from '../engine/plan.ts';
import type { Scenario, TaskScenario } from '../engine/scenario.ts';
import { isArrayValue, isObjectValue, own, type Value } from '../tekton/value.ts';
import { usualBindings, usualScenario } from './domains.ts';
import type { Input } from './inputs.ts';
import { FALSE, type Model } from './logic/circuit.ts';
import type { Paths } from './paths.ts';
import type { Space } from './space.ts';

type InputValue = readonly [Input, Value];

/** Sets the whole of a value, or the key or item that the input stands for. */
function withPart(whole: Value | undefined, [input, value]: InputValue): Value {
  const { key, index } = input.kind === 'param' || input.kind === 'result' ? input : {};
  if (typeof value !== 'string') return value;
  if (key !== undefined) return { ...(isObjectValue(whole) ? whole : undefined), [key]: value };
  const items = isArrayValue(whole) ? whole : [];
  return index === undefined
    ? value
    : Array.from({ length: Math.max(items.length, index + 1) }, (_, at) =>
        at === index ? value : (items[at] ?? 'other'),
      );
}

function taskScenario(
  paths: Paths,
  task: PlannedTask,
  inputValues: readonly InputValue[],
  space: Space,
  model: Model,
): TaskScenario | undefined {
  const isSet = (id: string): boolean => model.holds(space.choices.get(id)?.variables[0] ?? FALSE);
  const fails = isSet(`fails ${task.name}`);
  const results: [string, Value | null][] = [];
  for (const result of task.results) {
    const label = `${task.name}.${result.name}`;
    const isWritten = fails ? isSet(`keeps ${label}`) : !isSet(`omits ${label}`);
    const chosen = inputValues.filter(([input]) => input.kind === 'result' && input.result === result.name);
    if (isWritten && (fails || chosen.length > 0))
      results.push([result.name, chosen.reduce(withPart, resultPlaceholder(paths.plan, task, result))]);
    else if (!isWritten && !fails) results.push([result.name, null]);
  }
  const reason = fails ? inputValues.find(([input]) => input.kind === 'reason')?.[1] : undefined;
  if (!fails && results.length === 0) return undefined;
  return {
    ...(fails && { status: 'Failed' }),
    ...(typeof reason === 'string' && /^[A-Z]/.test(reason) && { reason }),
    ...(results.length > 0 && { results: Object.fromEntries(results) }),
  };
}

/** The tasks that end before the run stops, then the one that stops it. Empty where the run does not stop. */
function finishOrder(paths: Paths, model: Model): string[] {
  const { late, causesStop } = paths.timing;
  const started = tasksInOrder(paths.plan).filter(
    (task) => !task.isFinally && model.holds(paths.verdict(task, 'runs')),
  );
  const stoppers = started.filter((task) => model.holds(paths.stopsRun(task)));
  const isCause = (task: PlannedTask): boolean => model.holds(causesStop[task.index] ?? FALSE);
  const stopper = started.find(isCause) ?? stoppers[0];
  if (stopper === undefined) return [];
  const early = started.filter(
    (task) => task !== stopper && !stoppers.includes(task) && !model.holds(late[task.index] ?? FALSE),
  );
  return [...early, stopper].map(({ name }) => name);
}

export function scenarioOf(paths: Paths, space: Space, model: Model): Scenario {
  const { plan } = paths;
  const inputValues = [...space.choices.values()].flatMap(({ domain, options }): InputValue[] => {
    const value = domain && options.find(({ when }) => model.holds(when))?.value;
    return domain === undefined || value === undefined ? [] : [[domain.input, value]];
  });
  const usual = usualScenario(plan);
  const params = plan.params.flatMap(({ name }): [string, Value][] => {
    const chosen = inputValues.filter(([input]) => input.kind === 'param' && input.name === name);
    const value =
      chosen.length === 0
        ? own(usual.params, name)
        : chosen.reduce<Value | undefined>(withPart, usualBindings(plan).params.get(name));
    return value === undefined ? [] : [[name, value]];
  });
  const tasks = plan.tasks.flatMap((task): [string, TaskScenario][] => {
    if (!model.holds(paths.verdict(task, 'runs'))) return [];
    const listed = taskScenario(
      paths,
      task,
      inputValues.filter(([input]) => 'task' in input && input.task === task.name),
      space,
      model,
    );
    return listed === undefined ? [] : [[task.name, listed]];
  });
  const context = (name: string): string | undefined => {
    const value = inputValues.find(([input]) => input.kind === 'context' && input.name === name)?.[1];
    return typeof value === 'string' ? value : undefined;
  };
  return withoutEmptyKeys({
    params: Object.fromEntries(params),
    workspaces: plan.workspaces
      .map(({ name }) => name)
      .filter(
        (name) =>
          usual.workspaces?.includes(name) === true ||
          model.holds(space.choices.get(`binds ${name}`)?.variables[0] ?? FALSE),
      ),
    namespace: context('pipelineRun.namespace'),
    runName: context('pipelineRun.name'),
    tasks: Object.fromEntries(tasks),
    finishOrder: finishOrder(paths, model),
  });
}

/** Drops the keys whose value is undefined, null, or an empty list or object. */
export function withoutEmptyKeys<Part extends object>(part: Part): Part {
  const isFilled = (value: unknown): boolean =>
    value !== undefined && (typeof value !== 'object' || Object.keys(value ?? {}).length > 0);
  return Object.fromEntries(Object.entries(part).filter(([, value]) => isFilled(value))) as Part;
}
