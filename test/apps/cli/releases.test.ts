/** `--tekton`, as each command follows it. */
import { describe, expect, test } from 'vitest';
import { outcomeOf } from '../../../src/core/engine/outcome.ts';
import { initialState, transition } from '../../../src/core/engine/transition.ts';
import { folderWith, plumbline } from '../../support/cli.ts';
import { findingsOn } from '../../support/findings.ts';
import { isIn, out, outcomeIn, pipeline, planOf, resource, task } from '../../support/pipelines.ts';

const when = [isIn('$(params.mode)', 'fast')];
const params = [{ name: 'mode', default: 'slow' }];
const SAME_GUARD = pipeline({
  params,
  tasks: [
    task('build', { when }),
    task('push', { when, params: { image: out('build') } }),
    task('report', { runAfter: ['push'] }),
  ],
});
const withStep = (step) =>
  pipeline({ tasks: [task('a', { taskSpec: { steps: [{ name: 's', image: 'busybox', ...step }] } })] });
const messagesOn = (text, tekton, prefix, featureFlags?) =>
  findingsOn(text, prefix, { tekton, featureFlags }).map(({ message }) => message);

test('the flag replaces the config, and a test file has a release of its own', async () => {
  const folder = folderWith({
    'a.yaml': SAME_GUARD,
    'plumbline.yaml': 'tekton: 0.68',
    'a.plumbline.yaml': 'tekton: 1.10\ntests: [{name: t, expect: {tasks: {report: Succeeded}}}]',
  });
  const reportOn = async (flags) =>
    (await plumbline(`simulate --format json${flags}`, folder)).json().tasks.report.state;
  expect([await reportOn(''), await reportOn(' --tekton openshift-1.19')]).toEqual(['Skipped', 'Succeeded']);
  expect([(await plumbline('test', folder)).status, (await plumbline('test --tekton 0.68', folder)).status]).toEqual([
    0, 1,
  ]);
});

test('an unknown release gets the range and its place, and a newer one a single note', async () => {
  const bad = await plumbline('check', { 'a.yaml': SAME_GUARD, 'plumbline.yaml': 'tekton: 0.44' });
  expect(bad).toMatchObject({ status: 2, err: expect.stringMatching(/plumbline.yaml:1:9[^]*0.68 to 1.15/) });
  const newer = await plumbline('check --tekton 1.19', { 'a.yaml': SAME_GUARD });
  expect(newer.err.match(/newer than any Tekton/g)).toHaveLength(1);
});

describe('a finding', () => {
  test('that an upgrade would end says which, and its witness keeps the release', async () => {
    const { out: text } = await plumbline('check --tekton 0.68', { 'a.yaml': SAME_GUARD });
    expect(text).toMatch(/"push" is skipped.*\(only before Tekton 0.69\)/);
    expect(text).toMatch(/plumbline simulate .*--tekton 0.68/);
    expect(text).not.toContain('the same guard as');
    expect(messagesOn(SAME_GUARD, '0.69.1', 'flow/')).toEqual([]);
  });

  test('on a field says from which release it exists, down to the patch', () => {
    const run = resource('TaskRun', 'a', { taskRef: { name: 'a' }, podTemplate: { hostUsers: false } });
    expect(messagesOn(run, '1.3.2', 'admission/')).toEqual([
      expect.stringContaining('from Tekton 1.9 (and the patches 1.3.3, 1.6.1) on'),
    ]);
    expect(['1.3.3', '1.4.0', '1.6.1'].map((tekton) => messagesOn(run, tekton, 'admission/').length)).toEqual([
      0, 1, 0,
    ]);
  });

  test('on a step result depends on a flag only before 1.0', () => {
    const text = withStep({ results: [{ name: 'r' }] });
    expect(messagesOn(text, '0.70.0', 'admission/', {})).toEqual([expect.stringContaining('enable-step-actions')]);
    expect(messagesOn(text, '0.70.0', 'admission/', { 'enable-step-actions': 'true' })).toEqual([]);
    expect(messagesOn(text, '1.0.4', 'admission/', {})).toEqual([]);
  });

  const list = { name: 'out', type: 'array' };
  const child = pipeline({ tasks: [{ name: 'a', pipelineSpec: { tasks: [task('b', { writes: [] })] } }] });
  const fanOut = task('each', {
    matrix: { params: [{ name: 'item', value: out('a', 'out[*]') }] },
    taskSpec: { params: [{ name: 'item' }] },
  });
  test.each([
    ['a child pipeline', child, '1.5.0', '1.6.6'],
    [
      'a default that reads a param',
      pipeline({ params: [...params, { name: 'b', default: '$(params.mode)' }], tasks: [task('a')] }),
      '1.7.0',
      '1.9.6',
    ],
    [
      'an array as an input',
      pipeline({ tasks: [task('a', { writes: [list] }), task('b', { when: [isIn(out('a', 'out[*]'), '[]')] })] }),
      '1.5.0',
      '1.6.6',
    ],
    [
      'the results of a matrix over a result',
      pipeline({
        tasks: [task('a', { writes: [list] }), fanOut],
        results: [{ name: 'all', value: out('each', 'out[*]') }],
      }),
      '0.70.0',
      '1.0.4',
    ],
    [
      'timeouts.tasks',
      resource('PipelineRun', 'a', {
        timeouts: { tasks: '10m' },
        pipelineSpec: { tasks: [task('a')], finally: [task('z')] },
      }),
      '1.12.2',
      '1.13.1',
    ],
  ])('on %s ends with the release that mends it', (_, text, before, after) => {
    expect([before, after].map((tekton) => messagesOn(text, tekton, 'wiring/version').length)).toEqual([1, 0]);
  });

  test('on a child pipeline is how the run ends', () => {
    expect(outcomeIn(child, {}, [], '1.3.6').reason).toBe('PipelineValidationFailed');
  });
});

