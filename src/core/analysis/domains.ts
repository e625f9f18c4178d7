/** The values worth telling apart for each input: those that it is compared with, and "any other". */
import { bind, boundValue } from '../engine/bindings.ts';
import { missingParams } from '../engine/placeholders.ts';
import type { Plan, PlannedGuard, PlannedTask } from '../engine/plan.ts';
import { sourcesOf } from '../engine/resolve.ts';
import type { Scenario } from '../engine/scenario.ts';
import type { Reference } from '../tekton/references.ts';
import { soleReference, type Template, templatesIn } from '../tekton/template.ts';
import { stringsIn, type Value } from '../tekton/value.ts';
import { memoize } from '../text/memoize.ts';
import { conditionOf, testsIn } from './conditions.ts';
import { type Input, inputsBehind, mentionOf, paramInput, producerOf, resultInput } from './inputs.ts';
import type { FactsOf } from './written-results.ts';

export interface Domain {
  readonly input: Input;
  /** What a scenario can set it to, besides its usual value. */
  readonly options: readonly Value[];
  /** The texts that it is compared with. */
  readonly compared: ReadonlySet<string>;
  /** Its usual value, where the plan does not give one. */
  readonly usual?: string;
}

export interface Domains {
  readonly byId: ReadonlyMap<string, Domain>;
  /** Tests whose answer may depend on a value that is not among the options, so the options alone prove nothing. */
  readonly inexact: ReadonlySet<PlannedGuard>;
}

/** A comparison that a question makes, beyond those in the pipeline. */
export interface Comparison {
  readonly input: Input;
  readonly value: string;
}

const MOST_SPLITS = 32;
const MOST_LINKED = 4;
const MOST_ARRAY_ITEMS = 5;
const STATUS_WORDS = ['Succeeded', 'Failed', 'Completed', 'None', 'true', 'false'];

/** The scenario that sets nothing but the required and the pinned params. */
export function usualScenario(plan: Plan): Scenario {
  const params = { ...missingParams(plan, {}), ...plan.pinned?.params };
  return {
    ...(Object.keys(params).length > 0 && { params }),
    ...(plan.pinned?.workspaces.length && { workspaces: plan.pinned.workspaces }),
  };
}

export const usualBindings = memoize((plan: Plan) => bind(plan, usualScenario(plan)).bindings);

/** Each way of giving a template's references values so that it reads as `text`. */
function splitsOf(template: Template, text: string, from = 0, at = 0): string[][] {
  const { references } = template;
  const reference = references[from];
  const literal = template.text.slice(references[from - 1]?.end ?? 0, reference?.start);
  if (!text.startsWith(literal, at)) return [];
  const start = at + literal.length;
  if (reference === undefined) return start === text.length ? [[]] : [];
  const splits: string[][] = [];
  const isLast = from === references.length - 1;
  for (
    let end = isLast ? Math.max(start, text.length - (template.text.length - reference.end)) : start;
    end <= text.length && splits.length <= MOST_SPLITS;
    end++
  ) {
    for (const rest of splitsOf(template, text, from + 1, end)) splits.push([text.slice(start, end), ...rest]);
  }
  return splits;
}

/** Inputs that are compared with each other share their values. */
interface Group {
  readonly members: Input[];
  readonly compared: Set<string>;
  /** The members' defaults, enums and script constants. They matter only once members are compared with each other. */
  readonly ownValues: Set<string>;
  readonly tests: PlannedGuard[];
}

class Collector {
  readonly groups = new Map<string, Group>();
  readonly inexact = new Set<PlannedGuard>();
  readonly possible = new Map<string, Set<string>>();
  readonly #factsOf: FactsOf;

  constructor(factsOf: FactsOf) {
    this.#factsOf = factsOf;
  }

  groupOf(plan: Plan, input: Input): Group {
    const group = this.groups.get(input.id) ?? {
      members: [input],
      compared: new Set(),
      ownValues: new Set(),
      tests: [],
    };
    this.groups.set(input.id, group);
    const possible = this.possible.get(input.id) ?? new Set();
    this.possible.set(input.id, possible);
    for (const value of enumeratedValues(plan, input, this.#factsOf) ?? []) {
      possible.add(value);
      group.ownValues.add(value);
    }
    const usual =
      input.kind === 'param' || input.kind === 'context' ? boundValue(usualBindings(plan), input) : undefined;
    for (const value of usual === undefined ? [] : stringsIn(usual)) group.ownValues.add(value);
    return group;
  }

  #groupsBehind(plan: Plan, task: PlannedTask, reference: Reference): Group[] {
    return inputsBehind(plan, task, reference).map((input) => this.groupOf(plan, input));
  }

  addTask(plan: Plan, task: PlannedTask): void {
    for (const { test } of task.guards.flatMap((guard) => testsIn(conditionOf(guard)))) {
      const { guard } = test;
      if (guard.kind === 'cel') this.#addCompared(plan, task, guard.expression.references, test.hints);
      else for (const value of guard.values) this.#addComparison(plan, task, guard, guard.input, value);
    }
    const axes = (task.matrix?.axes ?? [])
      .flatMap((axis) => templatesIn(axis.value))
      .flatMap((template) => soleReference(template) ?? []);
    this.#addCompared(plan, task, axes, []);
    this.#addCompared(plan, task, task.onError?.references ?? [], ['continue', 'stopAndFail']);
  }

