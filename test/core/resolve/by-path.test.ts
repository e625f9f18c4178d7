import { execFileSync } from 'node:child_process';
import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith, plumbline } from '../../support/cli.ts';
import { openSnapshot } from '../../support/projects.ts';
import { caller, document, lookUp, taskMarked, viaResolver } from './lookups.ts';

const OURS = 'https://git.example/acme/ci.git';
const COMMIT = 'a'.repeat(40);
const clone = {
  '.git/config':
    '[remote "origin"]\n\turl = git@git.example:me/ci\n[remote "upstream"]\n\turl = ssh://git@git.example:22/Acme/ci.git\n[submodule "x"]\n\turl = https://git.example/acme/other\n',
  '.git/HEAD': 'ref: refs/heads/topic\n',
  '.git/packed-refs': `${COMMIT} refs/heads/topic\n`,
};
const inGit = (params) => viaResolver('git', { pathInRepo: 'tasks/t.yaml', ...params });
const REMOTE = /^unknown: it comes from the git resolver/;

describe('a git reference', () => {
  const onlyPipeline = { paths: ['pipelines/p.yaml'] };
  const find = (params, files = {}, spec = {}) =>
    lookUp(
      { ...files, 'tasks/t.yaml': taskMarked('ours'), 'pipelines/p.yaml': caller(inGit(params), {}, spec) },
      onlyPipeline,
    );

  test.each([
    { url: OURS },
    { url: 'https://git.example/me/ci/', revision: 'main', pathInRepo: '/tasks/t.yaml' },
    { url: OURS, revision: 'topic' },
    { url: OURS, revision: COMMIT },
    { org: 'acme', repo: 'ci' },
    { url: '{{ source_url }}', revision: '{{ revision }}' },
    { url: '$(params.url)', revision: '$(params.revision)' },
  ])('%j is the file in the checkout', async (params) => {
    expect(await find(params, clone)).toBe('ours');
  });

  test.each([
    { url: 'https://git.example/acme/other' },
    { url: 'https://elsewhere.example/acme/ci' },
    { org: 'cme', repo: 'ci' },
    { url: OURS, revision: 'v1.0' },
    { url: OURS, revision: 'b'.repeat(40) },
    { url: OURS, pathInRepo: 'tasks/$(params.which).yaml' },
    { url: OURS, pathInRepo: 'tasks/gone.yaml' },
  ])('%j is not', async (params) => {
    expect(await find(params, clone)).toMatch(REMOTE);
  });

  test("a param's default shows which repository is meant", async () => {
    const defaulting = (url) => find({ url: '$(params.url)' }, clone, { params: [{ name: 'url', default: url }] });
    expect(await defaulting(OURS)).toBe('ours');
    expect(await defaulting('https://git.example/acme/other')).toMatch(REMOTE);
  });

  test('with no remotes the path decides, except for public catalogs', async () => {
    expect(await find({ url: OURS })).toBe('ours');
    expect(await find({ url: 'https://github.com/tektoncd/catalog.git' })).toMatch(REMOTE);
  });

  test('a linked worktree has the remotes of its repository', async () => {
    const main = folderWith({ 'tasks/t.yaml': taskMarked('ours'), 'p.yaml': caller(inGit({ url: OURS })) });
    const git = (...words) =>
      execFileSync('git', ['-c', 'user.name=t', '-c', 'user.email=t@example.com', ...words], {
        cwd: main,
        stdio: 'ignore',
      });
    const linked = join(folderWith(), 'linked');
    for (const line of [
      'init',
      'add .',
      'commit -m x',
      'remote add origin https://git.example/other',
      `worktree add ${linked}`,
    ])
      git(...line.split(' '));
    expect(await lookUp(linked)).toMatch(REMOTE);
    git('remote', 'set-url', 'origin', OURS);
    expect(await lookUp(linked)).toBe('ours');
  });

  test.each(['../outside.yaml', 'link.yaml'])('%s, outside the checkout, is not read', async (pathInRepo) => {
    const folder = folderWith({
      'outside.yaml': taskMarked('secret'),
      'repo/.git/HEAD': '',
      'repo/p.yaml': caller(inGit({ url: OURS, pathInRepo })),
    });
    symlinkSync('../outside.yaml', join(folder, 'repo/link.yaml'));
    expect(await lookUp(join(folder, 'repo'), { paths: ['p.yaml'] })).toMatch(REMOTE);
  });
});

