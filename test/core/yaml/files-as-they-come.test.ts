import { spawnSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { stringify } from 'yaml';
import { BIN, folderWith, plumbline } from '../../support/cli.ts';

const task = (metadata = {}, spec = {}) => ({
  apiVersion: 'tekton.dev/v1',
  kind: 'Task',
  metadata: { name: 'greet', ...metadata },
  spec: { steps: [{ image: 'busybox' }], ...spec },
});
const TASK = stringify(task());
const guarded = (value) => ({
  apiVersion: 'tekton.dev/v1',
  kind: 'PipelineRun',
  metadata: { generateName: 'run-' },
  spec: {
    params: [{ name: 'branch', value }],
    pipelineSpec: {
      params: [{ name: 'branch' }],
      tasks: [
        { name: 'a', when: [{ input: '$(params.branch)', operator: 'in', values: ['main'] }], taskSpec: task().spec },
      ],
    },
  },
});
const trigger = (kind, spec) =>
  stringify({ apiVersion: 'triggers.tekton.dev/v1beta1', kind, metadata: { name: 't' }, spec });
const template = { params: [{ name: 'branch', default: 'main' }], resourcetemplates: [guarded('$(tt.params.branch)')] };
const fromCluster = {
  ...task(
    {
      uid: 'a-b',
      resourceVersion: '7',
      generation: 1,
      creationTimestamp: '2024-01-01T00:00:00Z',
      managedFields: [{ manager: 'kubectl', fieldsV1: { 'f:spec': { '.': {} } } }],
      annotations: { 'kubectl.kubernetes.io/last-applied-configuration': JSON.stringify(task()) },
    },
    { steps: [{ name: '', image: 'busybox', computeResources: {} }] },
  ),
};
const finishedRun = {
  ...guarded('main'),
  status: {
    conditions: [{ type: 'Succeeded', status: 'True' }],
    childReferences: [{ name: 'run-a', kind: 'TaskRun' }],
  },
};

async function checked(files, words = '') {
  const { findings, checked: totals } = (await plumbline(`check --format json ${words}`.trim(), files)).json();
  return { findings: findings.map(({ rule, file }) => `${rule} ${file}`), resources: totals.resources };
}

test.each([
  ['kubectl get -o yaml', stringify({ apiVersion: 'v1', kind: 'List', items: [fromCluster, finishedRun] }), 2],
  [
    'a typed List in JSON',
    JSON.stringify({ apiVersion: 'tekton.dev/v1', kind: 'TaskList', items: [task()] }, null, '\t').replaceAll(
      '/',
      '\\/',
    ),
    1,
  ],
  ['a List of any kind', stringify({ apiVersion: 'v1', kind: 'list', items: [task()] }), 1],
  ['jq .items', JSON.stringify([task(), guarded('main')]), 2],
  ['jq .items[]', `${JSON.stringify(task(), null, 2)}\n${JSON.stringify(guarded('main'), null, 2)}\n`, 2],
  ['other kinds beside it', `apiVersion: v1\nkind: Secret\n---\n${TASK}---\njust text\n---\n- a\n`, 1],
  ['a TriggerTemplate', trigger('TriggerTemplate', template), 1],
  ['an EventListener', trigger('EventListener', { triggers: [{ template: { spec: template } }] }), 1],
  ['Pipelines-as-Code values', stringify(guarded('X')).replace('X', '{{ target_branch }}'), 1],
  ['a templated name', TASK.replace('greet', '{{ prefix }}-greet'), 1],
])('%s is read, with no finding', async (_, text, resources) => {
  expect(await checked({ 'f.yaml': text })).toEqual({ findings: [], resources });
});

test('a run is chosen by its generateName', async () => {
  const result = await plumbline('simulate --pipeline run --format json', { 'r.yaml': stringify(guarded('topic')) });
  expect(result.json().tasks.a.state).toBe('Skipped');
});

describe('broken files', () => {
  test('one of ours is one finding, and the rest is still checked', async () => {
    expect(await checked({ 'a.yaml': `${TASK}a: b: c\nd: [`, 'b.yaml': TASK })).toEqual({
      findings: ['yaml/syntax a.yaml'],
      resources: 1,
    });
  });

  test("another tool's is none, unless it is named", async () => {
    const files = {
      't.yaml': TASK,
      'other.yaml': 'a: b: c',
      'settings.json': '// schema for tekton.dev/v1\n{"a": 1, "b": }}',
      'twice.yaml': 'a: tekton.dev/v1\na: 2',
      'binary.yaml': Buffer.from([0, 1, 255]),
    };
    expect((await checked(files)).findings).toEqual([]);
    expect((await checked(files, 'other.yaml')).findings).toEqual(['yaml/syntax other.yaml']);
  });
});

describe('a kustomize patch is not judged', () => {
  const patch = stringify({ ...task(), spec: { description: 'no steps' } });
  test.each([
    [{ 'o/kustomization.yaml': 'patches: [{path: p.yaml}]', 'o/p.yaml': patch }],
    [{ 'o/kustomization.yml': 'patchesStrategicMerge: [../patches/p.yaml]', 'patches/p.yaml': patch }],
    [{ 'p.yaml': `${patch}$patch: delete\n` }],
  ])('%#', async (files) => {
    expect((await checked({ ...files, 't.yaml': TASK })).findings).toEqual([]);
  });

  test('the same text is, where nothing makes it a patch', async () => {
    expect((await checked({ 'p.yaml': patch })).findings).toEqual([expect.stringMatching(/^admission\//)]);
  });
});

test("a chart's templates give one note", async () => {
  const template = TASK.replace('greet', '"{{ .name }}"');
  const files = {
    'c/Chart.yaml': '',
    'c/templates/a.yaml': template,
    'c/templates/deep/b.yaml': template,
    't.yaml': TASK,
  };
  expect(await checked(files)).toEqual({ findings: ['yaml/template c/templates/a.yaml'], resources: 1 });
  expect((await plumbline('check', files)).out).toContain('use --render');
});

test('finding no resource is exit 2', async () => {
  expect((await plumbline('check', { 'a.yaml': 'a: 1' })).status).toBe(2);
});

test('- is standard input', () => {
  const { stdout } = spawnSync(process.execPath, [BIN, 'check', '-', '--format', 'json'], {
    cwd: folderWith(),
    input: `${TASK}kind: Task\n`,
  });
  expect(JSON.parse(stdout).findings).toMatchObject([{ rule: 'yaml/duplicate-key', file: '<stdin>', line: 8 }]);
});
