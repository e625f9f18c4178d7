import { expect, test } from 'vitest';
import { pipelineLimits, taskLimit } from '../../../src/core/engine/time-limits.ts';
import { readCases } from '../../support/cases.ts';
import { projectOf } from '../../support/findings.ts';

const inMinutes = (milliseconds) => (milliseconds === Infinity ? 0 : milliseconds / 60_000);

test.each(readCases('timeouts'))('$id gives the timeouts that Tekton gives', ({ yaml, expect: recorded }) => {
  const plan = projectOf({ 'run.json': yaml }).plan();
  const limits = pipelineLimits(plan, undefined);
  const taskMinutes = inMinutes(taskLimit(plan, plan.tasks[0], limits, undefined));
  expect({ taskMinutes, runMinutes: inMinutes(limits.pipeline) }).toEqual(recorded);
});