describe('Pipelines-as-Code annotations', () => {
  const annotated = (annotations) => ({
    annotations: Object.fromEntries(
      Object.entries(annotations).map(([key, value]) => [`pipelinesascode.tekton.dev/${key}`, value]),
    ),
  });
  test.each([
    [{ task: '[lint, tasks/t.yaml]' }, 'listed'],
    [{ task: 'lint', 'task-2': './tasks/t.yaml' }, 'listed'],
    [{ task: '../tasks/t.yaml' }, 'listed'],
    [{ task: 'lint' }, 'beside'],
    [{ task: '[build:0.9]' }, 'unknown: it comes from the hub resolver; --fetch gets it'],
    [{ task: 'gone/build.yaml' }, 'unknown: Pipelines-as-Code takes it from gone/build.yaml'],
    [{ task: 'https://git.example/raw/build.yaml' }, 'unknown: it comes from the http resolver; --fetch gets it'],
  ])('%j', async (annotations, expected) => {
    const files = {
      '.tekton/p.yaml': caller(undefined, annotated(annotations)),
      '.tekton/t.yaml': taskMarked('beside'),
      'tasks/t.yaml': taskMarked('listed'),
    };
    expect(await lookUp(files, { paths: ['.tekton'] })).toBe(expected);
  });

  test("a run's annotations give its Pipeline, and that Pipeline's Tasks and their StepActions", async () => {
    const step = { ref: viaResolver('git', { url: '{{ repo_url }}', pathInRepo: 'ci/s.yaml' }) };
    const cwd = folderWith({
      '.tekton/run.yaml': document(
        'PipelineRun',
        { name: 'run', ...annotated({ pipeline: 'ci/p.yaml', task: 'ci/t.yaml' }) },
        { pipelineRef: { name: 'caller' } },
      ),
      'ci/p.yaml': caller(),
      'ci/t.yaml': document('Task', { name: 'build' }, { steps: [step] }),
      'ci/s.yaml': document('StepAction', { name: 'action' }, { image: 'busybox' }),
    });
    const { catalog, resources } = await openSnapshot(['.tekton'], { cwd });
    const [run] = resources;
    const pipeline = catalog.find('Pipeline', run.spec.pipelineRef, run).found;
    const task = catalog.find('Task', pipeline.spec.tasks[0].taskRef, run).found;
    expect(catalog.find('StepAction', task.spec.steps[0].ref, task).found.name).toBe('action');
    expect(resources).toHaveLength(1);
  });
});

describe('the config', () => {
  const vendor = {
    'vendor/task/build/0.1/build.yaml': taskMarked('first'),
    'vendor/task/build/0.2/build.yaml': taskMarked('second'),
  };
  const file = 'vendor/task/build/0.1/build.yaml';
  test.each([
    [viaResolver('hub', { name: 'build', version: '0.2' }), { resolver: 'hub' }, 'vendor', 'second'],
    [
      viaResolver('cluster', { name: 'other', namespace: 'shared' }),
      { namespace: 'shared', name: 'oth*' },
      file,
      'first',
    ],
    [
      viaResolver('bundles', { name: 'build', bundle: 'r.example/a/b:0.2' }),
      { bundle: 'r.example/*' },
      'vendor',
      'second',
    ],
    [
      inGit({ url: OURS, revision: 'v1', pathInRepo: 'task/build/0.1/build.yaml' }),
      { url: '*/acme/*' },
      'vendor',
      'first',
    ],
    [{ name: 'build', kind: 'ClusterTask' }, { kind: 'ClusterTask' }, file, 'first'],
    [
      viaResolver('hub', { name: 'build' }),
      { resolver: 'hub', name: 'lint' },
      file,
      'unknown: it comes from the hub resolver, and the reference has no version',
    ],
  ])('maps %j by %j', async (ref, match, path, expected) => {
    const cwd = folderWith({ ...vendor, 'p.yaml': caller(ref) });
    expect(await lookUp(cwd, { paths: ['p.yaml'], taskLocations: [{ match, path: join(cwd, path) }] })).toBe(expected);
  });

  test('taskPaths are searched by name', async () => {
    const cwd = folderWith({ ...vendor, 'p.yaml': caller({ name: 'build', version: '0.2' }) });
    expect(await lookUp(cwd, { paths: ['p.yaml'], taskPaths: [join(cwd, 'vendor')] })).toBe('second');
  });

  test('a location that does not exist is bad input', async () => {
    const config = 'taskLocations: [{match: {name: build}, path: gone.yaml}]';
    const { status, err } = await plumbline('check', { 'plumbline.yaml': config, 'p.yaml': caller() });
    expect([status, err]).toEqual([2, expect.stringContaining('gone.yaml: no such file')]);
  });
});
