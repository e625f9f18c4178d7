import { stringify } from 'yaml';

const PREFIX = 'pipelinesascode.tekton.dev/';

export const ON_PUSH = { 'on-event': '[push]', 'on-target-branch': '[main]' };
export const ON_REQUEST = { 'on-event': '[pull_request]', 'on-target-branch': '[main]' };

export const yamlOf = (...documents) =>
  documents.map((each) => stringify(each, { lineWidth: 0, aliasDuplicateObjects: false })).join('---\n');
export const named = (values) => Object.entries(values).map(([name, value]) => ({ name, value }));
export const scriptTask = (name, script, more = {}) => ({
  name,
  taskSpec: { steps: [{ name: 'go', image: 'busybox', script }] },
  ...more,
});
export const tekton = (kind, name, spec) => ({ apiVersion: 'tekton.dev/v1', kind, metadata: { name }, spec });
export const ofTriggers = (kind, name, spec) => ({
  apiVersion: 'triggers.tekton.dev/v1beta1',
  kind,
  metadata: { name },
  spec,
});

/** A run for Pipelines-as-Code. The keys of `annotations` get their prefix. */
export function pacRun(name, annotations, spec = {}) {
  const entries = Object.entries(annotations).map(([key, value]) => [PREFIX + key, value]);
  const pipeline = spec.pipelineRef ? {} : { pipelineSpec: { tasks: [scriptTask('build', 'make')] } };
  return {
    ...tekton('PipelineRun', name, { ...pipeline, ...spec }),
    metadata: { name, annotations: Object.fromEntries(entries) },
  };
}

/** A listener with one trigger, whose template has the param `p` and makes a TaskRun with this spec. */
export function listener(
  trigger,
  spec = { taskRef: { name: 'build' }, params: named({ p: '$(tt.params.p)' }) },
  param = {},
) {
  const run = {
    apiVersion: 'tekton.dev/v1',
    kind: spec.pipelineRef ? 'PipelineRun' : 'TaskRun',
    metadata: { generateName: 'run-' },
    spec,
  };
  const template = { spec: { params: [{ name: 'p', ...param }], resourcetemplates: [run] } };
  return ofTriggers('EventListener', 'hooks', { triggers: [{ name: 'push', template, ...trigger }] });
}

export const interceptor = (name, params) => ({ ref: { name }, params: named(params) });
