import { execFileSync } from 'node:child_process';
import { describe, expect, test } from 'vitest';
import { folderWith, plumbline } from '../../support/cli.ts';
import { isIn, out, pipeline, resource, task } from '../../support/pipelines.ts';

const STEP = { name: 'work', image: 'busybox', script: 'true' };
const run = (pipelineSpec, more = {}) => resource('PipelineRun', 'once', { pipelineSpec, ...more });
const plainRun = (more) => run({ tasks: [task('a')] }, more);
const annotated = (text, entry) => text.replace('metadata:', `metadata:\n  annotations: {${entry}}`);
const check = async (files, words = '') => (await plumbline(`check --format json ${words}`.trim(), files)).json();
const found = async (...given) =>
  (await check(...given)).findings
    .filter(({ severity }) => severity !== 'info')
    .map(({ severity, rule, file }) => `${severity} ${rule} ${file}`);

describe('Lighthouse', () => {
  const triggers = (job = '') =>
    `apiVersion: config.lighthouse.jenkins-x.io/v1alpha1\nkind: TriggerConfig\nspec: {presubmits: [{source: ../../ci/pr.yaml, ${job}}]}`;
  const loaded = (text, job?) => ({ '.lighthouse/x/triggers.yaml': triggers(job), 'ci/pr.yaml': text });
  const using = (path, rest = {}) => ({ steps: [{ image: `uses:acme/catalog/${path}@main` }], ...rest });

  test('drops an unknown field, which matters only if it holds something', async () => {
    expect(await found(loaded(plainRun({ colour: 'red', shade: {} })))).toEqual([
      'warning admission/unknown-field ci/pr.yaml',
    ]);
    expect(await found({ 'ci/pr.yaml': plainRun({ shade: {} }) })).toEqual([
      'error admission/unknown-field ci/pr.yaml',
    ]);
  });

  test('declares and passes its own params, with values that are not known', async () => {
    const tasks = [
      task('a', { when: [isIn('$(params.JOB_TYPE)', 'presubmit')], script: 'echo $(params.PULL_NUMBER)' }),
      task('b', { taskSpec: { params: [{ name: 'REPO_URL' }] } }),
    ];
    expect((await check(loaded(run({ tasks })))).findings).toEqual([]);
    expect(await found(loaded(run({ tasks: [task('a', { script: 'echo $(params.PULL_NUMBR)' })] })))).toEqual([
      expect.stringMatching(/^error/),
    ]);
  });

  test("adds a job's own params", async () => {
    const text = run({ params: [{ name: 'branch' }], tasks: [task('a')] });
    expect(await found(loaded(text, 'pipeline_run_params: [{name: branch}]'))).toEqual([]);
    expect(await found(loaded(text))).toEqual(['error wiring/missing-param ci/pr.yaml']);
  });

  test('names the first task, gives a workspace a volume, and reads a number as text', async () => {
    const steps = [{ ...STEP, env: [{ name: 'N', value: 1 }] }];
    expect(
      await found(
        loaded(run({ workspaces: [{ name: 'w' }], tasks: [{ taskSpec: { steps } }] }, { workspaces: [{ name: 'w' }] })),
      ),
    ).toEqual([]);
  });

  test('lets inherited steps bring params, results and workspaces', async () => {
    const tasks = [
      { name: 'a', taskSpec: using('lib/a.yaml'), workspaces: [{ name: 'w', workspace: 'inherited' }] },
      task('b', { params: { x: out('a', 'version') }, when: [isIn('$(params.inherited)', 'x')] }),
    ];
    const { findings, notChecked } = await check({ 'pr.yaml': run({ tasks }) });
    expect([findings, notChecked.inheritingTasks]).toEqual([[], 1]);
  });

  test("reads the libraries that are inherited from and their catalog's other runs, and starts none of them", async () => {
    const library = run({ workspaces: [{ name: 'w' }], tasks: [task('a', { resources: {} })] });
    const files = {
      '.lighthouse/x/pr.yaml': run({ tasks: [{ name: 'a', taskSpec: using('lib/go/pr.yaml') }] }),
      'lib/go/pr.yaml': library,
      'lib/java/pr.yaml': library,
      'deploy/run.yaml': library,
    };
    expect(await found(files)).toEqual(['error admission/unknown-field deploy/run.yaml']);
    expect(await found(files, 'lib/java/pr.yaml')).toEqual([]);
  });

  test('adds nothing to what compile writes', async () => {
    const text = run({ tasks: [task('a', { script: 'echo $(params.PULL_NUMBER)' })] });
    expect((await plumbline('compile ci/pr.yaml', loaded(text))).out).toBe(text);
  });
});

