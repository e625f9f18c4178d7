import { expect, test } from 'vitest';
import { plumbline } from '../../../support/cli.ts';
import { levelsOn } from '../../../support/findings.ts';
import { isIn, pipeline, resource, task } from '../../../support/pipelines.ts';

const ref = (resolver, params) => ({
  resolver,
  params: Object.entries(params).map(([name, value]) => ({ name, value })),
});
const calling = (...given) =>
  pipeline({ params: [{ name: 'x', default: 'a' }], tasks: [{ name: 'call', taskRef: ref(...given) }] });
const found = (text) => levelsOn(text, 'wiring/resolver-param');
const URL = 'https://example.com/a.git';

test.each([
  ['bundles', { image: 'example.com/a:1', name: 'a', kind: 'task' }, 'error'],
  ['hub', { name: 'git-clone' }, 'error'],
  ['http', { URL }, 'error'],
  ['cluster', { kind: 'Task', name: 'a', namespace: 'b' }, 'error'],
  ['git', { url: URL, repo: 'a', org: 'b', pathInRepo: 'a.yaml' }, 'error'],
  ['bundle', { bundle: 'example.com/a:1', name: 'a' }, 'warning'],
  ['git', { repo: URL, pathInRepo: 'a.yaml' }, 'error'],
  ['hub', { name: 'a', version: '0.1', kind: 'pipeline' }, 'error'],
  ['git', { url: URL, branch: 'next', pathInRepo: 'a.yaml' }, 'warning'],
  ['cluster', { kind: 'task', name: 'a' }, 'info'],
])('reports the %s resolver with %j', (resolver, params, level) => {
  expect(found(calling(resolver, params))).toEqual([`${level} call`]);
});

test.each([
  ['git', { pathInRepo: 'a.yaml' }],
  ['hub', { name: 'a', version: '0.1', kind: '$(params.x)' }],
  ['bundles', { bundle: 'example.com/a:1', name: 'a', kind: 'task', note: 'pinned' }],
  ['vault', { path: 'a' }],
])('accepts the %s resolver with %j', (resolver, params) => {
  expect(found(calling(resolver, params))).toEqual([]);
});

test.each([
  [{}, ['warning']],
  [{ kind: 'task' }, ['error']],
  [{ kind: 'pipeline' }, []],
  [{ kind: 'Pipeline' }, []],
])("a run's reference to a bundle with %j", (kind, levels) => {
  const pipelineRef = ref('bundles', { bundle: 'example.com/a:1', name: 'a', ...kind });
  expect(found(resource('PipelineRun', 'demo', { pipelineRef }))).toEqual(levels);
});

test("a step's reference fails only its own task, so a guard makes it a warning", () => {
  const taskSpec = { steps: [{ ref: ref('git', { url: URL }) }] };
  expect(found(pipeline({ tasks: [task('call', { taskSpec })] }))).toEqual(['error call']);
  const guarded = task('call', { taskSpec, when: [isIn('$(params.x)', 'a')] });
  expect(found(pipeline({ params: [{ name: 'x' }], tasks: [guarded] }))).toEqual(['warning call']);
});

test.each([
  [calling('hub', { name: 'a' }), 'CouldntGetTask'],
  [resource('PipelineRun', 'demo', { pipelineRef: ref('git', { url: URL }) }), 'CouldntGetPipeline'],
])('simulate and run end as Tekton does (%#)', async (text, reason) => {
  for (const command of ['simulate', 'run --executor host'])
    expect((await plumbline(`${command} --format json`, { 'demo.yaml': text })).json()).toMatchObject({
      status: 'Failed',
      reason,
    });
  expect((await plumbline('check', { 'demo.yaml': text })).out).not.toContain('--fetch');
});
