import { expect, test } from 'vitest';
import { plumbline } from '../../../support/cli.ts';
import { levelsOn } from '../../../support/findings.ts';
import { isIn, resource, task } from '../../../support/pipelines.ts';

const claim = (claimName) => ({ persistentVolumeClaim: { claimName } });
const TEMPLATE = { volumeClaimTemplate: { spec: { accessModes: ['ReadWriteOnce'] } } };
const named = (...names) => names.map((name) => ({ name }));
const given = (name, names, rest) =>
  task(name, { script: 'true', workspaces: named(...names), taskSpec: { workspaces: named(...names) }, ...rest });
const BOTH = given('copy', ['a', 'b']);
const run = (a, b, spec = { tasks: [BOTH] }) =>
  resource('PipelineRun', 'demo', {
    workspaces: [
      { name: 'a', ...a },
      { name: 'b', ...b },
    ],
    pipelineSpec: { params: [{ name: 'x', default: 'one' }], workspaces: named('a', 'b'), ...spec },
  });
const found = (text, featureFlags?) => levelsOn(text, 'workspace/two-claims', { featureFlags });

test.each(
  Object.entries({
    'two templates': run(TEMPLATE, TEMPLATE),
    'a template and a claim': run(TEMPLATE, claim('one')),
    'a finally task': run(claim('one'), claim('two'), { tasks: [given('first', ['a'])], finally: [BOTH] }),
    'a child pipeline': run(claim('one'), claim('two'), {
      tasks: [
        { name: 'copy', workspaces: named('a', 'b'), pipelineSpec: { workspaces: named('a', 'b'), tasks: [BOTH] } },
      ],
    }),
  }),
)('reports %s', (_, text) => {
  expect(found(text)).toEqual(['warning copy']);
});

test.each(
  Object.entries({
    'one claim twice': run(claim('one'), { ...claim('one'), subPath: 'b' }),
    'a claim and a Secret': run(claim('one'), { secret: { secretName: 'two' } }),
    'a claim for each task': run(claim('one'), claim('two'), { tasks: [given('left', ['a']), given('right', ['b'])] }),
    'a name that is filled in later': run(claim('one'), claim('$(params.x)')),
  }),
)('accepts %s', (_, text) => {
  expect(found(text, {})).toEqual([]);
});

test("the level follows the cluster's flags, and whether the task is sure to run", () => {
  const text = run(claim('one'), claim('two'));
  expect(found(text, {})).toEqual(['error copy']);
  expect(found(text, { coschedule: 'pipelineruns' })).toEqual([]);
  expect(found(text, { coschedule: 'disabled' })).toEqual([]);
  const guarded = { tasks: [{ ...BOTH, when: [isIn('$(params.x)', 'one')] }] };
  expect(found(run(claim('one'), claim('two'), guarded), {})).toEqual(['warning copy']);
});

test.each(['simulate', 'run --executor host'])('%s fails the task only where the flags are known', async (command) => {
  const files = { 'demo.yaml': run(claim('one'), claim('two')) };
  expect((await plumbline(`${command} --format json`, files)).json().status).toBe('Succeeded');
  const stock = { ...files, 'plumbline.yaml': 'featureFlags: {}' };
  expect((await plumbline(`${command} --format json`, stock)).json()).toMatchObject({
    reason: 'Failed',
    tasks: { copy: { state: 'Failed' } },
  });
});