// As the PipelineRun controller of each release ended these runs.
test.each([
  ['1.0.4', 'a', 'Failed', 'Succeeded'],
  ['1.12.2', 'a', 'PipelineRunTimeout', 'NotStarted'],
  ['1.15.0', 'a', 'PipelineRunTimeout', 'Succeeded'],
  ['1.0.4', 'z', 'Succeeded', 'Succeeded'],
  ['1.15.0', 'z', 'PipelineRunTimeout', 'Succeeded'],
])('on %s, timeouts.tasks during %s gives %s, and the finally task is %s', (tekton, during, reason, ofFinally) => {
  const plan = planOf(pipeline({ tasks: [task('a')], finally: [task('z')] }), [], undefined, tekton);
  let { state, start } = transition(initialState(plan, {}), { type: 'start' });
  while (start.length > 0) {
    const { name } = start[0].task;
    const interrupted =
      name === during ? transition(state, { type: 'interrupt', by: 'tasks-timeout' }) : { state, cancel: [] };
    const ending = interrupted.cancel.includes(name)
      ? { status: 'Failed', reason: 'TaskRunCancelled' }
      : { status: 'Succeeded' };
    ({ state, start } = transition(interrupted.state, {
      type: 'finished',
      task: name,
      runs: [{ ...ending, results: {} }],
    }));
  }
  expect(outcomeOf(state)).toMatchObject({ reason, tasks: { z: { state: ofFinally } } });
});

describe('diff --tekton OLD..NEW', () => {
  test('gives a witness that runs the task on one release and not on the other', async () => {
    const folder = folderWith({ 'a.yaml': SAME_GUARD });
    const { changes } = (await plumbline('diff --tekton 0.68..1.15 --format json', folder)).json();
    expect(changes).toMatchObject([{ kind: 'now-runs', task: 'report' }]);
    const states = ['0.68.1', '1.15.0'].map(
      (tekton) => outcomeIn(SAME_GUARD, changes[0].witness, [], tekton).tasks.report.state,
    );
    expect(states).toEqual(['Skipped', 'Succeeded']);
    expect((await plumbline('diff --tekton 1.3..1.15 --exit-code', folder)).status).toBe(0);
  });

  test('lists what is newly rejected', async () => {
    const result = await plumbline('diff --tekton 0.68..1.15 --exit-code --format json', {
      'a.yaml': pipeline({
        tasks: [
          { name: 'a', taskRef: { name: 'shared', kind: 'ClusterTask' } },
          task('b', { params: { at: '$(date)' } }),
        ],
      }),
      'b.yaml': 'apiVersion: tekton.dev/v1beta1\nkind: ClusterTask\nmetadata: {name: shared}\n',
    });
    expect(result.status).toBe(1);
    expect(result.json().changes.map(({ kind, file }) => `${kind} ${file}`)).toEqual([
      'now-rejected a.yaml',
      'now-rejected a.yaml',
      'now-rejected b.yaml',
    ]);
  });

  test.each(['diff --tekton 0.68..', 'diff --tekton 0.68..1.15 --base main', 'check --tekton 0.68..1.15'])(
    '%s is refused',
    async (words) => {
      expect((await plumbline(words, { 'a.yaml': SAME_GUARD })).status).toBe(2);
    },
  );
});

describe('compile', () => {
  const read = { params: { image: '$(tasks.build.results.out || "none")' } };
  const hollow = pipeline({ params, tasks: [task('build', { when }), task('use', read)] });

  test.each([
    ["a finally task's default", pipeline({ tasks: [task('build')], finally: [task('use', read)] }), '1.9', '1.10'],
    [
      'a default after an ignored failure',
      pipeline({ tasks: [task('build', { onError: 'continue' }), task('use', read)] }),
      '1.9',
      '1.10',
    ],
    [
      'a default below a cascade',
      pipeline({
        params,
        tasks: [task('first', { when }), task('build', { params: { of: out('first') } }), task('use', read)],
      }),
      '0.68',
      '1.0',
    ],
    ['a hollow task, without the flag that it needs', hollow, '0.70', '1.0'],
  ])('refuses %s on the releases that would get it wrong', async (_, text, refused, kept) => {
    const folder = folderWith({ 'a.yaml': text });
    expect(await plumbline(`compile --tekton ${refused}`, folder)).toMatchObject({
      status: 2,
      err: expect.stringContaining('before Tekton'),
    });
    expect((await plumbline(`compile --tekton ${kept}`, folder)).status).toBe(0);
  });

  test('writes a hollow task for 0.68 once the flag is known to be on', async () => {
    const files = { 'a.yaml': hollow, 'plumbline.yaml': 'tekton: 0.68\nfeatureFlags: {enable-step-actions: true}' };
    expect((await plumbline('compile', files)).status).toBe(0);
  });
});