  #addCompared(plan: Plan, task: PlannedTask, references: readonly Reference[], values: readonly string[]): void {
    for (const group of references.flatMap((reference) => this.#groupsBehind(plan, task, reference)))
      for (const value of values) group.compared.add(value);
  }

  #addComparison(plan: Plan, task: PlannedTask, test: PlannedGuard, a: Template, b: Template): void {
    const references = [...a.references, ...b.references];
    const groups = references.flatMap((reference) => this.#groupsBehind(plan, task, reference));
    for (const group of groups) group.tests.push(test);
    if (a.references.length > 0 && b.references.length > 0) {
      if (soleReference(a) === undefined || soleReference(b) === undefined) this.inexact.add(test);
      this.#link(
        groups,
        references.flatMap((reference) => fixedValuesOf(plan, task, reference)),
      );
      return;
    }
    const [template, { text }] = a.references.length > 0 ? [a, b] : [b, a];
    // Adjacent references can split a text in exponentially many ways.
    const splits =
      references.length > 3 || (references.length > 1 && text.length > 200) ? undefined : splitsOf(template, text);
    if (splits === undefined || splits.length > MOST_SPLITS) this.inexact.add(test);
    for (const [index, reference] of references.entries())
      this.#addCompared(
        plan,
        task,
        [reference],
        (splits ?? []).flatMap((split) => split[index] ?? []),
      );
  }

  #link(groups: readonly Group[], fixedValues: readonly string[]): void {
    const [first, ...others] = new Set(groups.flatMap(({ members }) => this.groups.get(members[0]?.id ?? '') ?? []));
    if (first === undefined) return;
    for (const value of fixedValues) first.compared.add(value);
    for (const other of others) {
      for (const value of other.compared) first.compared.add(value);
      for (const value of other.ownValues) first.ownValues.add(value);
      first.tests.push(...other.tests);
      first.members.push(...other.members);
      for (const { id } of other.members) this.groups.set(id, first);
    }
  }
}

/** The values that a reference can have without any input having them. */
function fixedValuesOf(plan: Plan, task: PlannedTask, reference: Reference): readonly string[] {
  const mention = mentionOf(task, reference);
  if (mention !== undefined)
    return sourcesOf(plan, mention).flatMap((source) => ('value' in source ? stringsIn(source.value) : []));
  if (reference.target.kind === 'param') return [];
  const bound = reference.target.kind === 'context' ? boundValue(usualBindings(plan), reference.target) : undefined;
  return bound === undefined ? STATUS_WORDS : stringsIn(bound);
}

/** All the values that an input can have, where an enum or a script's constants say. */
export function enumeratedValues(plan: Plan, input: Input, factsOf: FactsOf): readonly string[] | undefined {
  if (input.kind === 'param') {
    const allowed = plan.params.find(({ name }) => name === input.name)?.allowed;
    return allowed?.length ? allowed : undefined;
  }
  const { task, result } = input.kind === 'result' ? producerOf(plan, input) : {};
  if (task === undefined || result?.type !== 'string') return undefined;
  const { values } = factsOf(plan, task, result, 'text');
  return values?.length ? values : undefined;
}

export function constantsOf(plan: Plan, factsOf: FactsOf): (task: string, result: string) => readonly string[] {
  return (task, result) => enumeratedValues(plan, resultInput(plan, { task, result }), factsOf) ?? [];
}

export function enumInputs(plan: Plan): Input[] {
  return plan.params
    .filter(({ allowed }) => allowed.length > 0)
    .map(({ name }) => paramInput(plan, { kind: 'param', name }));
}

const OPPOSITES = new Map([
  ['true', 'false'],
  ['false', 'true'],
  ['yes', 'no'],
  ['no', 'yes'],
]);

/**
 * Values that stand for "any other". The opposite of a compared word, such as "no" for "yes", reads best in a witness.
 */
function freshValues(count: number, compared: ReadonlySet<string>, ownValues: ReadonlySet<string>): string[] {
  const fresh = [...compared]
    .flatMap((text) => OPPOSITES.get(text) ?? [])
    .filter((text) => !compared.has(text) && !ownValues.has(text))
    .slice(0, 1);
  for (let n = 1; fresh.length < count; n++) {
    const text = n === 1 ? 'other' : `other${n}`;
    if (!compared.has(text) && !ownValues.has(text)) fresh.push(text);
  }
  return fresh;
}

function subsetsOf(items: readonly string[]): string[][] {
  return items.reduce<string[][]>((subsets, item) => [...subsets, ...subsets.map((subset) => [...subset, item])], [[]]);
}

export function collectDomains(
  plans: readonly Plan[],
  factsOf: FactsOf,
  comparisons: readonly Comparison[] = [],
): Domains {
  const collector = new Collector(factsOf);
  for (const plan of plans) {
    for (const task of plan.tasks) collector.addTask(plan, task);
    // Between two versions an enum matters even if no guard reads it.
    for (const input of plans.length > 1 ? enumInputs(plan) : []) collector.groupOf(plan, input);
    for (const { input, value } of comparisons) collector.groupOf(plan, input).compared.add(value);
  }
  const byId = new Map<string, Domain>();
  for (const { members, compared, ownValues, tests } of new Set(collector.groups.values())) {
    const isLinked = members.length > 1;
    const fresh = freshValues(Math.min(members.length, MOST_LINKED), compared, ownValues);
    const texts = [...new Set([...compared, ...(isLinked ? ownValues : []), ...fresh])];
    const tooMany =
      members.length > MOST_LINKED || (members.some(({ isArray }) => isArray) && texts.length > MOST_ARRAY_ITEMS + 1);
    for (const test of tooMany ? tests : []) collector.inexact.add(test);
    for (const input of members) {
      const arrays = (): string[][] =>
        tooMany ? [[], ...texts.map((text) => [text])] : subsetsOf(texts).sort((a, b) => a.length - b.length);
      byId.set(input.id, {
        input,
        compared,
        options: input.isArray ? arrays() : [...new Set([...(collector.possible.get(input.id) ?? []), ...texts])],
      });
    }
  }
  return { byId, inexact: collector.inexact };
}
