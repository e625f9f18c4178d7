/** Reads and sets what the page's controls stand for. A scenario says only what differs from saying nothing. */
import type { GuardInput } from '../../core/analysis/guard-inputs.ts';
import { bind } from '../../core/engine/bindings.ts';
import { missingParams, resultPlaceholder } from '../../core/engine/placeholders.ts';
import { resultNamed } from '../../core/engine/plan-results.ts';
import { type Plan, taskNamed } from '../../core/engine/plan.ts';
import type { Scenario, TaskScenario } from '../../core/engine/scenario.ts';
import type { Selector } from '../../core/tekton/references.ts';
import { select } from '../../core/tekton/template.ts';
import { isArrayValue, isObjectValue, own, type Value } from '../../core/tekton/value.ts';

/** `null` is a result that is not written. */
export type Choice = Value | null;

type ResultInput = Extract<GuardInput, { kind: 'result' }>;

export function isSame(a: Choice | undefined, b: Choice | undefined): boolean {
  return JSON.stringify(a) === JSON.stringify(b);
}

/** `undefined` removes the entry, and nothing is left of a record with none. */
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

function withTask(scenario: Scenario, name: string, change: (listed: TaskScenario) => TaskScenario): Scenario {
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

function unsaidParam(plan: Plan, name: string): Value | undefined {
  return own(plan.run?.params, name) ?? plan.params.find((param) => param.name === name)?.default;
}

function placeholderFor(plan: Plan, input: ResultInput): Value | undefined {
  const task = taskNamed(plan, input.task);
  const result = resultNamed(task, input.result);
  return task && result && resultPlaceholder(plan, task, result);
}

/** Of a matrix, the first run stands for all. */
function listedResult(listed: TaskScenario | undefined, { result }: ResultInput): Choice | undefined {
  return own({ ...listed?.results, ...listed?.runs?.[0]?.results }, result);
}

function resultChoice(plan: Plan, listed: TaskScenario | undefined, input: ResultInput): Choice | undefined {
  const given = listedResult(listed, input);
  if (given === null || (given === undefined && listed?.status === 'Failed')) return null;
  return select(given ?? placeholderFor(plan, input), input);
}

/** What an input holds in a scenario. */
export function choiceOf(plan: Plan, scenario: Scenario, input: GuardInput): Choice | undefined {
  if (input.kind === 'result') return resultChoice(plan, own(scenario.tasks, input.task), input);
  if (input.kind === 'param') return select(own(scenario.params, input.name) ?? unsaidParam(plan, input.name), input);
  const { workspaces, context } = bind(plan, scenario).bindings;
  return input.kind === 'context' ? context.get(input.name) : workspaces.get(input.name)?.toString();
}

function withResult(plan: Plan, listed: TaskScenario, input: ResultInput, choice: Choice): TaskScenario {
  const placeholder = placeholderFor(plan, input);
  const whole = choice === null ? null : withPart(listedResult(listed, input) ?? placeholder, input, choice);
  const goesUnsaid = listed.status !== 'Failed' && isSame(whole, placeholder);
  return {
    ...listed,
    results: withEntry(listed.results, input.result, goesUnsaid ? undefined : whole),
    runs: listed.runs?.map((run) => ({ ...run, results: withEntry(run.results, input.result, undefined) })),
  };
}

export function withChoice(plan: Plan, scenario: Scenario, input: GuardInput, choice: Choice): Scenario {
  if (input.kind === 'result')
    return withTask(scenario, input.task, (listed) => withResult(plan, listed, input, choice));
  if (choice === null) return scenario;
  if (input.kind === 'param') {
    const unsaid = unsaidParam(plan, input.name);
    const whole = withPart(own(scenario.params, input.name) ?? unsaid, input, choice);
    return { ...scenario, params: withEntry(scenario.params, input.name, isSame(whole, unsaid) ? undefined : whole) };
  }
  if (input.kind === 'workspace') {
    const others = (scenario.workspaces ?? []).filter((name) => name !== input.name);
    return { ...scenario, workspaces: choice === 'true' ? [...others, input.name] : others };
  }
  const text = typeof choice !== 'string' || choice === choiceOf(plan, {}, input) ? undefined : choice;
  return input.name === 'pipelineRun.namespace' ? { ...scenario, namespace: text } : { ...scenario, runName: text };
}

export function isSetToFail(scenario: Scenario, task: string): boolean {
  const listed = own(scenario.tasks, task);
  return [listed, ...(listed?.runs ?? [])].some((entry) => entry?.status === 'Failed');
}

export function withFailure(scenario: Scenario, task: string, fails: boolean): Scenario {
  return withTask(scenario, task, (listed) => ({
    ...listed,
    status: fails ? 'Failed' : undefined,
    reason: undefined,
    runs: listed.runs?.map(({ results }) => ({ results })),
  }));
}

export function withEarlyFinish(scenario: Scenario, task: string, endsFirst: boolean): Scenario {
  const others = (scenario.finishOrder ?? []).filter((name) => name !== task);
  return { ...scenario, finishOrder: endsFirst ? [task, ...others] : others };
}

/** With placeholders for required params, without which every run would only show that they are missing. */
export function withRequiredParams(plan: Plan, scenario: Scenario): Scenario {
  return { ...scenario, params: { ...scenario.params, ...missingParams(plan, scenario.params) } };
}
