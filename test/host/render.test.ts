import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { createServer } from 'node:http';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { folderWith, plumbline } from '../support/cli.ts';
import { tekton, yamlOf } from '../support/events.ts';

const pathOf = (program) => spawnSync('sh', ['-c', `command -v ${program}`], { encoding: 'utf8' }).stdout.trim();
const placesOf = ({ json }) =>
  json()
    .findings.filter(({ severity }) => severity !== 'info')
    .map(({ rule, file, line }) => `${rule} ${file}:${line}`);
const check = (files, words = '', env = {}) => plumbline(`check --render --format json ${words}`.trim(), files, env);
const TASK = yamlOf(tekton('Task', 'lint', { params: [{ name: 'url' }], steps: [{ name: 'go', image: 'busybox' }] }));

async function serve(bodyFor) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push(request.url);
    response.end(bodyFor(request.url));
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => void server.close());
  return { url: `http://127.0.0.1:${server.address().port}`, requests };
}

const chart = (name, more = '') => `apiVersion: v2\nname: ${name}\nversion: 1.0.0\n${more}`;
const CHART = {
  'ci/Chart.yaml': chart('ci', 'dependencies:\n  - {name: common, version: 1.0.0, repository: "file://../common"}\n'),
  'ci/values.yaml': 'languages: [go, rust, java]\nafter: lint\n',
  'ci/templates/task.yaml': TASK,
  'ci/templates/pipelines.yaml': `{{- range .Values.languages }}
---
apiVersion: tekton.dev/v1
kind: Pipeline
metadata:
  name: build-{{ . }}
spec:
  tasks:
    {{- include "lint" $ | nindent 4 }}
    - name: build
      runAfter: [{{ $.Values.after }}]
      taskSpec:
        steps: [{image: busybox}]
{{- end }}
`,
  'common/Chart.yaml': chart('common', 'type: library\n'),
  'common/templates/_tasks.yaml':
    '{{- define "other" -}}\n- name: lint\n  taskSpec: {}\n{{- end }}\n{{- define "lint" -}}\n- name: lint\n  taskRef:\n    name: lint\n{{- end }}\n',
};
const IN_PARTIAL = 'wiring/missing-param common/templates/_tasks.yaml:6';

test('without the flag nothing is built, and the summary names it', async () => {
  expect((await plumbline('check', { ...CHART, 'task.yaml': TASK }, { PATH: '' })).out).toContain('use --render');
});

test('a missing program is one message, and the rest is still checked', async () => {
  const files = {
    ...CHART,
    'two/Chart.yaml': chart('two'),
    'two/templates/a.yaml': TASK,
    'bad.yaml': TASK.replace('steps', 'stpes'),
  };
  const result = await check(files, '', { PATH: folderWith() });
  expect(placesOf(result).map((place) => place.split(' ')[0])).toEqual([
    'admission/unknown-field',
    'yaml/render-failed',
  ]);
  expect(result.out).toContain('install helm');
});

describe.skipIf(!pathOf('helm'))('Helm', () => {
  test('a fault that is rendered three times is one finding, in the dependency that has it', async () => {
    const result = await check(CHART);
    expect(placesOf(result)).toEqual([IN_PARTIAL]);
    expect(result.json()).toMatchObject({ checked: { resources: 4 }, notChecked: { files: [] } });
    expect(readdirSync(join(result.cwd, 'ci')).toSorted((a, b) => (a < b ? -1 : 1))).toEqual([
      'Chart.yaml',
      'templates',
      'values.yaml',
    ]);
  });

  test('values come from a flag or from the config', async () => {
    const files = { ...CHART, 'v.yaml': 'after: lnit\n' };
    const expected = 'admission/unknown-reference ci/templates/pipelines.yaml:11';
    expect(placesOf(await check(files, '--values v.yaml'))).toContain(expected);
    expect(
      placesOf(
        await check({ ...files, 'plumbline.yaml': 'charts: [{path: ci, values: []}, {path: ci, values: [v.yaml]}]' }),
      ),
    ).toEqual([expected, IN_PARTIAL]);
  });

  test('an ignore comment and a baseline hide a finding', async () => {
    const partial = CHART['common/templates/_tasks.yaml'].replace(
      '- name: lint\n  taskRef',
      '- name: lint # plumbline-ignore: wiring/missing-param later\n  taskRef',
    );
    expect(placesOf(await check({ ...CHART, 'common/templates/_tasks.yaml': partial }))).toEqual([]);
    const { cwd } = await plumbline('check --render --write-baseline b.json', CHART);
    expect(placesOf(await check(cwd, '--baseline b.json'))).toEqual([]);
  });

  test('other commands take what is rendered', async () => {
    expect((await plumbline('simulate --render --pipeline build-go --format json', CHART)).json().reason).toBe(
      'PipelineValidationFailed',
    );
  });

  test("a failed build gives Helm's words, without the scratch folder", async () => {
    const { json } = await check({ ...CHART, 'ci/templates/x.yaml': '{{ fail "no registry" }}', 'task.yaml': TASK });
    const { message } = json().findings.find(({ rule }) => rule === 'yaml/render-failed');
    expect(message).toMatch(/^"ci\/Chart.yaml" is not rendered: helm says: .*x.yaml:1.*no registry$/);
  });

  test('a remote dependency needs --fetch, unless it is switched off or stands beside the chart', async () => {
    const tasks = { 'tasks/Chart.yaml': chart('tasks'), 'tasks/templates/task.yaml': TASK };
    const packed = folderWith(tasks);
    const { url, requests } = await serve((path) => readFileSync(join(packed, path)));
    execFileSync('helm', ['package', 'tasks'], { cwd: packed });
    execFileSync('helm', ['repo', 'index', '.', '--url', url], { cwd: packed });
    const remote = `  - {name: tasks, version: 1.0.0, repository: "${url}", condition: tasks.enabled}\n`;
    const files = {
      ...CHART,
      'ci/Chart.yaml': CHART['ci/Chart.yaml'] + remote,
      'ci/templates/task.yaml': '',
      'off.yaml': 'tasks: {enabled: false}',
      'a.yaml': TASK.replace('lint', 'other'),
    };
    expect(placesOf(await check(files))).toEqual(['yaml/render-failed ci/Chart.yaml:1']);
    expect(placesOf(await check(files, '--values off.yaml'))).toEqual([]);
    expect(placesOf(await check({ ...files, ...tasks }))).toEqual([IN_PARTIAL]);
    expect(requests).toEqual([]);
    expect(placesOf(await check(files, '--fetch', { HELM_CACHE_HOME: folderWith() }))).toEqual([IN_PARTIAL]);
  });
});