describe('Pipelines-as-Code', () => {
  const odd = resource('Task', 'odd', { colour: 'red', steps: [STEP] });

  test('reads its whole folder and what annotations name, once a run there has its annotations', async () => {
    const files = { '.tekton/tasks/odd.yaml': odd, 'named.yaml': odd, 'other.yaml': odd };
    const push = annotated(plainRun(), 'pipelinesascode.tekton.dev/task: named.yaml');
    const levels = async (all) => (await found(all)).map((line) => line.split(' ')[0]);
    expect(await levels({ ...files, '.tekton/push.yaml': push })).toEqual(['warning', 'warning', 'error']);
    expect(await levels({ ...files, '.tekton/push.yaml': plainRun() })).toEqual(['error', 'error', 'error']);
  });

  test.each([
    ['pipelines-as-code', ['warning admission/unknown-field ci/odd.yaml']],
    ['assertion', []],
  ])('and any other receiver can be set in the config: %s', async (name, wanted) => {
    expect(await found({ 'ci/odd.yaml': odd, 'plumbline.yaml': `receivers: [{name: ${name}, paths: [ci/]}]` })).toEqual(
      wanted,
    );
  });
});

test("the runs in IBM Cloud's templates are checked, with the template's params unknown", async () => {
  const made = (params) => ({
    apiVersion: 'tekton.dev/v1',
    kind: 'PipelineRun',
    metadata: { name: '$(params.name)' },
    spec: { pipelineRef: { name: 'demo' }, params },
  });
  const files = (params) => ({
    'hooks.yaml': resource('TriggerTemplate', 't', { params: [{ name: 'name' }], resourcetemplates: [made(params)] }),
    'p.yaml': pipeline({ params: [{ name: 'mode', enum: ['a', 'b'] }], tasks: [task('a')] }),
  });
  expect(await found(files([{ name: 'mode', value: '$(params.name)' }]))).toEqual([]);
  expect(await found(files([]))).toEqual(['error wiring/missing-param hooks.yaml']);
});

test('a file that a Chainsaw test asserts is passed over, and one that it applies is not', async () => {
  const steps = [{ try: [{ apply: { file: 'run.yaml' } }, { assert: { file: '../expected/*.yaml' } }] }];
  const bare = resource('PipelineRun', 'once', {});
  const chainsaw = JSON.stringify({ apiVersion: 'chainsaw.kyverno.io/v1alpha1', kind: 'Test', spec: { steps } });
  const files = { 'e2e/a/chainsaw-test.yaml': chainsaw, 'e2e/a/run.yaml': bare, 'e2e/expected/done.yaml': bare };
  expect(await found(files)).toEqual(['error admission/missing-field e2e/a/run.yaml']);
});

test.each([
  ['', 0],
  ['pkg', 0],
  ['**/*.yaml', 0],
  ['pkg/testdata', 1],
  ['pkg/testdata/deep', 1],
  ['pkg/testdata/deep/bad.yaml', 1],
  ['**/testdata/**', 1],
  ['pkg/testdata .', 1],
])('testdata is checked only if it is named: "%s"', async (words, count) => {
  const { findings, notChecked } = await check({ 'pkg/testdata/deep/bad.yaml': resource('Task', 'bad', {}) }, words);
  expect([findings.length, notChecked.files.length]).toEqual([count, 1 - count]);
});

