import { describe, expect, test } from 'vitest';
import { occurrenceAt, occurrencesOf } from '../../../src/core/editor/navigation.ts';
import { renameEdits } from '../../../src/core/editor/rename.ts';
import { locationOf } from '../../../src/core/text/span.ts';
import { edited, editing, FILES, PIPELINE, TASK } from '../../support/editing.ts';
import { findingsIn } from '../../support/findings.ts';

const [P, T] = ['pipeline.yaml', 'task.yaml'];
const lineOf = (place) => `${place.file.path}:${locationOf(place).line}`;
const faultsIn = (texts) => findingsIn(texts).map(({ rule, place }) => `${rule} ${place.file.path}`);

function at(path, marked, files) {
  const { file, offset, snapshot, texts } = editing(path, marked, marked, files);
  return { name: occurrenceAt(file, offset, snapshot), file, snapshot, texts };
}

function renamed(path, marked, to, files) {
  const { name, snapshot, texts } = at(path, marked, files);
  return edited(texts, renameEdits(name, to, snapshot));
}

const NAMES = [
  ['a Task', P, '{name: bu‸ild}', ['task.yaml:4', 'pipeline.yaml:14']],
  ['a Pipeline', 'run.yaml', 'rel‸ease', ['pipeline.yaml:4', 'run.yaml:5']],
  ['a task', P, 'tasks.ma‸ke.status', ['pipeline.yaml:11', 'pipeline.yaml:23', 'pipeline.yaml:35', 'run.yaml:8']],
  ["a Task's param", P, 'name: ur‸l\n          value', ['task.yaml:8', 'task.yaml:18', 'pipeline.yaml:16']],
  [
    "a Pipeline's param, which an embedded Task sees too",
    'run.yaml',
    'ur‸l',
    ['pipeline.yaml:7', 'pipeline.yaml:17', 'pipeline.yaml:27', 'run.yaml:6'],
  ],
  ["an embedded Task's param", P, '$(params.im‸age)', ['pipeline.yaml:28', 'pipeline.yaml:22', 'pipeline.yaml:27']],
  ['a result', P, 'results.ima‸ge', ['task.yaml:12', 'task.yaml:19', 'pipeline.yaml:23']],
  ['a result whose path is written out', T, '{name: ta‸gs', ['task.yaml:12', 'task.yaml:20']],
  ["a Task's workspace", T, 'workspaces.sou‸rce', ['task.yaml:11', 'task.yaml:16', 'pipeline.yaml:19']],
  ["a Pipeline's workspace", 'run.yaml', 'sou‸rce', ['pipeline.yaml:9', 'pipeline.yaml:19', 'run.yaml:7']],
];

describe.each(NAMES)('%s', (_, path, marked, lines) => {
  test('leads to its declaration and its uses', () => {
    const { name, file, snapshot } = at(path, marked);
    expect(lineOf(name.declaration.nameNode)).toBe(lines[0]);
    expect(
      new Set(occurrencesOf(name.kind, name.declaration, file, snapshot).map(({ place }) => lineOf(place))),
    ).toEqual(new Set(lines));
  });

  test.each(['other', 'on'])('is renamed to "%s", and check finds what it found before', (to) => {
    const texts = renamed(path, marked, to);
    expect(texts).not.toEqual(FILES);
    expect(faultsIn(texts)).toEqual(faultsIn(FILES));
  });
});

test('a binding that stood for two workspaces is split', () => {
  expect(renamed(T, 'workspaces.sou‸rce', 'code')[P]).toContain('- name: code\n          workspace: source\n');
  expect(renamed('run.yaml', 'sou‸rce', 'code')[P]).toContain('- name: source\n          workspace: code\n');
});

test('a declaration that only repeats a propagated param is renamed with it', () => {
  const files = {
    ...FILES,
    [P]: PIPELINE.replace('[{name: image}]', '[{name: url}, {name: image}]'),
  };
  expect(renamed('run.yaml', 'ur‸l', 'remote', files)[P]).toContain('params: [{name: remote}, {name: image}]');
});

test("a matrix's param is renamed in the name that its runs show", () => {
  const text = `apiVersion: tekton.dev/v1
kind: Pipeline
metadata: {name: p}
spec:
  tasks:
    - name: build
      displayName: For $(params.os)
      matrix: {params: [{name: os, value: [a, b]}]}
      taskSpec: {params: [{name: os}], steps: [{image: i, script: echo $(params.os)}]}
`;
  expect(renamed(P, '{name: o‸s}', 'system', { [P]: text })[P]).toBe(text.replaceAll(/\bos\b/g, 'system'));
});

const MERGED = `apiVersion: tekton.dev/v1
kind: PipelineRun
metadata: {name: r}
spec:
  params: [{name: repo, value: {commit: a}}]
  pipelineSpec:
    tasks:
      - name: clone
        params: [{name: repo, value: {url: b}}]
        taskSpec: {steps: [{image: i, script: echo $(params.repo.url) $(params.repo.commit)}]}
`;

test('a definition is found from a document that is half typed', () => {
  const files = { ...FILES, [P]: PIPELINE.replace('runAfter: [push]', 'runAfter: [push') };
  expect(lineOf(at(P, '{name: bu‸ild}', files).name.declaration.nameNode)).toBe('task.yaml:4');
});

test.each([
  ['a name that is taken', [P, 'name: ma‸ke', 'push'], 'is taken'],
  ['a name that is not valid', [P, 'name: ma‸ke', 'Make It'], 'is no name for a task'],
  ['an unknown Task', [P, '{name: bu‸ild}', 'x', { [P]: PIPELINE }], 'declaration is not known'],
  [
    'a caller with a syntax error',
    [T, 'name: ur‸l', 'x', { ...FILES, [P]: `${PIPELINE}  a: [` }],
    'syntax error may use it',
  ],
  [
    'a caller in a Helm template',
    [T, 'name: ur‸l', 'x', { ...FILES, 'c/Chart.yaml': '', 'c/templates/p.yaml': `${PIPELINE}{{ end }}` }],
    'c/templates/p.yaml',
  ],
  [
    'a caller that may mean another Task',
    ['a/t.yaml', 'name: ur‸l', 'x', { [P]: PIPELINE, 'a/t.yaml': TASK, 'b/t.yaml': TASK.replace('golang', 'rust') }],
    'may mean this definition',
  ],
  ['an object that is merged into another', [P, 're‸po, value: {commit', 'x', { [P]: MERGED }], 'merges it'],
  ['an object that another is merged into', [P, 're‸po, value: {url', 'x', { [P]: MERGED }], 'merges it'],
  ['an anchor', [T, '&u ur‸l', 'x', { [T]: TASK.replace('name: url', 'name: &u url') }], 'alias'],
  [
    'a default path',
    [T, '{name: sou‸rce', 'x', { [T]: TASK.replace('git clone', 'cd /workspace/source;') }],
    'default path',
  ],
])('a rename is refused for %s', (_, where, reason) => {
  expect(() => renamed(...where)).toThrow(reason);
});
