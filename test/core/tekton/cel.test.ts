import { expect, test } from 'vitest';
import { evaluateCel } from '../../../src/core/tekton/cel.ts';
import { readCases } from '../../support/cases.ts';

const verdict = (expression) => {
  const outcome = evaluateCel(expression);
  return outcome.kind ?? outcome;
};

test.each(readCases('cel'))('agrees with cel-go on $cel', ({ cel, expect: expected }) => {
  expect(verdict(cel)).toBe(expected);
});

test('matches does not backtrack', () => {
  // A backtracking engine would need 2^5000 steps, so ending at all is the proof.
  expect(verdict(`'${'a'.repeat(5000)}!'.matches('^(a+)+$')`)).toBe(false);
  expect(verdict(`matches('${'a'.repeat(5000)}!', '^(a|a)*$')`)).toBe(false);
});

test('text that looks like a call stays text', () => {
  expect(verdict(`'int(1)' == "int" + '(1)' && r'a' + 'matches(' == 'amat' + 'ches('`)).toBe(true);
});
