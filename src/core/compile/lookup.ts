/**
 * A lookup is a reference that stock Tekton cannot resolve by itself, with the places to look for its value, in order.
 */
import { resultNamed } from '../engine/plan-results.ts';
import { type Mention, type Plan, taskNamed } from '../engine/plan.ts';
import { type Source, sourcesOf } from '../engine/resolve.ts';
import type { ParamTarget, Reference, ResultTarget } from '../tekton/references.ts';
import { placeOf } from '../tekton/template.ts';
import type { ValueType } from '../tekton/value.ts';
import { groupBy } from '../text/group-by.ts';
import type { Span } from '../text/span.ts';

export interface Lookup {
  /** Equal for references that mean the same, however they are spelt. */
  readonly key: string;
  readonly mention: Mention;
  readonly place: Span;
  readonly type: ValueType;
  /** The first is the result itself. */
  readonly sources: readonly Source[];
  /** All its sources can be absent, so it can end with no value. */
  readonly isOpen: boolean;
  /** The results that it tries: several for a chain. */
  readonly results: readonly ResultTarget[];
}

/** Whether a reference reads one key or item, and not the whole value. */
export function picksPart({ index, key }: ParamTarget | ResultTarget): boolean {
  return key !== undefined || typeof index === 'number';
}

/** A target as Tekton spells it, without `$(` and `)`. A whole array or object has no `[*]`. */
export function pathOf(target: ParamTarget | ResultTarget): string {
  const dotted = target.kind === 'param' && !target.name.includes('.');
  const whole =
    target.kind === 'result'
      ? `${target.section}.${target.task}.results.${target.result}`
      : `params${dotted ? `.${target.name}` : `['${target.name}']`}`;
  if (target.key !== undefined) return `${whole}.${target.key}`;
  return typeof target.index === 'number' ? `${whole}[${target.index}]` : whole;
}

export function referenceTo(path: string, type: ValueType = 'string'): string {
  return type === 'string' ? `$(${path})` : `$(${path}[*])`;
}

export function resultPath(task: string, result: string, section: ResultTarget['section'] = 'tasks'): string {
  return pathOf({ kind: 'result', section, task, result, bracketed: false });
}

/** A text that is equal for references that mean the same, however they are spelt. */
export function referenceKey({ target, fallbacks }: Reference): string {
  const sources = [target, ...fallbacks.map(({ source }) => source)];
  return JSON.stringify(sources.map((each) => (each.kind === 'result' || each.kind === 'param' ? pathOf(each) : each)));
}

export function typeRead(plan: Plan, target: ResultTarget): ValueType {
  const producer = taskNamed(plan, target.task);
  if (picksPart(target)) return 'string';
  return producer?.matrix === undefined ? (resultNamed(producer, target.result)?.type ?? 'string') : 'array';
}

/** The declared keys of an object result. */
export function objectKeysOf(plan: Plan, target: ResultTarget): readonly string[] {
  return resultNamed(taskNamed(plan, target.task), target.result)?.keys ?? [];
}

/** Undefined where Tekton's own reading of the reference will do. */
export function lookupOf(plan: Plan, mention: Mention, mayBeSkipped: boolean): Lookup | undefined {
  const all = sourcesOf(plan, mention).filter(({ kind }) => kind !== 'if-skipped' || mayBeSkipped);
  const last = all.findIndex(({ kind }) => kind === 'fixed' || kind === 'param');
  const sources = last === -1 ? all : all.slice(0, last + 1);
  if (sources.length === 1) return undefined;
  return {
    key: referenceKey(mention.reference),
    mention,
    place: placeOf(mention.template, mention.reference),
    type: typeRead(plan, mention.target),
    sources,
    isOpen: last === -1,
    results: sources.flatMap((source) => (source.kind === 'written' ? source.target : [])),
  };
}

/**
 * The distinct lookups, in batches that one step can write. A batch has one producer and holds no result twice, so it
 * stays within the size that the producer had to keep to. `places` has every use of the batch's lookups.
 */
export function batchesOf(lookups: readonly Lookup[]): { batch: Lookup[]; places: Span[] }[] {
  const uses = groupBy(lookups, ({ key }) => key);
  const counts = new Map<string, number>();
  const batches = groupBy(
    [...uses.values()].flatMap((same) => same.slice(0, 1)),
    ({ key, results, mention: { target } }) => {
      if (results.length > 1) return key;
      const count = (counts.get(pathOf(target)) ?? 0) + 1;
      counts.set(pathOf(target), count);
      return `${target.task} ${count}`;
    },
  );
  return [...batches.values()].map((batch) => {
    return { batch, places: batch.flatMap(({ key }) => uses.get(key) ?? []).map(({ place }) => place) };
  });
}
