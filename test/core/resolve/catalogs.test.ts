import { expect, test } from 'vitest';
import { plumbline } from '../../support/cli.ts';
import { named, tekton, yamlOf } from '../../support/events.ts';
import { findingsIn } from '../../support/findings.ts';

const task = (...params) =>
  yamlOf(tekton('Task', 'lint', { params: params.map((name) => ({ name })), steps: [{ image: 'busybox' }] }));
const caller = (taskRef = { name: 'lint' }, name = 'p') =>
  yamlOf(tekton('Pipeline', name, { tasks: [{ name: 'lint', taskRef }] }));
const CATALOG = { 'task/lint/0.9/lint.yaml': task('old'), 'task/lint/0.10/lint.yaml': task('new') };
const missing = (files) =>
  findingsIn(files, 'wiring/missing-param').map(({ message }) => /does not pass "(\w+)"/.exec(message)[1]);

test("a catalog's sample means its own version, and another caller the newest", () => {
  expect(missing({ ...CATALOG, 'task/lint/0.9/samples/p.yaml': caller() })).toEqual(['old']);
  expect(missing({ ...CATALOG, 'ci/p.yaml': caller() })).toEqual(['new']);
});

test("a catalog's older Pipeline is not held against the newest Task", () => {
  expect(missing({ ...CATALOG, 'pipeline/p/0.1/p.yaml': caller(), 'pipeline/p/0.2/p.yaml': caller() })).toEqual([
    'new',
  ]);
});

test('of several candidates, what is wrong with all is reported', () => {
  expect(
    missing({
      'a/lint.yaml': task('url'),
      'b/lint.yaml': task('url').replace('busybox', 'alpine'),
      'p.yaml': caller(),
    }),
  ).toEqual(['url']);
  expect(missing({ 'a/lint.yaml': task('url'), 'b/lint.yaml': task(), 'p.yaml': caller() })).toEqual([]);
});

test('the summary offers the line of config that finds the Tasks of Konflux', async () => {
  const bundle = `registry.example/konflux-ci/tekton-catalog/task-lint:0.9.2@sha256:${'a'.repeat(64)}`;
  const files = {
    'app/p.yaml': caller({ resolver: 'bundles', params: named({ name: 'lint', kind: 'task', bundle }) }),
    ...Object.fromEntries(Object.entries(CATALOG).map(([path, text]) => [`build-definitions/${path}`, text])),
  };
  const first = await plumbline('check app', files);
  const [, line] = /"(catalogs: .*)"/.exec(first.out);
  const second = await plumbline('check app --config app/plumbline.yaml', { ...files, 'app/plumbline.yaml': line });
  expect(second.out).toContain('does not pass "old"');
});
