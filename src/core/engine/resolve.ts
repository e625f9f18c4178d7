/** Where a result reference gets its value: from its task, its chain, or a default. */
import type { ParamTarget, ResultTarget } from '../tekton/references.ts';
import { select } from '../tekton/template.ts';
import { isObjectValue, type Value } from '../tekton/value.ts';
import { producerDefault, resultNamed } from './plan-results.ts';
import { type Mention, type Plan, taskNamed } from './plan.ts';
import type { Origin, Resolution } from './state.ts';

/** One place to look for a reference's value. */
export type Source =
  | { readonly kind: 'written'; readonly target: ResultTarget }
  | { readonly kind: 'param'; readonly target: ParamTarget; readonly origin: Origin }
  | { readonly kind: 'fixed'; readonly value: Value; readonly origin: Origin }
  /** It is used only if the producer was skipped. */
  | { readonly kind: 'if-skipped'; readonly value: Value; readonly origin: Origin };

function emptyValue(plan: Plan, target: ResultTarget): Value {
  const producer = taskNamed(plan, target.task);
  const result = resultNamed(producer, target.result);
  if (target.key !== undefined || typeof target.index === 'number') return '';
  if (result?.type === 'object') return Object.fromEntries(result.keys.map((key) => [key, '']));
  return result?.type === 'array' || producer?.matrix !== undefined ? [] : '';
}

/** The precedence of defaults: the first source that has a value wins. The analysis reads the same list. */
export function sourcesOf(plan: Plan, { target, reference }: Mention): Source[] {
  const sources: Source[] = [{ kind: 'written', target }];
  reference.fallbacks.forEach(({ source }, position) => {
    const origin = { kind: 'fallback', position } as const;
    if (source.kind === 'result') sources.push({ kind: 'written', target: source });
    else
      sources.push(
        source.kind === 'param'
          ? { kind: 'param', target: source, origin }
          : { kind: 'fixed', value: source.value, origin },
      );
  });
  const fallback = producerDefault(taskNamed(plan, target.task), target);
  if (fallback !== undefined)
    sources.push({ kind: 'fixed', value: fallback.value, origin: { kind: 'default', from: fallback.from } });
  if (plan.semantics.includes('empty-results'))
    sources.push({ kind: 'if-skipped', value: emptyValue(plan, target), origin: { kind: 'empty' } });
  return sources;
}

/** What a run has produced so far, as far as references can read it. */
export interface KnownValues {
  written(target: Pick<ResultTarget, 'task' | 'result'>): Value | undefined;
  wasSkipped(task: string): boolean;
  param(target: ParamTarget): Value | undefined;
}

/** An object that was written in part gets its other keys from its producer's defaults. */
function withDefaultKeys(plan: Plan, target: ResultTarget, value: Value): Value {
  if (!isObjectValue(value)) return value;
  const defaults = resultNamed(taskNamed(plan, target.task), target.result)?.defaults ?? [];
  const entries = defaults
    .toReversed()
    .flatMap((each) => (isObjectValue(each.value) ? Object.entries(each.value) : []));
  return entries.length === 0 ? value : { ...Object.fromEntries(entries), ...value };
}

function fromTask(plan: Plan, mention: Mention, target: ResultTarget, known: KnownValues): Resolution | undefined {
  const value = select(known.written(target), target);
  if (value === undefined) return undefined;
  return {
    mention,
    value: withDefaultKeys(plan, target, value),
    origin: { kind: 'written', task: target.task, result: target.result },
  };
}

/** The value of a result reference and where it came from, or undefined if the result is absent. */
export function resolveMention(plan: Plan, mention: Mention, known: KnownValues): Resolution | undefined {
  const { target } = mention;
  const written = fromTask(plan, mention, target, known);
  if (written !== undefined) return written;
  for (const source of sourcesOf(plan, mention).slice(1)) {
    if (source.kind === 'written') {
      const alternative = fromTask(plan, mention, source.target, known);
      if (alternative !== undefined) return alternative;
    } else if (source.kind === 'param') {
      return { mention, value: known.param(source.target), origin: source.origin };
    } else if (source.kind === 'fixed' || known.wasSkipped(target.task)) {
      return { mention, value: source.value, origin: source.origin };
    }
  }
  if (known.written(target) === undefined) return undefined;
  return { mention, value: undefined, origin: { kind: 'written', task: target.task, result: target.result } };
}
