import { describe, expect, test } from 'vitest';
import { checkSnapshot } from '../../../src/core/rules/check.ts';
import { parseDuration } from '../../../src/core/tekton/duration.ts';
import { applyEdits } from '../../../src/core/text/text-edits.ts';
import { snapshotOfText } from '../../support/pipelines.ts';
import {
  admissionFindings,
  beta,
  documentOf,
  ONLY_ADMISSION,
  pipeline,
  pipelineRun,
  step,
  task,
  taskRun,
  uses,
  verdicts,
} from './documents.ts';

const withMetadata = (metadata) => task('').replace('{name: demo}', `{${metadata}}`);
const headed = (apiVersion, kind) => task('').replace('tekton.dev/v1', apiVersion).replace('Task', kind);

describe('admits', () => {
  test.each([
    ['nulls', step('args: null, env: [null], timeout: null, securityContext: null')],
    ['any scalar as a value', taskRun('params: [{name: a, value: 1}, {name: b, value: [1, {c: no}]}]')],
    ['quantities', step('computeResources: {limits: {cpu: 0.5, memory: 1.5Gi}, requests: {cpu: 100m, memory: "1e9"}}')],
    [
      'a named port',
      task('sidecars: [{image: a, readinessProbe: {httpGet: {port: http}}, livenessProbe: {tcpSocket: {port: 80}}}]'),
    ],
    ["v1beta1's fields", beta(step('resources: {}, tty: true'))],
    ["v1beta1's run", beta(pipelineRun('timeout: 2h, serviceAccountName: a, taskRunSpecs: [{taskPodTemplate: {}}]'))],
    ['an empty removed field', beta(pipelineRun('resources: []'))],
    ['generateName', withMetadata(`generateName: ${'a'.repeat(70)}-`)],
    [
      'what kubectl prints',
      `${taskRun('').replace('{name: demo}', '{name: a.b, creationTimestamp: "2026-01-01T00:00:00Z", generation: 1, resourceVersion: "7", managedFields: [{fieldsV1: {"f:spec": {}}}]}')}status: {conditions: [{type: Succeeded}]}`,
    ],
    ['a custom resource of Tekton', headed('tekton.dev/v1beta1', 'CustomRun')],
    ["another tool's Pipeline", headed('spinnaker.io/v1', 'Pipeline')],
    ['another group of Tekton', headed('triggers.tekton.dev/v1beta1', 'Trigger')],
    ['a templated version', headed('"tekton.dev/{{ version }}"', 'Task')],
  ])('%s', (_, text) => expect(verdicts(text)).toEqual([]));
});

describe('rejects', () => {
  test.each([
    [step('securityContext: {runAsUser: root}'), 'wrong-type root'],
    [step('securityContext: {fsGroup: 1}'), 'unknown-field fsGroup'],
    [step('computeResources: {limits: {cpu: $(params.cpu)}}'), 'wrong-type $(params.cpu)'],
    [step('env: [{name: A, valueFrom: {secretRef: {name: a}}}]'), 'unknown-field secretRef'],
    [step('timeout: 60'), 'wrong-type 60'],
    [step('tty: true'), 'unknown-field tty'],
    [task('volumes: [{name: a, secret: {defaultMode: 4294967296}}]'), 'wrong-type 4294967296'],
    [task('volumes: [{name: a, secret: {name: a}}]'), 'unknown-field name'],
    [task('sidecars: [{image: a, startupProbe: {periodSeconds: 0.5}}]'), 'wrong-type 0.5'],
    [taskRun('podTemplate: {affinity: {nodeAffinity: {required: {}}}}'), 'unknown-field required'],
    [
      taskRun('workspaces: [{name: a, volumeClaimTemplate: {spec: {resources: {requests: {storage: 1GB}}}}}]'),
      'wrong-type 1GB',
    ],
    [`${task('')}status: {}`, 'unknown-field status'],
    [beta(task('resources: {}')), 'unknown-field resources'],
    [beta(step('computeResources: {}')), 'unknown-field computeResources'],
    [withMetadata('name: a, labels: {version: 0.1}'), 'wrong-type 0.1'],
    [withMetadata('namespace: a'), 'missing-field metadata'],
    [withMetadata('name: My_Task'), 'invalid-name My_Task'],
    [withMetadata('generateName: My-'), 'invalid-name My-'],
    [withMetadata(`name: ${'a'.repeat(64)}`), `invalid-name ${'a'.repeat(64)}`],
    [headed('tekton.dev/v1alpha1', 'Task'), 'kind tekton.dev/v1alpha1'],
    [headed('teckton.dev/v1', 'Task'), 'kind teckton.dev/v1'],
    [headed('tekton.dev/v1', 'Job'), 'kind Job'],
    [task('').replace('kind: Task\n', ''), 'kind apiVersion'],
  ])('%s', (text, verdict) => expect(verdicts(text)).toEqual([verdict]));
});

