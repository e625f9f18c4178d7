import { describe, expect, test } from 'vitest';
import { baselineOf, newFindings } from '../../../src/core/formats/baseline.ts';
import { findingsOn } from '../../support/findings.ts';
import { isIn, notIn, out, pipeline, resource, task } from '../../support/pipelines.ts';

const MODE = '$(params.mode)';
const PARAMS = [
  { name: 'mode', default: 'fast' },
  { name: 'checks', default: 'true' },
  { name: 'publish', default: 'false' },
];
const SWITCHED = task('a', { when: [isIn(MODE, 'fast')] });
const reading = (name, producer, more = {}) => task(name, { params: { x: out(producer) }, ...more });
const demo = (tasks, more = {}) => pipeline({ params: PARAMS, tasks, ...more });
const levelsOf = (rule, text, settings?) => findingsOn(text, rule, settings).map(({ severity }) => severity);

describe('a cascade', () => {
  test.each([
    ['takes only readers', [reading('b', 'a'), reading('c', 'b')], 'info'],
    ['takes a task that only runs after it', [reading('b', 'a'), task('c', { runAfter: ['b'] })], 'warning'],
    [
      'takes a task that the same switch turns off',
      [reading('b', 'a'), task('c', { runAfter: ['b'], when: [isIn(MODE, 'fast')] })],
      'info',
    ],
    ['takes a reader that accepts more values', [reading('b', 'a', { when: [isIn(MODE, 'fast', 'slow')] })], 'warning'],
    [
      'takes a reader that was switched on',
      [reading('b', 'a', { when: [isIn('$(params.publish)', 'true')] })],
      'warning',
    ],
    ['takes a reader that is on by default', [reading('b', 'a', { when: [isIn('$(params.checks)', 'true')] })], 'info'],
  ])('that %s', (_, tasks, level) => {
    expect(levelsOf('flow/skip-cascade', demo([SWITCHED, ...tasks]))).toEqual([level]);
  });

  test("whose reader repeats its producer's guard is a note", () => {
    const when = [notIn(out('probe'), '')];
    const tasks = [task('probe'), task('a', { when }), reading('b', 'a', { when }), reading('c', 'b')];
    expect(levelsOf('flow/skip-cascade', demo(tasks))).toEqual(['info']);
  });

  test('gets the level that the config gives its rule', () => {
    const settings = { rules: { 'flow/skip-cascade': 'error' } };
    expect(levelsOf('flow/skip-cascade', demo([SWITCHED, reading('b', 'a')]), settings)).toEqual(['error']);
  });
});

describe('a finally task', () => {
  const tasks = [task('event'), reading('make', 'event'), task('use', { runAfter: ['make'] })];
  const both = { x: out('event'), y: out('make') };
  const lost = (final, before = tasks) => findingsOn(demo(before, { finally: [final] }), 'flow/finally-skipped');
  const remover = task('last', { params: both, script: 'kubectl delete namespace "$(params.y)"' });

  test('that deletes is shown to be lost where something may have been made', () => {
    expect(lost(remover)).toMatchObject([
      { severity: 'warning', witness: { scenario: { tasks: { make: { status: 'Failed' } } } } },
    ]);
  });

  test('is still hidden by a baseline that lists its harmless loss', () => {
    const printer = task('last', { params: both, script: 'echo nothing to delete here' });
    const [note] = lost(printer);
    expect([note.severity, note.message]).toEqual(['info', expect.stringContaining('"event" fails')]);
    expect(newFindings(lost(remover), baselineOf([note], '/'), '/')).toEqual([]);
  });

  test('that deletes what a later task makes loses nothing when the first task fails', () => {
    const before = [task('event'), reading('make', 'event', { script: 'kubectl create namespace x' })];
    expect(lost(reading('last', 'event', { script: 'kubectl delete namespace x' }), before)).toMatchObject([
      { severity: 'info' },
    ]);
  });

  test('that cannot be seen is a warning only if another task has handed it something', () => {
    const unknown = (params) => ({ ...task('last', { params }), taskSpec: undefined, taskRef: { name: 'remote' } });
    expect([both, { y: out('make') }].map((params) => lost(unknown(params))[0].severity)).toEqual(['warning', 'info']);
  });

  test('that is lost only if a task fails between two results is a note', () => {
    const when = [notIn(out('a', 'id'), ''), isIn('$(tasks.status)', 'Failed')];
    expect(lost(reading('last', 'a', { when }), [task('a', { writes: ['id', 'out'] })])).toMatchObject([
      { severity: 'info' },
    ]);
  });

  test('with a guard on a param does not thereby ask for failures', () => {
    expect(lost(reading('last', 'make', { when: [isIn('$(params.publish)', 'true')] }))).toMatchObject([
      { severity: 'info' },
    ]);
  });
});