test('kustomizations rename a Task at each level, and not the references to it', async () => {
  const names = ['build', 'a-build', 'b-a-build-c'];
  const { findings, notChecked } = await check({
    'base/kustomization.yaml': 'namePrefix: a-\nresources: [task.yaml, p.yaml]',
    'base/task.yaml': resource('Task', 'build', { params: [{ name: 'x' }], steps: [STEP] }),
    'base/p.yaml': pipeline({ tasks: names.map((name) => ({ name, taskRef: { name } })) }),
    'overlay/kustomization.yaml': 'namePrefix: b-\nnameSuffix: -c\nresources: [../base]',
  });
  expect(findings.filter(({ rule }) => rule === 'wiring/missing-param').map((each) => each.task)).toEqual(
    names.slice(1),
  );
  expect(notChecked.references).toMatchObject([{ name: 'build', why: 'a kustomization renames it to "a-build"' }]);
});

test('evidence that is broken, or is a pipe, is no evidence', async () => {
  const cwd = folderWith({
    'p.yaml': plainRun({ colour: 'red' }),
    '.tekton/broken.yaml': 'pipelinesascode.tekton.dev/x: [',
    'triggers.yaml': 'apiVersion: config.lighthouse.jenkins-x.io/v1alpha1\nspec: {presubmits: [1, {source: [x]}, {}]}',
    'chainsaw-test.yaml': 'apiVersion: chainsaw.kyverno.io/v1alpha1\nspec: {assert: {file: "[*"}, error: 3}',
    'kustomization.yaml': 'namePrefix: a-\nresources: [., p.yaml]',
  });
  execFileSync('mkfifo', [`${cwd}/.tekton/pipe.yaml`]);
  expect(await found(cwd)).toEqual(['error admission/unknown-field p.yaml']);
});

test.each([
  ['a run of an integration test', (spec) => run(spec, { description: 'x' }), 'warning'],
  ['another run', () => plainRun({ description: 'x' }), 'error'],
  ['a Pipeline', (spec) => pipeline({ ...spec, colour: 'red' }), 'error'],
])('for Konflux, an unknown field in %s', async (_, make, level) => {
  const text = make({ params: [{ name: 'SNAPSHOT' }], tasks: [task('a')] });
  expect(await found({ 'r.yaml': annotated(text, 'test.appstudio.openshift.io/kind: e2e') })).toEqual([
    `${level} admission/unknown-field r.yaml`,
  ]);
});

describe('params that a caller adds', () => {
  const taking = (...names) => run({ params: names.map((name) => ({ name })), tasks: [task('a')] });
  const ofKonflux = (text) => annotated(text, 'test.appstudio.openshift.io/kind: e2e');
  const onboarded = annotated(
    plainRun(),
    'pipelinesascode.tekton.dev/on-comment: ^/build, build.appstudio.openshift.io/repo: x',
  );

  test.each([
    ['SNAPSHOT, with no sign of Konflux', { 'r.yaml': taking('SNAPSHOT') }, ['error']],
    ['SNAPSHOT, in a file for Konflux', { 'r.yaml': ofKonflux(taking('SNAPSHOT')) }, []],
    [
      'SNAPSHOT, in a repository that Konflux builds',
      { 'r.yaml': taking('SNAPSHOT'), '.tekton/push.yaml': onboarded },
      [],
    ],
    ['another beside SNAPSHOT', { 'r.yaml': ofKonflux(taking('SNAPSHOT', 'x')) }, ['warning']],
    ['another by itself', { 'r.yaml': ofKonflux(taking('x')) }, ['error']],
    ['one that the config lists', { 'r.yaml': taking('x'), 'plumbline.yaml': 'callerParams: [x]' }, []],
  ])('%s', async (_, files, levels) => {
    expect(await found(files)).toEqual(levels.map((level) => `${level} wiring/missing-param r.yaml`));
  });
});
