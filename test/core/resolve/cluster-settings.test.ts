import { expect, test } from 'vitest';
import { projectOf } from '../../support/findings.ts';
import { pipeline, resource, task } from '../../support/pipelines.ts';

const claim = (name) => ({ name, persistentVolumeClaim: { claimName: name } });
const FAULTS = {
  'wiring/missing-workspace': pipeline({ tasks: [task('a', { taskSpec: { workspaces: [{ name: 'w' }] } })] }),
  'wiring/timeout': resource('PipelineRun', 'demo', { pipelineSpec: { tasks: [task('a', { timeout: '2h' })] } }),
  'workspace/two-claims': resource('TaskRun', 'demo', { taskRef: { name: 'a' }, workspaces: ['a', 'b'].map(claim) }),
};
const levels = (project, rule) =>
  project
    .check()
    .findings.filter((finding) => finding.rule === rule)
    .map(({ severity }) => severity);
const beside = (rule, text, options?) =>
  levels(projectOf({ 'demo.yaml': FAULTS[rule], 'cluster.yaml': text }, options), rule);

test.each([
  ['wiring/missing-workspace', 'patch: |\n  data:\n    default-task-run-workspace-binding: |\n      emptyDir: {}\n'],
  ['wiring/timeout', 'kind: ConfigMap\ndata: {default-timeout-minutes: "240"}\n'],
  ['workspace/two-claims', 'apiVersion: operator.tekton.dev/v1alpha1\nspec:\n  pipeline:\n    coschedule: disabled\n'],
  ['workspace/two-claims', String.raw`run: "kubectl patch -p '{\"data\":{\"coschedule\":\"pipelineruns\"}}'"`],
])('%s is a note beside %j', (rule, text) => {
  expect(beside(rule, text)).toEqual(['info']);
});

test.each([
  ['wiring/missing-workspace', 'data:\n  # default-task-run-workspace-binding: |\n', 'error'],
  ['wiring/missing-workspace', 'data: {default-task-run-workspace-binding: ""}\n', 'error'],
  ['wiring/timeout', 'data:\n  default-timeout-minutes: "60" # an hour\n', 'warning'],
  ['workspace/two-claims', 'coschedule: workspaces\n', 'warning'],
  ['workspace/two-claims', 'example.com/coschedule: disabled\n', 'warning'],
  ['workspace/two-claims', 'default-timeout-minutes: 240\n', 'warning'],
])('%s keeps its level beside %j', (rule, text, level) => {
  expect(beside(rule, text)).toEqual([level]);
});

test("the config's flags win", () => {
  expect(beside('workspace/two-claims', 'coschedule: disabled\n', { featureFlags: {} })).toEqual(['error']);
});

test('a file that only has a setting is not checked, and an edit to it counts', () => {
  const rule = 'workspace/two-claims';
  const project = projectOf({ 'demo.yaml': FAULTS[rule], 'values.yaml': 'coschedule: disabled\n  : [' });
  expect(project.snapshot().files.map(({ path }) => path)).toEqual(['demo.yaml']);
  expect(levels(project, rule)).toEqual(['info']);
  project.setText('values.yaml', 'coschedule: workspaces\n');
  expect(levels(project, rule)).toEqual(['warning']);
});
