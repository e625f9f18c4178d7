/** Each folder here is named for a release, and holds files that it wrote or read. They must never be edited. */
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { plumbline } from '../support/cli.ts';

const RELEASES = readdirSync(import.meta.dirname).filter((name) => !name.endsWith('.ts'));

describe.each(RELEASES)('what was stored with %s', (release) => {
  const folder = join(import.meta.dirname, release);
  const run = (words) => plumbline(words, folder, { PLUMBLINE_CACHE: join(folder, 'cache') });

  test('the config, the baseline and an ignore comment still hide every finding', async () => {
    const { status, json } = await run('check --format json');
    expect([status, json().findings]).toEqual([0, []]);
    expect(json().checked.hidden).toBeGreaterThan(3);
  });

  test('the scenario runs, with the Task from the cache', async () => {
    const { json, err } = await run('simulate --scenario slow.scenario.yaml --format json');
    expect(json().tasks.merge.skipReason).toBe('Parent Tasks were skipped');
    expect(JSON.stringify(json()) + err).not.toContain('unknown');
  });

  test('the generated tests pass', async () => {
    const { status, out } = await run('test');
    expect([status, out]).toEqual([0, expect.stringMatching(/2 passed/)]);
  });
});
