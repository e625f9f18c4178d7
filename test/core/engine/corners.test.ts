import { describe, expect, test } from 'vitest';
import { outcomeOf } from '../../../src/core/engine/outcome.ts';
import { initialState, transition } from '../../../src/core/engine/transition.ts';
import { isIn, out, outcomeIn, pipeline, planOf, resource, task } from '../../support/pipelines.ts';

const paramsOf = (outcome, name) => outcome.tasks[name].runs[0].params;
const ended = (name, status = 'Succeeded', reason?) => ({
  type: 'finished',
  task: name,
  runs: [{ status, reason, results: {} }],
});

test('a transition leaves the state that it is given untouched', () => {
  const started = transition(
    initialState(planOf(pipeline({ tasks: [task('a'), task('b', { runAfter: ['a'] })] })), {}),
    { type: 'start' },
  ).state;
  const next = ['Failed', 'Succeeded'].map((status) => transition(started, ended('a', status)).start.length);
  expect([next, started.tasks.map(({ phase }) => phase)]).toEqual([
    [0, 1],
    ['Running', 'Pending'],
  ]);
});

describe.each([
  ['cancel', 'Cancelled', ['f']],
  ['tasks-timeout', 'PipelineRunTimeout', ['f']],
  ['halt', 'Cancelled', []],
  ['pipeline-timeout', 'PipelineRunTimeout', []],
])('%s', (by, reason, finals) => {
  test('stops what runs, skips the rest, and spares finally or not', () => {
    const plan = planOf(pipeline({ tasks: [task('a'), task('b', { runAfter: ['a'] })], finally: [task('f')] }));
    const interrupted = transition(transition(initialState(plan, {}), { type: 'start' }).state, {
      type: 'interrupt',
      by,
    });
    const after = transition(interrupted.state, ended('a', 'Failed', 'TaskRunCancelled'));
    const { state } = finals.length > 0 ? transition(after.state, ended('f')) : after;
    expect([interrupted.cancel, after.start.map((launch) => launch.task.name)]).toEqual([['a'], finals]);
    expect(outcomeOf(state)).toMatchObject({ reason, tasks: { b: { state: 'Skipped' } } });
  });
});

test('a custom task has whatever results are read from it', () => {
  const text = pipeline({
    tasks: [
      { name: 'ask', taskRef: { apiVersion: 'example.dev/v1', kind: 'Approval' } },
      task('b', { params: { who: out('ask', 'by') } }),
    ],
  });
  expect(paramsOf(outcomeIn(text, { tasks: { ask: { results: { by: 'ops' } } } }), 'b')).toEqual({ who: 'ops' });
  expect(outcomeIn(text, { tasks: { ask: { results: { by: null } } } }).reason).toBe('PipelineValidationFailed');
});

test('a child pipeline runs with the params that it is passed, and ends as its tasks do', () => {
  const child = { params: [{ name: 'deep' }], tasks: [task('inner', { when: [isIn('$(params.deep)', 'yes')] })] };
  const text = pipeline({
    params: [{ name: 'deep', default: 'yes' }],
    tasks: [{ name: 'child', params: [{ name: 'deep', value: '$(params.deep)' }], pipelineSpec: child }],
    finally: [task('f', { params: { why: '$(tasks.child.reason)' } })],
  });
  const failing = { child: { tasks: { inner: { status: 'Failed' } } } };
  expect(outcomeIn(text, { tasks: failing }).reason).toBe('Failed');
  expect(paramsOf(outcomeIn(text, { tasks: failing, params: { deep: 'no' } }), 'f')).toEqual({ why: 'Completed' });
});

test('a pipeline that calls itself still ends', () => {
  expect(outcomeIn(pipeline({ tasks: [{ name: 'again', pipelineRef: { name: 'demo' } }] })).tasks.again.state).toBe(
    'Succeeded',
  );
});

test('a bracketed result is replaced only beside a dotted one', () => {
  const bracketed = "$(tasks.a.results['out'])";
  const text = pipeline({
    tasks: [
      task('a'),
      task('b', { params: { x: bracketed, y: out('a') } }),
      task('c', { runAfter: ['a'], params: { x: bracketed } }),
    ],
  });
  const outcome = outcomeIn(text, { tasks: { a: { results: { out: 'v' } } } });
  expect([paramsOf(outcome, 'b').x, paramsOf(outcome, 'c').x]).toEqual(['v', bracketed]);
});

test("a param's default may hold context and status references", () => {
  const params = [{ name: 'where', default: '$(context.pipelineRun.namespace)/$(tasks.status)' }];
  const text = pipeline({ params, tasks: [task('a')], finally: [task('f', { params: { x: '$(params.where)' } })] });
  expect(paramsOf(outcomeIn(text, { namespace: 'prod' }), 'f')).toEqual({ x: 'prod/Succeeded' });
});

test('names that objects inherit are ordinary names', () => {
  const text = pipeline({
    params: [{ name: 'toString', default: 'x' }],
    tasks: [
      task('constructor', { writes: ['valueOf'] }),
      task('b', { params: { constructor: `${out('constructor', 'valueOf')}$(params.toString)` } }),
    ],
  });
  expect(paramsOf(outcomeIn(text), 'b')).toEqual({ constructor: '<constructor.valueOf>x' });
});

test.each([
  ['PipelineInvalidGraph', { tasks: [task('a', { runAfter: ['b'] }), task('b', { runAfter: ['a'] })] }],
  ['PipelineValidationFailed', { params: [{ name: 'p', default: '$(params.p)' }], tasks: [task('a')] }],
  ['PipelineValidationFailed', { tasks: [task('a', { taskSpec: { params: [{ name: 'needed' }] } })] }],
  [
    'InvalidParamValue',
    { tasks: [task('a', { params: { p: 'c' }, taskSpec: { params: [{ name: 'p', enum: ['a', 'b'] }] } })] },
  ],
  ['InvalidWorkspaceBindings', { workspaces: [{ name: 'w' }], tasks: [task('a')] }],
  ['CELEvaluationFailed', { tasks: [task('a')], finally: [task('f', { when: [{ cel: `int('${out('a')}') > 0` }] })] }],
])('a run ends at once with %s', (reason, pipelineSpec) => {
  expect(outcomeIn(resource('PipelineRun', 'run', { pipelineSpec }))).toMatchObject({
    status: 'Failed',
    reason,
    tasks: { a: { state: 'NotStarted' } },
  });
});

test('a generated name gets a suffix, as on a cluster', () => {
  const pipelineSpec = { tasks: [task('a', { params: { p: '$(context.pipelineRun.name)' } })] };
  const text = resource('PipelineRun', 'run-', { pipelineSpec }).replace('name: run-', 'generateName: run-');
  expect(paramsOf(outcomeIn(text), 'a')).toEqual({ p: 'run-xxxxx' });
});
