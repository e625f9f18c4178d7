import { execFileSync } from 'node:child_process';
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { randomPipelines } from '../../core/analysis/random-pipelines.ts';
import { folderWith, plumbline } from '../../support/cli.ts';
import { isIn, notIn, out, pipeline, task } from '../../support/pipelines.ts';

const MODE = { name: 'mode', default: 'fast' };
const FAST = [isIn('$(params.mode)', 'fast')];
const base = (a = {}, b = {}, rest = {}) =>
  pipeline({ params: [MODE], tasks: [task('a', { when: FAST, ...a }), task('b', { runAfter: ['a'], ...b })], ...rest });
const diff = (old, current, flags = '') =>
  plumbline(`diff old.yaml new.yaml${flags}`, { 'old.yaml': old, 'new.yaml': current });
const messages = async (old, current) =>
  (await diff(old, current, ' --format json')).json().changes.map(({ message }) => message);

test.each([
  ['a guard as CEL', base({ when: [{ cel: "!('$(params.mode)' != 'fast')" }] })],
  [
    'tasks in another order',
    pipeline({ params: [MODE], tasks: [task('b', { runAfter: ['a'] }), task('a', { when: FAST })] }),
  ],
  [
    'a result with a default in place of runAfter',
    base({}, { runAfter: undefined, params: { x: '$(tasks.a.results.out || none)' } }),
  ],
])('nothing changed for %s', async (_, current) => {
  expect(await diff(base(), current, ' --exit-code')).toMatchObject({
    status: 0,
    out: expect.stringMatching(/^Nothing changed/),
  });
});

test('nothing changed between a random pipeline and itself with its guards and params reordered', async () => {
  await fc.assert(
    fc.asyncProperty(randomPipelines, async ({ text }) => {
      const document = parse(text);
      const spec = document.spec.pipelineSpec ?? document.spec;
      const reordered = pipeline({
        ...spec,
        params: spec.params.toReversed(),
        tasks: spec.tasks.map((each) => ({
          ...each,
          runAfter: each.runAfter?.toReversed(),
          when: each.when?.map((guard) => ({ ...guard, values: guard.values?.toReversed() })),
        })),
      });
      expect((await diff(pipeline(spec), reordered)).out).toMatch(/^Nothing changed/);
    }),
    { seed: 7, numRuns: 40 },
  );
});

test.each([
  ['a new reader', base({}, { params: { x: out('a') } }), ['b is now skipped when mode is not "fast"']],
  [
    'a wider guard',
    base({ when: [isIn('$(params.mode)', 'fast', 'slow')] }),
    ['a now runs when mode is "slow"', 'b is now skipped in some runs in which a fails'],
  ],
  [
    'a new default',
    base({}, {}, { params: [{ ...MODE, default: 'slow' }] }),
    ['a is now skipped when mode is left at its default', 'b now runs in some runs in which a fails'],
  ],
  ['onError', base({ onError: 'continue' }), ['b now runs in some runs in which a fails']],
  [
    'a step that reads a result',
    base({}, { script: `echo ${out('a')}` }),
    ['the run can now fail when mode is not "fast"'],
  ],
  ['a required param', base({}, {}, { params: [MODE, { name: 'url' }] }), ['the run can now fail']],
  [
    'an enum',
    base({}, {}, { params: [{ ...MODE, enum: ['fast'] }] }),
    ['the run can now fail when mode is not "fast"'],
  ],
  [
    'a new finally task',
    base({}, {}, { finally: [task('f', { when: [notIn('$(params.mode)', 'x')] })] }),
    ['f is new, and runs when mode is not "x"'],
  ],
  [
    'a task that is gone',
    pipeline({ params: [MODE], tasks: [task('a', { when: FAST })] }),
    ['b is gone, and ran always'],
  ],
])('%s', async (_, current, expected) => {
  expect(await messages(base(), current)).toEqual(expected);
});

test('a failure that is no longer ignored is a new way to fail', async () => {
  expect(await messages(base({ onError: 'continue' }), base())).toContain(
    'the run can now fail in some runs in which a fails',
  );
});

test('a change in a regular expression is not missed', async () => {
  const matching = (pattern) => base({ when: [{ cel: `'$(params.mode)'.matches('${pattern}')` }] });
  expect((await diff(matching('^a{70}(b|c)+$'), matching('^a{70}[bc]{2,}$'), ' --exit-code')).status).toBe(1);
});

