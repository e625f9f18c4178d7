import { describe, expect, test } from 'vitest';
import { briefly, findingsOn } from '../../support/findings.ts';
import { isIn, out, outcomeIn, pipeline, task } from '../../support/pipelines.ts';

const params = [{ name: 'mode' }, { name: 'list', type: 'array' }];
const when = [isIn('$(params.mode)', 'go')];
const guarded = (name = 'a', rest = {}) => task(name, { when, ...rest });
const reads = (value) => ({ params: { x: value } });
const axis = (value) => ({ matrix: { params: [{ name: 'item', value }] } });
const WITH_DEFAULT = '$(tasks.a.results.out || none)';
const CHAIN = '$(tasks.a.results.out || tasks.b.results.out)';

/** A task that fails whenever it runs, because nothing binds its workspace. */
const broken = (rest) => task('broken', { ...rest, taskSpec: { workspaces: [{ name: 'w' }] } });

describe('the level of a task that fails whenever it runs', () => {
  const found = (spec, semantics = []) =>
    findingsOn(pipeline({ params, ...spec }), 'wiring/missing-workspace', { semantics });

  test.each([
    ['reads a guarded task through ||', { tasks: [guarded(), broken(reads(WITH_DEFAULT))] }],
    [
      'reads a guarded task whose result has a default',
      { tasks: [guarded('a', { writes: [{ name: 'out', default: 'none' }] }), broken(reads(out('a')))] },
    ],
    [
      'has a loose edge from a skipped branch',
      { tasks: [guarded('a', { whenSkipped: 'skipBranch' }), broken({ ...reads(WITH_DEFAULT), runAfter: ['a'] })] },
    ],
    ['reads a chain whose first producer always runs', { tasks: [task('a'), guarded('b'), broken(reads(CHAIN))] }],
    [
      'runs after a guarded task with a fixed matrix',
      { tasks: [guarded('a', axis(['x', 'y'])), broken({ runAfter: ['a'] })] },
    ],
    [
      'runs after a matrix of one string param',
      { tasks: [task('a', axis(['$(params.mode)'])), broken({ runAfter: ['a'] })] },
    ],
    [
      'is a finally task whose references all have defaults',
      { tasks: [guarded()], finally: [broken(reads(WITH_DEFAULT))] },
    ],
    ['reads a guarded task under empty-results', { tasks: [guarded(), broken(reads(out('a')))] }, ['empty-results']],
  ])('is an error if it %s', (_name, spec, semantics = []) => {
    expect(found(spec, semantics).map(({ severity }) => severity)).toEqual(['error']);
  });

  const AFTER_ON_ERROR = {
    tasks: [task('a'), task('b', { ...reads(out('a')), onError: 'continue' }), broken({ runAfter: ['b'] })],
  };

  test.each([
    ['reads a guarded task', { tasks: [guarded(), broken(reads(out('a')))] }, 'this guard can skip it'],
    [
      'reads a chain of guarded tasks',
      { tasks: [guarded(), guarded('b'), broken(reads(CHAIN))] },
      'this guard can skip it',
    ],
    [
      'reads a chain whose first producer is guarded',
      { tasks: [guarded(), task('b'), broken(reads(CHAIN))] },
      'it is skipped if this is missing',
    ],
    [
      'runs after a guarded task whose matrix can be empty',
      { tasks: [guarded('a', axis('$(params.list[*])')), broken({ runAfter: ['a'] })] },
      'it is skipped if this is empty',
    ],
    ['runs after a reader with onError: continue', AFTER_ON_ERROR, 'it is skipped if this is missing'],
  ])('is a warning if it %s', (_name, spec, label) => {
    expect(found(spec).map(({ severity, related }) => [severity, related.at(-1).label])).toEqual([['warning', label]]);
  });

  test('a run does end well when a reader with onError: continue lacks its result', () => {
    const { reason, tasks } = outcomeIn(pipeline(AFTER_ON_ERROR), { tasks: { a: { results: { out: null } } } });
    expect([reason, tasks.broken.state]).toEqual(['Completed', 'Skipped']);
  });
});

describe('when/skippable-source', () => {
  const found = (...before) => {
    const tasks = [
      ...before,
      task('check', { when: [isIn(out('source'), 'go')] }),
      task('last', { runAfter: ['check'] }),
    ];
    return briefly(findingsOn(pipeline({ params, tasks }), 'when/skippable-source'));
  };

  test('counts a source that reads a chain of guarded tasks', () => {
    expect(found(guarded(), guarded('b'), task('source', reads(CHAIN)))).toEqual(['when/skippable-source check']);
  });

  test('does not count a skip that no guard starts', () => {
    expect(found(guarded(), task('b'), task('source', reads(CHAIN)))).toEqual([]);
    expect(found(task('a', axis('$(params.list[*])')), task('source', { runAfter: ['a'] }))).toEqual([]);
  });
});

describe('the help of flow/skip-cascade', () => {
  const helpFor = (reader, follower) => {
    const tasks = [guarded('b'), task('a', { ...reads(out('b')), ...reader }), task('last', follower)];
    return findingsOn(pipeline({ params, tasks }), 'flow/skip-cascade').find((finding) => finding.task === 'a').help;
  };

  test('promises that a task which only runs after the reader will still run', () => {
    expect(helpFor({}, { runAfter: ['a'] })).toContain('"last" will still run');
  });

  test('does not promise it where the reader skips its branch', () => {
    const reader = { when: [isIn('$(params.mode)', 'go', 'stop')], whenSkipped: 'skipBranch' };
    expect(helpFor(reader, { runAfter: ['a'] })).not.toContain('will still run');
  });

  test('does not promise it for a task whose chain has no alternative left', () => {
    expect(helpFor({}, reads(CHAIN))).not.toContain('will still run');
  });
});
