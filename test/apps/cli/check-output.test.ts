import { expect, test } from 'vitest';
import { plumbline } from '../../support/cli.ts';
import { isIn, notIn, out, pipeline, resource, task } from '../../support/pipelines.ts';

const MODE = [{ name: 'mode', default: 'fast' }];
const SWITCHED = task('a', { when: [isIn('$(params.mode)', 'fast')] });
const cascade = (...more) =>
  pipeline({ params: MODE, tasks: [SWITCHED, task('b', { params: { x: out('a') } }), ...more] });
const stepless = (name) => resource('Task', name, { steps: [] });
const headings = (text) => text.match(/^(?:error|warning|note)\[[^\]]*/gm);
const FILES = {
  'a-note.yaml': cascade(),
  'b-warning.yaml': cascade(task('c', { runAfter: ['b'] })),
  ...Object.fromEntries(Array.from({ length: 11 }, (_, index) => [`t${index + 10}.yaml`, stepless(`t${index}`)])),
};

test('errors come first, repeats are shown once, and notes are only counted', async () => {
  const { out: text } = await plumbline('check', FILES);
  expect(headings(text)).toEqual(['error[admission/missing-field', 'warning[flow/skip-cascade']);
  expect(text).toMatch(/also: the same in 10 other places\n +t11.yaml:\d+:\d+\n[^]*and 2 more/);
  expect(text.slice(text.indexOf('By rule:'))).toBe(
    [
      'By rule:',
      '  11 error   admission/missing-field',
      '   1 warning flow/skip-cascade',
      '   1 note    flow/skip-cascade',
      '',
      'Checked 13 resources in 13 files: 11 errors, 1 warning and 1 note. --notes lists the notes.\n',
    ].join('\n'),
  );
  expect(headings((await plumbline('check --notes', FILES)).out).at(-1)).toBe('note[flow/skip-cascade');
});

test('a breach of the guidelines is shown with the cascade that it causes', async () => {
  const tasks = [SWITCHED, task('b', { when: [notIn(out('a'), '')] }), task('c', { runAfter: ['b'] })];
  const { out: text } = await plumbline('check', { 'p.yaml': pipeline({ params: MODE, tasks }) });
  expect([headings(text), text]).toEqual([
    ['warning[flow/skip-cascade'],
    expect.stringContaining('breaches: when/skippable-source'),
  ]);
});

test('what was not checked is said, with what would mend it', async () => {
  const names = Array.from({ length: 7 }, (_, index) => `far-${index}`);
  const fromGit = (name) => ({ name, taskRef: { resolver: 'git', params: [{ name: 'pathInRepo', value: name }] } });
  const files = {
    'p.yaml': pipeline({ tasks: [task('a'), ...names.map(fromGit)] }),
    'run.yaml': resource('PipelineRun', 'once', { pipelineRef: { name: 'elsewhere' } }),
    'testdata/bad.yaml': stepless('bad'),
    'chart/Chart.yaml': 'name: chart',
    'chart/templates/t.yaml': `${stepless('t')}{{ include "steps" . }}`,
  };
  const { out: text } = await plumbline('check', files);
  expect(text).toMatch(/1 Helm or Jinja template: chart\/templates\/t.yaml\n.*use --render/);
  expect(text).toMatch(/1 file in a testdata folder: testdata\/bad.yaml\n.*name the folder/);
  expect(text).toMatch(/1 run whose Pipeline is unknown: "elsewhere"\n.*taskPaths/);
  expect(text).toMatch(/7 of 8 Task calls \(87%\).*\n +use --fetch/);
  expect(text).toContain('Checked 2 resources in 2 of 4 files');
  const { findings, notChecked } = (await plumbline('check --format json', files)).json();
  expect(notChecked.references.map(({ name }) => name)).toEqual([...names, 'elsewhere']);
  expect(findings.find(({ rule }) => rule === 'wiring/unknown-task').message).toContain('"far-6"');
});