test('a result that is lost with an empty matrix is a note', () => {
  const fan = task('a', { matrix: { params: [{ name: 'x', value: '$(params.list[*])' }] } });
  const results = [{ name: 'all', type: 'array', value: '$(tasks.a.results.out[*])' }];
  const text = pipeline({ params: [{ name: 'list', type: 'array', default: ['x'] }], tasks: [fan], results });
  expect(levelsOf('flow/lost-pipeline-result', text)).toEqual(['info']);
});

test.each([
  ['left at its default', [], []],
  ['given as off', [{ name: 'publish', value: 'no' }], []],
  ['given a value that the guard does not know', [{ name: 'publish', value: 'yes' }], ['info']],
])('an opt-in task whose switch is %s', (_, params, levels) => {
  const pipelineSpec = { params: PARAMS, tasks: [task('a'), task('b', { when: [isIn('$(params.publish)', 'true')] })] };
  expect(levelsOf('flow/never-runs', resource('PipelineRun', 'once', { params, pipelineSpec }))).toEqual(levels);
});

describe('a script', () => {
  const script = 'if [ "$(params.dry)" = yes ]; then exit 0; fi\nprintf x >$(results.out.path)';
  const producer = (params) => task('a', { params, script, taskSpec: { params: [{ name: 'dry', default: 'no' }] } });

  test.each([
    [{}, 0],
    [{ dry: 'never' }, 0],
    [{ dry: MODE }, 1],
    [{ dry: 'yes' }, 1],
  ])('is judged with the params %j', (params, count) => {
    expect(findingsOn(demo([producer(params), reading('b', 'a')]), 'script/unwritten-result')).toHaveLength(count);
  });

  test.each([
    ['v1', ['v1\n']],
    ['1', []],
  ])('that writes "v" and a param has no other witness for the value %s', (value, written) => {
    const writer = task('a', { params: { x: MODE }, script: 'echo "v$(params.x)" >$(results.out.path)' });
    const found = findingsOn(demo([writer, task('b', { when: [isIn(out('a'), value)] })]), 'script/trailing-newline');
    expect(found.map(({ witness }) => witness.scenario.tasks.a.results.out)).toEqual(written);
  });
});

describe('help', () => {
  const remote = (each) => ({
    ...each,
    taskSpec: undefined,
    taskRef: { resolver: 'hub', params: [{ name: 'name', value: 'x' }] },
  });
  const tasks = [
    task('probe'),
    reading('a', 'probe', { when: [isIn(out('probe'), 'go')] }),
    reading('b', 'a'),
    task('c', { runAfter: ['b'] }),
  ];
  const more = {
    finally: [reading('f', 'a', { when: [isIn('$(tasks.status)', 'Failed')] })],
    results: [{ name: 'r', value: out('a') }],
  };
  const helpsOn = (text, settings?) => findingsOn(text, '', settings).flatMap(({ help }) => help ?? []);

  test('names compile wherever it advises a default', () => {
    const advice = helpsOn(demo(tasks, more)).filter((help) => help.includes('a default'));
    expect(advice.map((help) => help.includes('compile'))).toEqual([true, true, true]);
  });

  test('moves a correct guard into a script only under the preset, and never into a remote one', () => {
    const preset = { preset: 'when-guidelines' };
    const editsScript = (...given) => helpsOn(...given).some((help) => help.includes('script: |'));
    expect([
      editsScript(demo(tasks)),
      editsScript(demo(tasks), preset),
      editsScript(demo(tasks.map(remote)), preset),
    ]).toEqual([false, true, false]);
  });
});
