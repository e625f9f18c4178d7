/** Runs the recorded `pods` and `templates` cases, and compares each outcome with the recorded one. */
import { describe, expect, test } from 'vitest';
import { judgedWithSteps, readCases } from '../support/cases.ts';
import { hasPodman, IN_CONTAINERS } from '../support/containers.ts';
import { config, ON_HOST, run } from './support.ts';

/** Set it to run every case in containers, and not only those that need one. */
const everyCase = process.env.PLUMBLINE_EVERY_CASE !== undefined;
const NEEDS_CONTAINERS = new Set(['working-dir-made', 'tmp-is-not-shared', 'read-only-workspace']);

describe.each(['pods', 'templates'])('%s', (file) => {
  test.for(readCases(file))('$id', async ({ id, yaml, featureFlags = {}, hangs, expect: expected }, { skip }) => {
    const inContainers = everyCase || NEEDS_CONTAINERS.has(id);
    skip(inContainers && !hasPodman);
    const { outcome } = await run(yaml, ['--feature-flags', 'flags.yaml'], {
      executor: inContainers ? IN_CONTAINERS : ON_HOST,
      files: { 'flags.yaml': config('ConfigMap', 'feature-flags', { data: featureFlags }) },
    });
    expect(judgedWithSteps(outcome, expected)).toEqual(expected);
    expect(outcome.notes.some((note) => note.includes('hangs until its timeout'))).toBe(hangs === true);
  });
});
