import { expect, test } from 'vitest';
import { plumbline } from '../../support/cli.ts';
import { briefly, findingsOn } from '../../support/findings.ts';
import { isIn, out, pipeline, task } from '../../support/pipelines.ts';

const params = [{ name: 'mode', default: 'on' }];
const build = task('build', { when: [isIn('$(params.mode)', 'on')] });
const withFinally = (notify) => pipeline({ params, tasks: [build], finally: [task('notify', notify)] });
const files = {
  'hangs.yaml': withFinally({ script: `echo ${out('build')}` }),
  'mended.yaml': withFinally({ params: { image: out('build') } }),
};
const inTemplate = (name, rest = {}) =>
  task('sign', { ...rest, taskSpec: { stepTemplate: { env: [{ name: 'IMAGE', value: out(name) }] } } });

test('simulate says which task never starts, and why', async () => {
  const { out: text } = await plumbline('simulate hangs.yaml -p mode=off', files);
  expect(text).toContain('Failed (PipelineRunTimeout)');
  expect(text).toMatch(/notify: +not started because it needed build's result out; build's guard compared "off"/);
  expect(text).toContain('on a cluster this run hangs until its timeout: notify never starts');
});

test('explain and diff tell a hang from a skip', async () => {
  expect((await plumbline('explain notify hangs.yaml', files)).out).toContain('the run hangs until its timeout');
  expect((await plumbline('explain notify mended.yaml', files)).out).not.toContain('hangs');
  expect((await plumbline('diff mended.yaml hangs.yaml', files)).out).toContain(
    'notify never starts, and the run hangs',
  );
});

test.for([
  ['hangs.yaml', 1],
  ['mended.yaml', 0],
])('an invariant can rule out a hang: %s', async ([file, status]) => {
  const suite = `files: [${file}]\ninvariants: [{name: no hang, then: {noneOf: [{runReason: PipelineRunTimeout}]}}]`;
  expect((await plumbline('test', { ...files, 'a.plumbline.yaml': suite })).status).toBe(status);
});

test('a hang is one finding, and not also a skip', () => {
  expect(briefly(findingsOn(files['hangs.yaml'], 'flow/'))).toEqual(['flow/run-hangs notify']);
});

test('a result that a stepTemplate reads too early is one error, and simulate gives the cause', async () => {
  const text = pipeline({ tasks: [task('build'), inTemplate('build')] });
  expect(findingsOn(text).map(({ severity, rule }) => `${severity} ${rule}`)).toEqual([
    'error wiring/unordered-result',
  ]);
  expect((await plumbline('simulate', { 'p.yaml': text })).out).toContain(
    'a stepTemplate does not make it wait for build',
  );
});

test.for([
  ['a task that the pipeline lacks', [task('build'), inTemplate('other')], 'admission/unknown-reference'],
  ['a task that runs after it', [task('build', { runAfter: ['sign'] }), inTemplate('build')], 'admission/cycle'],
])('Tekton rejects a stepTemplate that reads %s', ([, tasks, rule]) => {
  expect(findingsOn(pipeline({ tasks })).map((finding) => finding.rule)).toEqual([rule]);
});
