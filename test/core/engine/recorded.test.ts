import { describe, expect, test } from 'vitest';
import { simulate } from '../../../src/core/engine/simulate.ts';
import { isSettled } from '../../../src/core/engine/state.ts';
import { judged, readCases } from '../../support/cases.ts';
import { outcomeIn, planOf } from '../../support/pipelines.ts';

describe.each(['scheduling-named', 'scheduling-random', 'proposals'])('%s', (file) => {
  test.each(readCases(file))('$id', ({ yaml, scenario, semantics, expect: expected }) => {
    expect(judged(outcomeIn(yaml, scenario, semantics), expected)).toEqual(expected);
  });
});

test.each(readCases('faults').filter((each) => each.expect))('faults: $id', ({ yaml, scenario, expect: expected }) => {
  expect(judged(outcomeIn(yaml, scenario), expected)).toEqual(expected);
});

test.each(readCases('scheduling-irregular'))('ends with an answer on $id', ({ yaml, scenario }) => {
  expect(simulate(planOf(yaml), scenario).state.tasks.every(isSettled)).toBe(true);
});
