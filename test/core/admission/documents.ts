import { RULES } from '../../../src/core/rules/registry.ts';
import { textOf } from '../../../src/core/text/span.ts';
import { findingsOn } from '../../support/findings.ts';

export const ONLY_ADMISSION = {
  rules: Object.fromEntries(RULES.filter(({ id }) => !/^(?:admission|yaml)\//.test(id)).map(({ id }) => [id, 'off'])),
};

/** A document whose spec is the flow map `{spec}`. */
export const documentOf = (kind, spec, version = kind === 'StepAction' ? 'v1beta1' : 'v1') =>
  `apiVersion: tekton.dev/${version}\nkind: ${kind}\nmetadata: {name: demo}\nspec: {${spec}}\n`;

export const beta = (text) => text.replace('tekton.dev/v1\n', 'tekton.dev/v1beta1\n');
export const task = (spec, step = '') => documentOf('Task', `steps: [{image: a, ${step}}], ${spec}`);
export const step = (fields) => task('', fields);
export const pipeline = (spec) => documentOf('Pipeline', spec);
export const pipelineRun = (spec) => documentOf('PipelineRun', `pipelineRef: {name: p}, ${spec}`);
export const embeddedRun = (spec, run = '') => documentOf('PipelineRun', `pipelineSpec: {${spec}}, ${run}`);
export const taskRun = (spec) => documentOf('TaskRun', `taskRef: {name: t}, ${spec}`);
export const stepAction = (spec) => documentOf('StepAction', `image: a, ${spec}`);

/** A pipeline task that refers to a Task. */
export const uses = (name, fields = '') => `{name: ${name}, taskRef: {name: t}, ${fields}}`;
export const passing = (value) => `params: [{name: p, value: ${JSON.stringify(value)}}]`;

export const admissionFindings = (text, settings = {}) =>
  findingsOn(text, 'admission/', { ...ONLY_ADMISSION, ...settings });

/** Each finding as its rule's name and the text that it points at. */
export const verdicts = (text, settings = {}) =>
  admissionFindings(text, settings).map(
    ({ rule, severity, place }) =>
      `${severity === 'error' ? '' : `${severity} `}${rule.slice('admission/'.length)} ${textOf(place)}`,
  );
