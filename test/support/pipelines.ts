import { stringify } from 'yaml';
import { outcomeOf } from '../../src/core/engine/outcome.ts';
import { selectPlan } from '../../src/core/engine/select-plan.ts';
import { simulate } from '../../src/core/engine/simulate.ts';
import { snapshotOf } from '../../src/core/resolve/contents.ts';

export const snapshotOfText = (text, path = 'pipeline.yaml', tekton?) => snapshotOf([{ path, text }], tekton);

export const planOf = (text, semantics = [], name?, tekton?) =>
  selectPlan(snapshotOfText(text, undefined, tekton), semantics, name);

export const outcomeIn = (text, scenario = {}, semantics = [], tekton?) =>
  outcomeOf(simulate(planOf(text, semantics, scenario.pipeline, tekton), scenario).state);

export const resource = (kind, name, spec) =>
  stringify(
    { apiVersion: 'tekton.dev/v1', kind, metadata: { name }, spec },
    { version: '1.1', lineWidth: 0, aliasDuplicateObjects: false },
  );

export const pipeline = (spec) => resource('Pipeline', 'demo', spec);

/** A pipeline task with an embedded Task. `params` is a map, and `writes` lists the results it declares. */
export function task(name, { params = {}, writes = ['out'], script, ...rest } = {}) {
  const passed = Object.entries(params).map(([key, value]) => ({ name: key, value }));
  const step = { name: 'work', image: 'busybox', ...(script === undefined ? { command: ['work'] } : { script }) };
  const results = writes.map((result) => (typeof result === 'string' ? { name: result } : result));
  return {
    name,
    ...(passed.length > 0 && { params: passed }),
    ...rest,
    taskSpec: { results, steps: [step], ...rest.taskSpec },
  };
}

export const isIn = (input, ...values) => ({ input, operator: 'in', values });
export const notIn = (input, ...values) => ({ input, operator: 'notin', values });
export const out = (name, result = 'out') => `$(tasks.${name}.results.${result})`;
