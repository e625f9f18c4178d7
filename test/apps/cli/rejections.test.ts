import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { plumbline } from '../../support/cli.ts';
import { isIn, out, pipeline, resource, task } from '../../support/pipelines.ts';

const guardedBy = (guard) =>
  pipeline({ params: [{ name: 'go', default: 'no' }], tasks: [task('a', { when: [guard] })] });
const GOOD = guardedBy(isIn('$(params.go)', 'yes'));
const testsOf = (rest) => `files: [.]\npipeline: demo\n${rest}\n`;

test.for([
  ['simulate p.yaml', 0],
  ['explain a p.yaml', 0],
  ['graph p.yaml --format dot', 0],
  ['diff p.yaml p.yaml --exit-code', 1],
  ['test', 1],
])('%s says that Tekton rejects the pipeline', async ([command, status]) => {
  const files = { 'p.plumbline.yaml': testsOf('tests: [{name: t, expect: {status: Succeeded}}]') };
  expect(await plumbline(command, { ...files, 'p.yaml': GOOD })).toMatchObject({ status: 0, err: '' });
  expect(await plumbline(command, { ...files, 'p.yaml': GOOD.replace('when:', 'wehn:') })).toMatchObject({
    status,
    err: expect.stringMatching(/^warning: p\.yaml:\d+:\d+: Tekton rejects.*wehn/),
  });
});

test('a name means the Pipeline that has it, before a run that starts with it', async () => {
  const run = resource('PipelineRun', 'demo-', { pipelineRef: { name: 'demo' } }).replace(
    'name: demo-',
    'generateName: demo-',
  );
  const tests = testsOf('invariants: [{name: i, never: {a: ran}}]');
  expect((await plumbline('test', { 'p.yaml': GOOD, 'r.yaml': run, 'p.plumbline.yaml': tests })).status).toBe(1);
});

test('an outcome that cannot be modelled is not called impossible', async () => {
  const { out: text } = await plumbline('test --coverage', {
    'p.yaml': guardedBy({ cel: "'$(params.go)'.startsWith('release/') && '$(params.go)'.endsWith('-rc')" }),
    'p.plumbline.yaml': testsOf('tests: [{name: t, expect: {status: Succeeded}}]'),
  });
  expect(text).toContain('guards true and false: 1 of 2');
});

test('a change that no scenario shows is told as one that may be', async () => {
  const [before, after] = ['>', '>='].map((sign) => guardedBy({ cel: `size('$(params.go)') ${sign} 30` }));
  const { out: text } = await plumbline('diff a.yaml b.yaml', { 'a.yaml': before, 'b.yaml': after });
  expect(text).toContain('a may now be skipped');
  expect(text).not.toContain('is now skipped');
});

test('graph does not write over its input', async () => {
  const { status, cwd } = await plumbline('graph p.yaml --format dot --out p.yaml', { 'p.yaml': GOOD });
  expect([status, readFileSync(join(cwd, 'p.yaml'), 'utf8')]).toEqual([2, GOOD]);
});

test.for([
  ['{enable-cel-in-whenexpresion: "true"}', 'did you mean "enable-cel-in-whenexpression"'],
  ['{enable-api-fields: bta}', '"bta"'],
])('a slip in the feature flags is an error: %s', async ([flags, expected]) => {
  const { status, err } = await plumbline('check', { 'p.yaml': GOOD, 'plumbline.yaml': `featureFlags: ${flags}` });
  expect([status, err]).toEqual([2, expect.stringContaining(expected)]);
});

test('a comment is not called unused because -p has ruled its path out', async () => {
  const text = pipeline({
    params: [{ name: 'go', default: 'no' }],
    tasks: [task('a', { when: [isIn('$(params.go)', 'yes')] }), task('b', { params: { x: out('a') } })],
  }).replace(out('a'), '$& # plumbline-ignore: flow/skip-cascade meant');
  expect((await plumbline('check -p go=yes', { 'p.yaml': text })).out).not.toContain('ignore/unused');
  expect((await plumbline('check', { 'p.yaml': text.replace(out('a'), 'x') })).out).toContain('ignore/unused');
});
