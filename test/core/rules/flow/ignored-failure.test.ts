import { expect, test } from 'vitest';
import { levelsOn } from '../../../support/findings.ts';
import { isIn, notIn, pipeline, task } from '../../../support/pipelines.ts';

const STATUS = '$(tasks.status)';
const found = (last, lint = { onError: 'continue' }) =>
  levelsOn(
    pipeline({ params: [{ name: 'mode' }], tasks: [task('build'), task('lint', lint)], finally: [task('tell', last)] }),
    'flow/ignored-failure',
  );

test.each([
  ['notin', { when: [notIn(STATUS, 'Succeeded', 'Completed')] }],
  ['CEL', { when: [{ cel: `'${STATUS}' == 'Failed'` }] }],
  ['one guard of two', { when: [isIn('$(params.mode)', 'loud'), isIn(STATUS, 'Failed')] }],
])('reports %s', (_, last) => {
  expect(found(last)).toEqual(['warning tell']);
});

test('a task for success that is held back is a note', () => {
  expect(found({ when: [isIn(STATUS, 'Succeeded', 'Completed')] })).toEqual(['info tell']);
});

test.each([
  ['no onError', { when: [isIn(STATUS, 'Failed')] }, {}],
  ["one task's status", { when: [isIn('$(tasks.lint.status)', 'Failed')] }, undefined],
  [
    'a second guard that rules it out',
    { when: [isIn(STATUS, 'Failed'), notIn('$(tasks.lint.status)', 'Failed')] },
    undefined,
  ],
  ['a task that fails the run after all', { when: [isIn(STATUS, 'Failed')], script: 'echo broken\nexit 1' }, undefined],
  ['the same in Python', { when: [isIn(STATUS, 'Failed')], script: '#!/bin/python\nsys.exit(1)' }, undefined],
  [
    'the same with a command',
    { when: [isIn(STATUS, 'Failed')], taskSpec: { steps: [{ image: 'a', command: ['false'] }] } },
    undefined,
  ],
  [
    'a task that reads the reason',
    { when: [isIn(STATUS, 'Failed')], params: { why: '$(tasks.lint.reason)' } },
    undefined,
  ],
])('accepts %s', (_, last, lint) => {
  expect(found(last, lint)).toEqual([]);
});
