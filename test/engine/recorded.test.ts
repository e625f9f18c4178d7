import { describe, expect, test } from 'vitest';
import { outcomeOf } from '../../src/engine/outcome.ts';
import { selectPlan } from '../../src/engine/select-plan.ts';
import { simulate } from '../../src/engine/simulate.ts';
import { isOver } from '../../src/engine/state.ts';
import { createCatalog } from '../../src/tekton/catalog.ts';
import { loadContents } from '../../src/tekton/project.ts';
import { CORPUS, hasCorpus, judged, readCases, readCorpusCases } from '../support/cases.ts';
import { outcomeIn, planOf } from '../support/pipelines.ts';

describe.each(['scheduling-named', 'scheduling-random', 'proposals'])('%s', (file) => {
  test.each(readCases(file))('$id', ({ yaml, scenario, semantics, expect: expected }) => {
    expect(judged(outcomeIn(yaml, scenario, semantics), expected)).toEqual(expected);
  });
});

test.each(readCases('faults').filter((each) => each.expect))('faults: $id', ({ yaml, scenario, expect: expected }) => {
  expect(judged(outcomeIn(yaml, scenario), expected)).toEqual(expected);
});

test.each(readCases('scheduling-irregular'))('ends with an answer on $id', ({ yaml, scenario }) => {
  expect(isOver(simulate(planOf(yaml), scenario).state)).toBe(true);
});

test.skipIf(!hasCorpus)('the scenarios on real pipelines', () => {
  for (const { id, files, scenario, expect: expected } of readCorpusCases('scheduling')) {
    const contents = loadContents(files, { cwd: CORPUS });
    const plan = selectPlan({ ...contents, catalog: createCatalog(contents.resources) }, [], scenario.pipeline);
    expect.soft(judged(outcomeOf(simulate(plan, scenario).state), expected), id).toEqual(expected);
  }
});