const PIPELINE = `apiVersion: tekton.dev/v1
kind: Pipeline
metadata:
  name: build
spec:
  tasks:
    - name: lint
      taskRef: {name: lint}
`;
const OVERLAYS = {
  'base/kustomization.yaml': 'resources: [task.yaml, pipeline.yaml]\n',
  'base/task.yaml': TASK,
  'base/pipeline.yaml': PIPELINE,
  'dev/kustomization.yaml': 'resources: [../base]\nnamespace: dev\n',
  'prod/kustomization.yaml': 'resources: [../base]\nnamespace: prod\n',
};
const IN_BASE = 'wiring/missing-param base/pipeline.yaml:7';

describe.skipIf(!pathOf('kustomize'))('kustomize', () => {
  test('a fault in the base of two overlays is one finding, which a comment there hides', async () => {
    expect(placesOf(await check(OVERLAYS))).toEqual([IN_BASE]);
    const pipeline = PIPELINE.replace('- name: lint', '- name: lint # plumbline-ignore: wiring/missing-param later');
    expect(placesOf(await check({ ...OVERLAYS, 'base/pipeline.yaml': pipeline }))).toEqual([]);
  });

  test('a fault that a patch brings is placed in the patch', async () => {
    const patch = yamlOf(tekton('Task', 'lint', { steps: [{ name: 'go', image: 'busybox', scirpt: 'make' }] }));
    const inFile = {
      ...OVERLAYS,
      'prod/kustomization.yaml': 'resources: [../base]\npatches: [{path: patch.yaml}]\n',
      'prod/patch.yaml': patch,
    };
    expect(placesOf(await check(inFile))).toContain('admission/unknown-field prod/patch.yaml:9');
    const inline =
      'resources: [../base]\npatches:\n  - target: {kind: Pipeline}\n    patch: |\n      - {op: add, path: /spec/tasks/0/runAfter, value: [clone]}\n';
    expect(placesOf(await check({ ...OVERLAYS, 'prod/kustomization.yaml': inline }))).toContain(
      'admission/unknown-reference prod/kustomization.yaml:5',
    );
  });

  test.skipIf(!pathOf('kubectl'))('kubectl stands in for it', async () => {
    const PATH = folderWith();
    symlinkSync(pathOf('kubectl'), join(PATH, 'kubectl'));
    expect(placesOf(await check(OVERLAYS, '', { PATH }))).toEqual([IN_BASE]);
  });

  test('a remote file needs --fetch', async () => {
    const { url, requests } = await serve(() => TASK);
    const files = {
      'kustomization.yaml': `resources: [pipeline.yaml, "${url}/task.yaml"]\n`,
      'pipeline.yaml': PIPELINE,
    };
    expect(placesOf(await check(files))).toEqual(['yaml/render-failed kustomization.yaml:1']);
    expect(requests).toEqual([]);
    expect(placesOf(await check(files, '--fetch'))).toEqual(['wiring/missing-param pipeline.yaml:7']);
  });

  test('a plugin is not started', async () => {
    const plugin =
      'apiVersion: a.example/v1\nkind: Mark\nmetadata:\n  name: mark\n  annotations:\n    config.kubernetes.io/function: "exec: {path: ./mark.sh}"\n';
    const cwd = folderWith({
      'kustomization.yaml': 'resources: [task.yaml]\ntransformers: [plugin.yaml]\n',
      'task.yaml': TASK,
      'plugin.yaml': plugin,
    });
    writeFileSync(join(cwd, 'mark.sh'), `#!/bin/sh\ntouch ${cwd}/marked\ncat\n`, { mode: 0o755 });
    expect(placesOf(await check(cwd))).toEqual(['yaml/render-failed kustomization.yaml:1']);
    expect(readdirSync(cwd)).not.toContain('marked');
  });
});
