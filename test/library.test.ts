import { expect, test } from 'vitest';
import * as library from '../src/index.ts';
import { ROOT } from './support/cases.ts';

const RELEASE = ['examples/guard/release.yaml'];

test('exports only what is meant to be kept', () => {
  expect(Object.keys(library).sort()).toEqual(['PlumblineError', 'check', 'simulate']);
});

test("a finding's witness can be simulated", async () => {
  const [finding] = await library.check(RELEASE, { cwd: ROOT });
  const { tasks } = await library.simulate(RELEASE, finding.witness, { cwd: ROOT });
  expect([finding.rule, tasks[finding.task].skipReason]).toEqual(['flow/skip-cascade', 'Results were missing']);
  expect(await library.check(RELEASE, { cwd: ROOT, semantics: ['empty-results'] })).toEqual([]);
});

test('bad input is a PlumblineError', async () => {
  await expect(library.simulate(RELEASE, { params: { mdoe: 'x' } }, { cwd: ROOT })).rejects.toThrow(
    /did you mean "mode"/,
  );
  await expect(library.check(['nowhere'], { cwd: ROOT })).rejects.toBeInstanceOf(library.PlumblineError);
});
