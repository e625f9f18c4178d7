import { symlinkSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { Project } from '../../../src/core/project/project.ts';
import { RULES } from '../../../src/core/rules/registry.ts';
import { readResource } from '../../../src/core/tekton/read-resource.ts';
import { Cancelled } from '../../../src/core/text/cancellation.ts';
import { textOf } from '../../../src/core/text/span.ts';
import { filesOnDisk } from '../../../src/host/disk.ts';
import { folderWith, plumbline } from '../../support/cli.ts';
import { isIn, resource } from '../../support/pipelines.ts';
import { projectWith, resultOf } from './support.ts';

const taskTaking = (name, params) => resource('Task', name, { params, steps: [{ image: 'busybox' }] });
const calling = (name, task) => resource('Pipeline', name, { tasks: [{ name: 'a', taskRef: { name: task } }] });
const TEXTS = {
  'build.yaml': taskTaking('build', []),
  'test.yaml': taskTaking('test', []),
  'one.yaml': calling('one', 'build'),
  'two.yaml': calling('two', 'test'),
};
const brief = ({ findings }) => findings.map(({ rule, file, line }) => `${rule} ${file}:${line}`);

function spyOnRule(id) {
  const spy = vi.spyOn(
    RULES.find((rule) => rule.id === id),
    'check',
  );
  onTestFinished(() => spy.mockRestore());
  return spy;
}

const checkedBy = (spy) => spy.mock.calls.flatMap(([{ resources }]) => resources.map(({ name }) => name));

test('an edit redoes that file and the callers of its Task, and no other', () => {
  const project = projectWith(TEXTS);
  expect(brief(resultOf(project))).toEqual([]);
  const spy = spyOnRule('wiring/missing-param');
  project.setText('build.yaml', taskTaking('build', [{ name: 'needed' }]));
  expect(brief(resultOf(project))).toEqual(['wiring/missing-param one.yaml:7']);
  expect(checkedBy(spy)).toEqual(['build', 'one']);
  spy.mockClear();
  project.setText('two.yaml', TEXTS['two.yaml']);
  project.check();
  expect(checkedBy(spy)).toEqual([]);
});

test('unsaved text also stands in under a link to its file, until the file is reloaded', () => {
  const folder = folderWith({ 'tasks/build.yaml': TEXTS['build.yaml'], 'one.yaml': TEXTS['one.yaml'] });
  symlinkSync('tasks', join(folder, 'linked'));
  const project = new Project(filesOnDisk(folder), { paths: ['one.yaml', 'linked'] });
  expect(brief(resultOf(project))).toEqual([]);
  project.setText('tasks/build.yaml', taskTaking('build', [{ name: 'needed' }]));
  expect(brief(resultOf(project))).toEqual(['wiring/missing-param one.yaml:7']);
  project.reload('tasks/build.yaml');
  expect(brief(resultOf(project))).toEqual([]);
});

test('a check can be cancelled at any point, and the next one is still right', () => {
  const never = { name: 'b', taskRef: { name: 'build' }, when: [isIn('a', 'b')] };
  const texts = { ...TEXTS, 'three.yaml': resource('Pipeline', 'three', { tasks: [never] }) };
  const wanted = resultOf(projectWith(texts));
  const signalAfter = (looks) => ({
    get aborted() {
      return looks-- <= 0;
    },
  });
  for (let looks = 0; looks < 150; looks += 7) {
    const fresh = projectWith(texts);
    expect(() => fresh.check(signalAfter(looks))).toThrow(Cancelled);
    expect(resultOf(fresh)).toEqual(wanted);
  }
  expect(() => projectWith(texts).check(AbortSignal.abort())).toThrow(Cancelled);
  expect(brief(wanted)).toContain('flow/never-runs three.yaml:11');
});

test('a rule that throws is our bug, and costs only its findings on that pipeline', async () => {
  const original = { ...RULES.find(({ id }) => id === 'wiring/missing-param') };
  spyOnRule('wiring/missing-param').mockImplementation((context) => {
    if (context.resources.some(({ name }) => name === 'one')) throw new TypeError('boom');
    return original.check(context);
  });
  const files = {
    'all.yaml': `${calling('one', 'build')}---\n${calling('two', 'build')}`,
    'task.yaml': taskTaking('build', [{ name: 'x' }]),
  };
  const { status, json, err } = await plumbline('check --format json', { ...files, 'z.yaml': taskTaking('z', 1) });
  expect(status).toBe(3);
  expect(err).toContain('bug of its own in the rule wiring/missing-param on the Pipeline "one" (all.yaml:4:9)');
  expect(json().findings.map(({ rule, pipeline, file }) => `${rule} ${pipeline ?? file}`)).toEqual([
    'wiring/missing-param two',
    'admission/wrong-type z.yaml',
  ]);
});

const HEAD =
  'apiVersion: tekton.dev/v1\nkind: Pipeline\nmetadata: {name: typing}\nspec:\n  tasks:\n    - name: first\n';
const HALF_TYPED = {
  'a key with no colon yet': `${HEAD}      runAf\n    - name: second\n`,
  'an open quote': `${HEAD}    - name: second\n      displayName: "Build the\n`,
  'an open list': `${HEAD}    - name: second\n      runAfter: [first, \n`,
  'an open reference in a map': `${HEAD}    - name: second\n      params: [{name: a, value: $(tasks.\n`,
  'a wrong indent': `${HEAD}    - name: second\n       when: []\n     x\n`,
};

describe.each(Object.entries(HALF_TYPED))('a document with %s', (_, broken) => {
  const before = calling('one', 'build');
  const text = [before, broken, taskTaking('build', [{ name: 'needed' }])].join('---\n');

  test("leaves the file's other documents checked", () => {
    const [first, second, ...rest] = resultOf(projectWith({ 'all.yaml': text })).findings;
    expect([first.rule, first.line, second.rule, rest]).toEqual(['wiring/missing-param', 7, 'yaml/syntax', []]);
    const [start, length] = [before, broken].map((part) => part.split('\n').length);
    expect(second.line).toBeGreaterThan(start + 5);
    expect(second.line).toBeLessThanOrEqual(start + length);
  });

  test('still gives a tree, with true positions', () => {
    const resources = projectWith({ 'all.yaml': text })
      .documentsOf('all.yaml')
      .map((node) => readResource(node, false));
    expect(resources.map(({ name }) => name)).toEqual(['one', 'typing', 'build']);
    expect(resources[1].spec.tasks[0].name).toBe('first');
    expect(textOf(resources[1].spec.tasks[0].nameNode)).toBe('first');
  });

  test('gives one by itself too', () => {
    const [node] = projectWith({ 'one.yaml': broken }).documentsOf('one.yaml');
    expect(readResource(node, false).spec.tasks.length).toBeGreaterThan(0);
  });

  test('is named by a command that works on its neighbour', async () => {
    const { status, err } = await plumbline('simulate', { 'all.yaml': text });
    expect([status, err]).toEqual([0, expect.stringMatching(/^warning: all.yaml:\d+:\d+: not valid YAML/)]);
  });
});
