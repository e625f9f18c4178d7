import { describe, expect, test } from 'vitest';
import { readCases } from '../../../support/cases.ts';
import { plumbline } from '../../../support/cli.ts';
import { briefly, findingsOn } from '../../../support/findings.ts';
import { isIn, out, outcomeIn, pipeline, resource, task } from '../../../support/pipelines.ts';

const OFF = [isIn('a', 'b')];
const given = (name, value) => [{ name, default: value }];
const passedTo = (outcome, name) => outcome.tasks[name].runs.map(({ params }) => params);

describe("a run's default", () => {
  const pipelineSpec = {
    tasks: [
      task('a', { results: given('out', 'call'), writes: given('out', 'task') }),
      task('b', { params: { plain: out('a'), own: '$(tasks.a.results.out || own)' } }),
    ],
    results: [{ name: 'r', value: out('a') }],
  };
  const run = (results, spec = pipelineSpec) =>
    resource('PipelineRun', 'run', { pipelineSpec: spec, taskRunSpecs: [{ pipelineTaskName: 'a', results }] });
  const unwritten = { tasks: { a: { results: { out: null } } } };

  test("comes after the consumer's and before the pipeline task's and the Task's", () => {
    const outcome = outcomeIn(run(given('out', 'run')), unwritten);
    expect([passedTo(outcome, 'b'), outcome.results]).toEqual([[{ plain: 'run', own: 'own' }], { r: 'run' }]);
  });

  test('gives way to what is written', () => {
    expect(outcomeIn(run(given('out', 'run')), { tasks: { a: { results: { out: '' } } } }).results).toEqual({ r: '' });
  });

  test('covers a skipped task, and exempts a result under tep-0048', () => {
    const bare = (extra) => ({ tasks: [task('a', extra), task('b', { params: { x: out('a') } })] });
    expect(passedTo(outcomeIn(run(given('out', 'run'), bare({ when: OFF }))), 'b')).toEqual([{ x: 'run' }]);
    expect(
      [given('out', 'run'), undefined].map(
        (results) => outcomeIn(run(results, bare({})), unwritten, ['tep-0048']).reason,
      ),
    ).toEqual(['Succeeded', 'Failed']);
  });

  test('is named with its place by simulate', async () => {
    const text = run(given('out', 'from-run'));
    const line = text.split('\n').findIndex((each) => each.includes('from-run')) + 1;
    const files = { 'run.yaml': text };
    expect((await plumbline('simulate --unwritten a.out', files)).out).toContain(
      `is "from-run": the run's default (run.yaml:${line}:20)`,
    );
    const { values } = (await plumbline('simulate --unwritten a.out --format json', files)).json().tasks.b;
    expect(values).toMatchObject([
      { value: 'from-run', source: 'run-default', line },
      { value: 'own', source: 'fallback' },
    ]);
    expect((await plumbline('simulate --result a.out=x', files)).out).toContain('is "x": written by a');
  });

  test.each([
    [given('nope', 'x'), 'proposal/undeclared-result a'],
    [given('out', ['x']), 'proposal/default-type a'],
    [[{ name: 'out' }], 'proposal/default-shape a'],
    [[...given('out', 'x'), ...given('out', 'y')], 'proposal/default-shape a'],
    [{ out: 'x' }, 'proposal/default-shape a'],
  ])('is refused as %j, on a TaskRun too', (results, expected) => {
    const errors = (text) => briefly(findingsOn(text).filter(({ severity }) => severity === 'error'));
    expect(errors(run(results))).toEqual([expected]);
    expect(errors(resource('TaskRun', 'run', { taskSpec: task('a').taskSpec, results }))).toEqual([
      expected.slice(0, -2),
    ]);
  });
});

test('defaults serve CEL guards and matrices', () => {
  const outcome = outcomeIn(
    pipeline({
      tasks: [
        task('a', { when: OFF, writes: ['out', { name: 'list', type: 'array' }] }),
        task('b', {
          when: [{ cel: `'$(tasks.a.results.out || "go")' == 'go'` }],
          matrix: { params: [{ name: 'os', value: '$(tasks.a.results.list[*] || [linux, mac])' }] },
        }),
      ],
    }),
  );
  expect(passedTo(outcome, 'b')).toEqual([{ os: 'linux' }, { os: 'mac' }]);
});

test('an object that is written in part is completed by its defaults', () => {
  const properties = { url: {}, tag: { default: 'latest' }, note: { optional: true } };
  const text = pipeline({
    tasks: [
      task('a', { writes: [{ name: 'out', properties }] }),
      task('b', { params: { all: '$(tasks.a.results.out[*])', note: '$(tasks.a.results.out.note || none)' } }),
    ],
  });
  const writing = (value) => outcomeIn(text, { tasks: { a: { results: { out: value } } } }, ['tep-0048']);
  expect(passedTo(writing({ url: 'u' }), 'b')).toEqual([{ all: { url: 'u', tag: 'latest' }, note: 'none' }]);
  expect(writing({ tag: 't' }).tasks.a.state).toBe('Failed');
});

test("a matrix's default stands in for each run that does not write", () => {
  const text = pipeline({
    tasks: [
      task('a', { matrix: { params: [{ name: 'os', value: ['x', 'y'] }] }, writes: given('out', 'none') }),
      task('b', { params: { all: '$(tasks.a.results.out[*])' } }),
    ],
  });
  const runs = [{ results: { out: null } }, { results: { out: 'two' } }];
  expect(passedTo(outcomeIn(text, { tasks: { a: { runs } } }), 'b')).toEqual([{ all: ['none', 'two'] }]);
});

test('In and NotIn work under tep-0007 alone', () => {
  const text = pipeline({ tasks: [task('a', { when: [{ input: 'x', operator: 'NotIn', values: ['x'] }] })] });
  expect([outcomeIn(text).reason, outcomeIn(text, {}, ['tep-0007']).reason]).toEqual([
    'PipelineValidationFailed',
    'Completed',
  ]);
  expect(briefly(findingsOn(text, 'proposal/', { semantics: ['tep-0007'] }))).toEqual(['proposal/needs-compile']);
});

test('no valid case gets a proposal error, and a file gets one note at most', () => {
  const rules = { 'flow/*': 'off', 'script/*': 'off' };
  for (const { id, yaml, semantics } of readCases('proposals')) {
    expect(['', 'proposal/needs-compile'], id).toContain(
      briefly(findingsOn(yaml, 'proposal/', { semantics, rules })).join(),
    );
  }
});

test('shell text and prose are not proposed syntax', () => {
  const text = pipeline({
    description: 'Try $(tasks.a.results.out || some words)',
    tasks: [task('a', { script: 'x=$(cat f || true)' })],
  });
  expect(findingsOn(text, 'proposal/')).toEqual([]);
});
