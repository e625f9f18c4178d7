/** Placeholder values for the results and params that a scenario does not give. */
import { resultTargetsOf } from '../tekton/references.ts';
import { own, type Value } from '../tekton/value.ts';
import type { ParamShape, Plan, PlannedResult, PlannedTask } from './plan.ts';

export function holdsPlaceholder(text: string): boolean {
  return text.includes('<') && /<[\w-]+\.[\w.-]+(?:\[\d+\])?>/.test(text);
}

const LONGEST_ARRAY = 1000;

function placeholderOf(label: string, shape: Pick<PlannedResult, 'type' | 'keys'>, indexes: readonly number[]): Value {
  if (shape.type === 'string') return `<${label}>`;
  if (shape.type === 'object') return Object.fromEntries(shape.keys.map((key) => [key, `<${label}.${key}>`]));
  const length = Math.min(LONGEST_ARRAY, Math.max(0, ...indexes) + 1);
  return Array.from({ length }, (_, index) => `<${label}[${index}]>`);
}

/**
 * The value of a result that the scenario does not give. An array is long enough for every index that is read from it.
 */
export function resultPlaceholder(plan: Plan, task: PlannedTask, result: PlannedResult): Value {
  if (result.type === 'string') return `<${task.name}.${result.name}>`;
  const readers = [...task.children.flatMap((child) => plan.tasks[child] ?? []), ...plan.results];
  const indexes = readers
    .flatMap((reader) => reader.mentions)
    .flatMap((mention) => resultTargetsOf(mention.reference))
    .flatMap((read) =>
      read.task === task.name && read.result === result.name && typeof read.index === 'number' ? read.index : [],
    );
  return placeholderOf(`${task.name}.${result.name}`, result, indexes);
}

function paramPlaceholder(plan: Plan, param: ParamShape): Value {
  const indexes = plan.indexedParams.filter(({ name }) => name === param.name).map(({ index }) => index);
  return param.allowed[0] ?? placeholderOf(`params.${param.name}`, param, indexes);
}

/** Values for the params that have no default and that neither the run nor `given` supplies. */
export function missingParams(plan: Plan, given: Readonly<Record<string, Value>> | undefined): Record<string, Value> {
  const missing = plan.params.filter(
    ({ name, default: fallback }) => (fallback ?? own(given, name) ?? own(plan.run?.params, name)) === undefined,
  );
  return Object.fromEntries(missing.map((param) => [param.name, paramPlaceholder(plan, param)]));
}