describe('one finding for each cause', () => {
  test('a misspelt field is not also missing, and what it holds is checked', () => {
    expect(verdicts(documentOf('Task', 'stpes: [{imgae: a, name: A}]'))).toEqual([
      'unknown-field stpes',
      'unknown-field imgae',
      'invalid-name A',
    ]);
  });

  test('a key in the wrong case counts as the field', () => {
    expect(verdicts(documentOf('Task', 'Steps: [{Image: a}]'))).toEqual([
      'warning unknown-field Steps',
      'warning unknown-field Image',
    ]);
  });

  test('declarations of the wrong shape are not missed at each use', () => {
    expect(verdicts(task('params: {name: a}', 'args: [$(params.a)]'))).toEqual(['wrong-type {name: a}']);
  });

  test('the uses of an undeclared name are shown together', () => {
    const tasks = ['a', 'b', 'c', 'd', 'e', 'f'].map((name) => uses(name, 'runAfter: [gone]'));
    const findings = admissionFindings(pipeline(`tasks: [${tasks.join()}]`));
    expect(findings).toMatchObject([{ pipeline: 'demo', task: 'a' }]);
    expect(findings[0].related.map(({ label }) => label)).toEqual([
      'here too',
      'here too',
      'here too, and in 2 more places',
    ]);
  });

  test("Konflux's versions are one warning", () => {
    const tasks = ['a', 'b'].map((name) => `{name: ${name}, taskRef: {name: t, version: "0.1"}}`);
    expect(verdicts(pipeline(`tasks: [${tasks.join()}]`))).toEqual(['warning unknown-field version']);
  });
});

describe('is only a warning', () => {
  test('in a TriggerTemplate', () => {
    const run =
      '{apiVersion: tekton.dev/v1, kind: TaskRun, metadata: {name: a-$(uid)}, spec: {timeout: $(tt.params.t)}}';
    const text = `apiVersion: triggers.tekton.dev/v1beta1\nkind: TriggerTemplate\nspec: {resourcetemplates: [${run}]}`;
    expect(verdicts(text)).toEqual(['warning missing-field spec']);
  });

  test('where a kustomize patch may supply what is missing', () => {
    const snapshot = snapshotOfText(step('args: [$(params.a)], tty: true'));
    const findings = checkSnapshot({ ...snapshot, patched: new Set(snapshot.resources) }, ONLY_ADMISSION);
    expect(findings.map(({ severity }) => severity)).toEqual(['warning', 'error']);
  });
});

describe('fixes', () => {
  const fixed = (text) =>
    applyEdits(
      text,
      admissionFindings(text).flatMap(({ fix }) => fix ?? []),
    );

  test.each([
    ['args: [yes, 1.10, 0x1F, 010]', 'args: ["yes", "1.10", "0x1F", "010"]'],
    ['securityContext: {runAsUser: "0", privileged: \'true\'}', 'securityContext: {runAsUser: 0, privileged: true}'],
    ['timeout: 0', 'timeout: "0"'],
    ['args: -v', 'args: ["-v"]'],
    ['working_dir: /a, "imagepullpolicy": Never', 'workingDir: /a, "imagePullPolicy": Never'],
    ['resources: {}', 'computeResources: {}'],
    ['onError: Continue', 'onError: continue'],
  ])('%s', (before, after) => {
    expect(fixed(step(before))).toBe(step(after));
    expect(verdicts(step(after))).toEqual([]);
  });

  test('the case of a kind', () => expect(fixed(headed('tekton.dev/V1', 'task'))).toBe(task('')));

  test.each(['args: make all', 'timeout: 60', 'scirpt: a', 'securityContext: {runAsUser: &id 1}, args: [*id]'])(
    'leaves %s alone',
    (fields) => {
      expect(verdicts(step(fields))).toHaveLength(1);
      expect(fixed(step(fields))).toBe(step(fields));
    },
  );
});

test.each([
  ['0', 0],
  ['1h30m', 5_400_000],
  ['-1.5s', -1500],
  ['.5ms', 0.5],
  ...['', '1', '1d', '1h 30m', 'h', '+', '9999999h'].map((text) => [text, undefined]),
])('the duration %j', (text, milliseconds) => expect(parseDuration(text)).toBe(milliseconds));
