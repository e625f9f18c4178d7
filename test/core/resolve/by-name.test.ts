import { describe, expect, test } from 'vitest';
import { caller, document, lookUp, taskMarked, viaResolver } from './lookups.ts';

describe('among namesakes', () => {
  test.each([
    ['the same file wins', { 'p.yaml': caller() + taskMarked('own'), 'a.yaml': taskMarked('other') }, 'own'],
    [
      'then the nearest folder',
      { 'x/pipelines/p.yaml': caller(), 'x/tasks/deep/t.yaml': taskMarked('near'), 't.yaml': taskMarked('far') },
      'near',
    ],
    [
      'a folder wins over one below it',
      { 'p/p.yaml': caller(), 'tasks/t.yaml': taskMarked('new'), 'tasks/old/t.yaml': taskMarked('old') },
      'new',
    ],
    [
      'equal copies are one',
      { 'p.yaml': caller(), 'a/t.yaml': taskMarked('same'), 'b/t.yaml': taskMarked('same', { labels: { a: 'b' } }) },
      'same',
    ],
    [
      'differing copies are unknown',
      { 'p.yaml': caller(), 'a/t.yaml': taskMarked('one'), 'b/c/t.yaml': taskMarked('two') },
      'unknown: a/t.yaml and b/c/t.yaml define it differently',
    ],
    [
      'also within a file',
      { 'p.yaml': caller() + taskMarked('one') + taskMarked('two') },
      'unknown: p.yaml has differing definitions',
    ],
    [
      'a generated name is no name',
      { 'p.yaml': caller() + taskMarked('one', { name: undefined, generateName: 'build' }) },
      'unknown: no file defines it',
    ],
  ])('%s', async (_, files, expected) => {
    expect(await lookUp(files)).toBe(expected);
  });
});

describe('versions', () => {
  const labelled = (version) => ({ labels: { 'app.kubernetes.io/version': version } });
  const catalog = {
    'task/build/0.1/build.yaml': taskMarked('first'),
    'task/build/0.2/build.yaml': taskMarked('second', labelled('0.1')),
    'task/build/0.10/build.yaml': taskMarked('tenth'),
    'task/flat/build.yaml': taskMarked('labelled', labelled('0.3.1')),
  };
  test.each([
    ['"0.1"', 'first'],
    ['"0.2"', 'second'],
    ['0.10', 'tenth'],
    ['"0.3"', 'labelled'],
    ['"0.4"', 'unknown: no file defines version 0.4'],
  ])('version: %s', async (version, expected) => {
    const text = caller({ name: 'build', version: 'X' }).replace('X', version);
    expect(await lookUp({ ...catalog, 'pipelines/p.yaml': text })).toBe(expected);
  });

  test('with none asked for, none is guessed', async () => {
    expect(await lookUp({ ...catalog, 'pipelines/p.yaml': caller() })).toMatch(/^unknown: .* differently$/);
  });
});

describe('namespaces', () => {
  const tasks = {
    'a.yaml': taskMarked('dev', { namespace: 'dev' }),
    'b.yaml': taskMarked('prod', { namespace: 'prod' }),
  };
  const inCluster = (namespace) => caller(viaResolver('cluster', { kind: 'task', name: 'build', namespace }));
  test.each([
    [caller(undefined, { namespace: 'prod' }), 'prod'],
    [caller(undefined, { namespace: 'test' }), 'unknown: no file defines it in namespace test'],
    [caller(), 'unknown: a.yaml and b.yaml define it differently'],
    [inCluster('dev'), 'dev'],
    [inCluster('shared') + taskMarked('unplaced'), 'unknown: no file defines it in namespace shared'],
  ])('%#', async (text, expected) => {
    expect(await lookUp({ ...tasks, 'p.yaml': text })).toBe(expected);
  });
});

test.each([
  [{ name: 'build', kind: 'ClusterTask' }, 'it is a ClusterTask'],
  [{ name: '$(params.task)' }, 'its name is filled in later'],
  [{ name: '{{ task }}' }, 'its name is filled in later'],
  [viaResolver('hub', { name: 'build', version: '0.1' }), 'it comes from the hub resolver; --fetch gets it'],
])('%j is not the local Task', async (ref, why) => {
  expect(await lookUp({ 'p.yaml': caller(ref) + taskMarked('local') })).toBe(`unknown: ${why}`);
});

describe('a base that kustomize patches', () => {
  const base = {
    'base/p.yaml': caller(),
    'base/t.yaml': taskMarked('base'),
    'base/kustomization.yaml': 'resources: [p.yaml, t.yaml]',
  };
  const overlay = (patch, resources = '../base') => ({
    'prod/kustomization.yaml': `resources: [${resources}]\npatches: [${JSON.stringify(patch)}]`,
  });
  const operations = (name, ...paths) => ({
    target: { kind: 'Task', name },
    patch: JSON.stringify(paths.map((path) => ({ op: 'add', path }))),
  });
  const unknown = 'unknown: a kustomization patches base/t.yaml';
  test.each([
    [
      'a patch file',
      { ...overlay({ path: '../more/t.yaml' }), 'more/t.yaml': document('Task', { name: 'build' }, { params: [] }) },
      unknown,
    ],
    ['operations', overlay(operations('build', '/spec/params/-')), unknown],
    ['a pattern', overlay(operations('b.*', '/spec/results')), unknown],
    ['a new image', overlay(operations('build', '/spec/steps/0/image')), 'base'],
    ['another Task', overlay(operations('test', '/spec/params/-')), 'base'],
    ['another base', overlay(operations('build', '/spec/params/-'), '../other'), 'base'],
    ['a renamed copy', overlay(operations('build', '/metadata/name', '/spec/params/-')), 'base'],
  ])('%s', async (_, files, expected) => {
    expect(await lookUp({ ...base, ...files })).toBe(expected);
  });
});
