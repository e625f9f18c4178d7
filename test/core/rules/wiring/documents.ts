import { expect, test } from 'vitest';
import { findingsOn } from '../../../support/findings.ts';

/** Documents in flow style, so that a case fits a line or two. `spec` is what stands between its braces. */
const document = (kind, name, spec, version = 'v1') =>
  `---\napiVersion: tekton.dev/${version}\nkind: ${kind}\nmetadata: {name: ${name}}\nspec: {${spec}}\n`;

/** A Task's spec, with a step unless it has its own. */
const withStep = (spec) => (/\bsteps:/.test(spec) ? spec : [spec, 'steps: [{image: sh}]'].filter(Boolean).join(', '));

export const Task = (spec = '', name = 't') => document('Task', name, withStep(spec));
export const Pipeline = (spec, name = 'p') => document('Pipeline', name, spec);
export const PipelineRun = (spec) => document('PipelineRun', 'r', spec);
export const TaskRun = (spec) => document('TaskRun', 'r', spec);
export const StepAction = (spec) => document('StepAction', 's', `image: sh, ${spec}`, 'v1beta1');

/** A pipeline task that refers to the Task "t". */
export const calls = (rest = '', name = 'a') => `{name: ${name}, taskRef: {name: t}, ${rest}}`;
/** A pipeline task with an embedded Task. */
export const embeds = (spec = '', rest = '', name = 'a') => `{name: ${name}, taskSpec: {${withStep(spec)}}, ${rest}}`;
export const passes = (value, name = 'x') => `params: [{name: ${name}, value: ${value}}]`;
export const script = (text) => `steps: [{name: main, image: sh, script: ${JSON.stringify(text)}}]`;
export const GUARD = 'when: [{input: a, operator: in, values: [b]}]';

/** "severity rule task", for wiring findings and for any admission error that would hide them. */
export const verdicts = (text) =>
  findingsOn(text)
    .filter(({ rule }) => /^(wiring|admission|yaml)\//.test(rule) && rule !== 'wiring/unknown-task')
    .map(({ severity, rule, task }) => [severity, rule.replace('wiring/', ''), task].filter(Boolean).join(' '));

/** Each case is a name, a text, and the verdicts on it. */
export function cases(table) {
  test.each(table)('%s', (_name, text, ...expected) => {
    expect(verdicts(text)).toEqual(expected);
  });
}
