/** A task's results with their defaults, and which references are sure to get a value from a default. */
import type { ResultDeclaration, ResultOverride, WrittenValue } from '../tekton/model.ts';
import type { Reference, ResultTarget } from '../tekton/references.ts';
import { select } from '../tekton/template.ts';
import type { Value, ValueType } from '../tekton/value.ts';
import { literalValue } from '../tekton/written-value.ts';
import type { Span } from '../text/span.ts';
import type { PlannedResult, PlannedTask, ProducerDefault } from './plan.ts';

export interface Overrides {
  readonly run: readonly ResultOverride[];
  readonly pipelineTask: readonly ResultOverride[];
}

function defaultAt(level: ProducerDefault['level'], written: WrittenValue | undefined): ProducerDefault[] {
  return written === undefined ? [] : [{ level, value: literalValue(written), partial: false, place: written.node }];
}

function overridingDefaults(name: string, overrides: Overrides): ProducerDefault[] {
  const given = (list: readonly ResultOverride[]): WrittenValue | undefined =>
    list.find((each) => each.name === name)?.default;
  return [...defaultAt('run', given(overrides.run)), ...defaultAt('pipeline-task', given(overrides.pipelineTask))];
}

function perKeyDefault({ properties }: ResultDeclaration): ProducerDefault[] {
  const entries: [string, string][] = [];
  let place: Span | undefined;
  for (const property of properties) {
    if (property.default?.type !== 'string') continue;
    entries.push([property.name, property.default.node.text]);
    place ??= property.default.node;
  }
  const partial = properties.some((property) => property.default === undefined && !property.optional);
  return place === undefined ? [] : [{ level: 'task', value: Object.fromEntries(entries), partial, place }];
}

export function declaredResult(declaration: ResultDeclaration, overrides: Overrides): PlannedResult {
  const { name, type, optional, properties } = declaration;
  return {
    name,
    type,
    optional,
    keys: properties.map((property) => property.name),
    exemptKeys: properties
      .filter((property) => property.optional || property.default !== undefined)
      .map((property) => property.name),
    defaults: [
      ...overridingDefaults(name, overrides),
      ...defaultAt('task', declaration.default),
      ...perKeyDefault(declaration),
    ],
    place: declaration.nameNode,
  };
}

/** The results of an unknown Task, inferred from the references to them and the defaults given for them. */
export function inferredResults(
  reads: readonly ResultTarget[],
  overrides: Overrides,
  isMatrix: boolean,
): PlannedResult[] {
  const overridden = [...overrides.run, ...overrides.pipelineTask];
  const names = new Set([...reads.map((read) => read.result), ...overridden.map((override) => override.name)]);
  return [...names].map((name) => {
    const ofThis = reads.filter((read) => read.result === name);
    const keys = [...new Set(ofThis.flatMap((read) => read.key ?? []))];
    let type: ValueType = overridden.find((override) => override.name === name)?.default?.type ?? 'string';
    if (isMatrix) type = 'string';
    else if (keys.length > 0) type = 'object';
    else if (type === 'string' && ofThis.some((read) => read.index !== undefined)) type = 'array';
    return {
      name,
      type,
      keys,
      optional: false,
      exemptKeys: [],
      defaults: overridingDefaults(name, overrides),
      place: undefined,
    };
  });
}

type Producer = Pick<PlannedTask, 'results' | 'matrix'>;

export function resultNamed(task: Pick<PlannedTask, 'results'> | undefined, name: string): PlannedResult | undefined {
  return task?.results.find((result) => result.name === name);
}

/** The first default given at the producer that has the item or key that a reference picks. */
export function producerDefault(
  producer: Producer | undefined,
  target: ResultTarget,
): { value: Value; from: ProducerDefault } | undefined {
  for (const from of resultNamed(producer, target.result)?.defaults ?? []) {
    // Readers of a matrix expect an array, so a string default becomes its one item.
    const whole = producer?.matrix !== undefined && typeof from.value === 'string' ? [from.value] : from.value;
    const value = from.partial && target.key === undefined ? undefined : select(whole, target);
    if (value !== undefined) return { value, from };
  }
  return undefined;
}

export function isCovered(reference: Reference, target: ResultTarget, producer: Producer | undefined): boolean {
  return (
    reference.fallbacks.some(({ source }) => source.kind !== 'result') ||
    producerDefault(producer, target) !== undefined
  );
}
