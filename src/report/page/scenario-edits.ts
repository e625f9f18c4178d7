/**
 * Reads and sets the parts of a scenario that the page's controls stand for. A value equal to its default is left out
 * of the scenario.
 */
import type { GuardInput } from '../../core/analysis/guard-inputs.ts';
import { bind } from '../../core/engine/bindings.ts';
import { missingParams, resultPlaceholder } from '../../core/engine/placeholders.ts';
import { resultNamed } from '../../core/engine/plan-results.ts';
import { type Plan, taskNamed } from '../../core/engine/plan.ts';
import type { Scenario, TaskScenario } from '../../core/engine/scenario.ts';
import type { Selector } from '../../core/tekton/references.ts';
import { select } from '../../core/tekton/template.ts';
import { isArrayValue, isObjectValue, own, type Value } from '../../core/tekton/value.ts';

/** A value chosen for an input of a guard. `null` is a result that is not written. */
export type Choice = Value | null;

type ResultInput = Extract<GuardInput, { kind: 'result' }>;

export function isSame(a: Choice | undefined, b: Choice | undefined): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** An `item` of undefined removes the entry. A record with no entries left becomes undefined. */
function withEntry<Item>(
  record: Readonly<Record<string, Item>> | undefined,
  key: string,
  item: Item | undefined,
): Record<string, Item> | undefined {
  const entries = new Map(Object.entries(record ?? {}));
  if (item === undefined) entries.delete(key);
  else entries.set(key, item);
  return entries.size === 0 ? undefined : Object.fromEntries(entries);
}

function withTask(scenario: Scenario, name: string, change: (taskScenario: TaskScenario) => TaskScenario): Scenario {
  const changed = change(own(scenario.tasks, name) ?? {});
  const isEmpty = Object.values(changed).every((value) => value === undefined);
  return { ...scenario, tasks: withEntry(scenario.tasks, name, isEmpty ? undefined : changed) };
}

function withPart(whole: Value | undefined, { key, index }: Selector, part: Value): Value {
  if (typeof part !== 'string') return part;
  if (key !== undefined) return withEntry(isObjectValue(whole) ? whole : {}, key, part) ?? {};
  if (typeof index !== 'number') return part;
  const items = isArrayValue(whole) ? whole : [];
  return Array.from({ length: Math.max(items.length, index + 1) }, (_, at) =>
    at === index ? part : (items[at] ?? ''),
  );
}

function defaultParam(plan: Plan, name: string): Value | undefined {
  return own(plan.run?.params, name) ?? plan.params.find((param) => param.name === name)?.default;
}

function placeholderFor(plan: Plan, input: ResultInput): Value | undefined {
  const task = taskNamed(plan, input.task);
  const result = resultNamed(task, input.result);
  return task && result && resultPlaceholder(plan, task, result);
}

/** The value that the scenario gives a result. For a matrix, that of the first run is taken. */
function listedResult(taskScenario: TaskScenario | undefined, { result }: ResultInput): Choice | undefined {
  return own({ ...taskScenario?.results, ...taskScenario?.runs?.[0]?.results }, result);
}

function resultChoice(plan: Plan, taskScenario: TaskScenario | undefined, input: ResultInput): Choice | undefined {
  const given = listedResult(taskScenario, input);
  if (given === null || (given === undefined && taskScenario?.status === 'Failed')) return null;
  return select(given ?? placeholderFor(plan, input), input);
}

/** What an input holds in a scenario. */
export function choiceOf(plan: Plan, scenario: Scenario, input: GuardInput): Choice | undefined {
  if (input.kind === 'result') return resultChoice(plan, own(scenario.tasks, input.task), input);
  if (input.kind === 'param') return select(own(scenario.params, input.name) ?? defaultParam(plan, input.name), input);
  const { workspaces, context } = bind(plan, scenario).bindings;
  return input.kind === 'context' ? context.get(input.name) : workspaces.get(input.name)?.toString();
}

function withResult(plan: Plan, taskScenario: TaskScenario, input: ResultInput, choice: Choice): TaskScenario {
  const placeholder = placeholderFor(plan, input);
  const whole = choice === null ? null : withPart(listedResult(taskScenario, input) ?? placeholder, input, choice);
  const isDefault = taskScenario.status !== 'Failed' && isSame(whole, placeholder);
  return {
    ...taskScenario,
    results: withEntry(taskScenario.results, input.result, isDefault ? undefined : whole),
    runs: taskScenario.runs?.map((run) => ({ ...run, results: withEntry(run.results, input.result, undefined) })),
  };
}

export function withChoice(plan: Plan, scenario: Scenario, input: GuardInput, choice: Choice): Scenario {
  if (input.kind === 'result')
    return withTask(scenario, input.task, (taskScenario) => withResult(plan, taskScenario, input, choice));
  if (choice === null) return scenario;
  if (input.kind === 'param') {
    const defaultValue = defaultParam(plan, input.name);
    const whole = withPart(own(scenario.params, input.name) ?? defaultValue, input, choice);
    return {
      ...scenario,
      params: withEntry(scenario.params, input.name, isSame(whole, defaultValue) ? undefined : whole),
    };
  }
  if (input.kind === 'workspace') {
    const others = (scenario.workspaces ?? []).filter((name) => name !== input.name);
    return { ...scenario, workspaces: choice === 'true' ? [...others, input.name] : others };
  }
  const text = typeof choice !== 'string' || choice === choiceOf(plan, {}, input) ? undefined : choice;
  return input.name === 'pipelineRun.namespace' ? { ...scenario, namespace: text } : { ...scenario, runName: text };
}

export function isSetToFail(scenario: Scenario, task: string): boolean {
  const taskScenario = own(scenario.tasks, task);
  return [taskScenario, ...(taskScenario?.runs ?? [])].some((entry) => entry?.status === 'Failed');
}

export function withFailure(scenario: Scenario, task: string, fails: boolean): Scenario {
  return withTask(scenario, task, (taskScenario) => ({
    ...taskScenario,
    status: fails ? 'Failed' : undefined,
    reason: undefined,
    runs: taskScenario.runs?.map(({ results }) => ({ results })),
  }));
}

export function withEarlyFinish(scenario: Scenario, task: string, endsFirst: boolean): Scenario {
  const others = (scenario.finishOrder ?? []).filter((name) => name !== task);
  return { ...scenario, finishOrder: endsFirst ? [task, ...others] : others };
}

/**
 * Adds placeholders for required params that are not given. Without them, the run would only show that they are
 * missing.
 */
export function withRequiredParams(plan: Plan, scenario: Scenario): Scenario {
  return { ...scenario, params: { ...scenario.params, ...missingParams(plan, scenario.params) } };
}