test('Markdown keeps values as text', async () => {
  const { out: text } = await diff(
    base(),
    base({ when: [isIn('$(params.mode)', 'fast', '<img src=x> `a` @all [l](u)')] }),
    ' --format markdown',
  );
  expect(text).toContain('### demo');
  expect(text.replace(/See it: .*/g, '')).not.toMatch(/<img|`a`|@all|\[l\]/);
});

test('--base compares with a revision, from any folder', async () => {
  const root = folderWith({ 'ci/p.yaml': base(), 'ci/gone.yaml': base().replace('demo', 'gone') });
  const git = (...words) =>
    execFileSync('git', ['-c', 'user.name=test', '-c', 'user.email=test@example.com', ...words], { cwd: root });
  for (const words of [
    ['init', '-q'],
    ['add', '.'],
    ['commit', '-qm', 'first'],
    ['rm', '-q', 'ci/gone.yaml'],
  ])
    git(...words);
  writeFileSync(join(root, 'ci/p.yaml'), base({}, { params: { x: out('a') } }));
  writeFileSync(join(root, 'ci/new.yaml'), base().replace('demo', 'fresh'));
  const { changes } = (await plumbline('diff --base HEAD --format json', join(root, 'ci'))).json();
  expect(changes).toMatchObject([
    { pipeline: 'fresh', kind: 'pipeline-added' },
    { task: 'b', kind: 'now-skipped', witness: { params: { mode: 'other' } } },
    { pipeline: 'gone', kind: 'pipeline-removed' },
  ]);
  expect((await plumbline('diff --base HEAD ci/new.yaml', root)).out).toBe('fresh is a new pipeline\n');
  expect(await plumbline(['diff', '--base=--output=x'], root)).toMatchObject({
    status: 2,
    err: expect.stringContaining('knows no revision'),
  });
});

test('a file that cannot be read is not taken for a removed pipeline', async () => {
  expect((await diff(base(), `${base()}\n\t- x`)).status).toBe(2);
});

test('what changes only after a failure is folded, unless it is all that changes', async () => {
  const wider = base({ when: [isIn('$(params.mode)', 'fast', 'slow')] });
  const texts = await Promise.all(
    ['', ' --all', ' --format markdown'].map(async (flags) => (await diff(base(), wider, flags)).out),
  );
  expect(texts[0]).toMatch(/a now runs when[^]*\n {2}1 more change only in runs in which a task fails; --all/);
  expect(texts.map((text) => text.includes('b is now skipped'))).toEqual([false, true, true]);
  expect(texts[2]).toMatch(/<details>[^]*b is now skipped[^]*<\/details>/);
  const report = (when) => base({}, {}, { finally: [task('f', { when })] });
  const onSuccess = [notIn('$(tasks.status)', 'Failed')];
  expect((await diff(report(), report(onSuccess))).out).toContain('f is now skipped in some runs');
});

test('a run that cannot end well always fails', async () => {
  const current = base({}, { taskSpec: { params: [{ name: 'needed' }] } });
  expect(await messages(base(), current)).toEqual(['the run now always fails']);
});

test('an ordering that is lost is reported once, where it was cut', async () => {
  const chain = (cut) =>
    pipeline({
      tasks: [task('a'), task('b', { runAfter: ['a'] }), task('c', { runAfter: cut }), task('d', { runAfter: ['c'] })],
    });
  const lost = async (...versions) => (await messages(...versions.map(chain))).filter((each) => each.includes('wait'));
  expect(await lost(['b'], undefined)).toEqual(['c no longer waits for b']);
  expect(await lost(['b'], ['a'])).toEqual(['c no longer waits for b']);
  expect(await lost(['a', 'b'], ['b'])).toEqual([]);
});

test.each([
  [isIn(out('a'), out('b')), 'c is now skipped when $(tasks.a.results.out) not in [$(tasks.b.results.out)]'],
  [notIn('$(params.from)', '$(params.to)'), 'c is now skipped when $(params.from) in [$(params.to)]'],
])('a comparison of two open values is quoted, with no made-up value', async (guard, message) => {
  const guarded = (when) =>
    pipeline({
      params: [{ name: 'from' }, { name: 'to' }],
      tasks: [task('a'), task('b'), task('c', { runAfter: ['a', 'b'], when })],
    });
  expect(await messages(guarded(), guarded([guard]))).toEqual([message]);
});
