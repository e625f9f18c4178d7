import { maySpread } from '../../engine/value-types.ts';
import type { ParamDeclaration, Pipeline, Task, WrittenValue } from '../../tekton/model.ts';
import { IN_CONTAINER, INDEX_CHECKED_IN_PIPELINE, INDEX_CHECKED_IN_TASK } from '../../tekton/reference-fields.ts';
import { placeOf } from '../../tekton/template.ts';
import { allTasks } from '../../tekton/walk.ts';
import { memoize } from '../../text/memoize.ts';
import type { Span } from '../../text/span.ts';
import { countOf, quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { argumentsOf, paramMismatch } from './arguments.ts';
import { type Call, callsIn } from './calls.ts';
import { canCheckWiring } from './checkable.ts';
import { failureProblem } from './consequences.ts';
import { fieldsIn } from './fields.ts';
import { shapesAt } from './visible-params.ts';

/** The highest index that a spec uses on each param. */
const highestIndexes = memoize((spec: Call['spec']): ReadonlyMap<string, { index: number; place: Span }> => {
  const fields =
    'tasks' in spec
      ? allTasks(spec).flatMap(({ node }) => fieldsIn(node).filter(({ path }) => INDEX_CHECKED_IN_PIPELINE.test(path)))
      : fieldsIn(spec.node).filter(({ path }) => IN_CONTAINER.test(path) || INDEX_CHECKED_IN_TASK.test(path));
  const highest = new Map<string, { index: number; place: Span }>();
  for (const { template } of fields) {
    for (const reference of template.references) {
      const { target } = reference;
      if (target.kind !== 'param' || typeof target.index !== 'number') continue;
      if (target.index > (highest.get(target.name)?.index ?? -1))
        highest.set(target.name, { index: target.index, place: placeOf(template, reference) });
    }
  }
  return highest;
});

function lengthOf({ site }: Call, value: WrittenValue | undefined): number | undefined {
  return value?.type === 'array' && !value.items.some((node) => maySpread(shapesAt(site), node))
    ? value.items.length
    : undefined;
}

function* outOfRange(call: Call): Iterable<Problem> {
  // An embedded spec sees a param of the same name around it, before its own default.
  const defaulted = call.kind === 'task' && call.propagates ? [] : paramMismatch(call).omitted;
  const values = [
    ...argumentsOf(call).map(({ param, declared }) => ({ declared, value: param.value, isDefault: false })),
    ...defaulted.map((declared) => ({ declared, value: declared.default, isDefault: true })),
  ];
  for (const { declared, value, isDefault } of values.filter((each) => each.declared.type === 'array')) {
    const use = highestIndexes(call.spec).get(declared.name);
    const length = use && lengthOf(call, value);
    if (use === undefined || value === undefined || length === undefined || use.index < length) continue;
    const items = countOf(length, 'item');
    const given = isDefault
      ? `leaves ${quote(declared.name)} at its default of ${items}`
      : `passes ${items} as ${quote(declared.name)}`;
    yield failureProblem(call.site, 'launch', {
      message: `${call.caller} ${given}, and ${call.callee} reads index ${use.index}`,
      place: isDefault ? call.place : value.node,
      related: [
        { place: use.place, label: 'read here' },
        ...(isDefault ? [{ place: value.node, label: 'the default' }] : []),
      ],
      help: `pass at least ${countOf(use.index + 1, 'item')}; indexes count from 0`,
    });
  }
}

/**
 * Finds defaults that are too short. An empty default is left out, since it commonly means that the caller must pass a
 * value. So is one that a known call relies on, which is reported at that call.
 */
function* shortDefaults(
  { kind, name, spec }: Pipeline | Task,
  reliedOn: ReadonlySet<ParamDeclaration>,
): Iterable<Problem> {
  for (const declared of spec.params) {
    const value = declared.default;
    if (value?.type !== 'array' || value.items.length === 0 || reliedOn.has(declared)) continue;
    const use = highestIndexes(spec).get(declared.name);
    if (use === undefined || use.index < value.items.length) continue;
    yield {
      message: `a run fails unless it passes ${quote(declared.name)}: its default has no index ${use.index}`,
      place: use.place,
      related: [{ place: value.node, label: `has ${countOf(value.items.length, 'item')}` }],
      help: 'indexes count from 0',
      pipeline: kind === 'Pipeline' ? name : undefined,
      atMost: 'warning',
    };
  }
}

export const rule: Rule = {
  id: 'wiring/array-index',
  level: 'error',
  summary: 'An array param is too short for an index that is used on it',
  *check(context): Iterable<Problem> {
    const calls = callsIn(context).filter(({ kind }) => kind !== 'step');
    for (const call of calls) yield* outOfRange(call);
    const reliedOn = new Set(calls.flatMap((call) => paramMismatch(call).omitted));
    for (const resource of context.resources)
      if ((resource.kind === 'Pipeline' || resource.kind === 'Task') && canCheckWiring(context, resource))
        yield* shortDefaults(resource, reliedOn);
  },
};
