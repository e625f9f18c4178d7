import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { folderWith } from '../../support/cli.ts';
import { config, run, step, taskRun } from '../support.ts';

describe("a host step's output", () => {
  test.each([
    ['echo a; echo b > /dev/stdout; echo c', ['a', 'b', 'c']],
    ['echo a >&2; echo b > /dev/stderr; echo c >> /dev/stderr', ['a', 'b', 'c']],
    ['echo a | tee /dev/stderr', ['a', 'a']],
  ])('can be opened by name: %s', async (script, logs) => {
    expect(await run(taskRun({ steps: [step('a', script)] }))).toMatchObject({ status: 0, logs });
  });

  test('is masked there too', async () => {
    const env = [{ name: 'T', valueFrom: { secretKeyRef: { name: 's', key: 'k' } } }];
    const documents = [
      taskRun({ steps: [step('a', 'echo $T > /dev/stderr', { env })] }),
      config('Secret', 's', { stringData: { k: 'open-sesame' } }),
    ];
    expect((await run(documents)).logs).toEqual(['***']);
  });

  test('arrives whole and in order, from more steps than one batch of pipes serves', async () => {
    const steps = Array.from({ length: 20 }, (_, index) => step(`s${index}`, `echo ${index} > /dev/stdout`));
    const { logs } = await run(taskRun({ steps: [...steps, step('long', 'seq 20 29999 > /dev/stdout')] }));
    expect(logs).toEqual(Array.from({ length: 30_000 }, (_, index) => String(index)));
  });
});

describe('a folder whose path is special to a shell', () => {
  test.each(['work copy', 'work;x', "work's", 'work*', 'work$x'])('%s is reached unquoted, and kept', async (name) => {
    const steps = [
      step('spelt', 'ls /workspace/src/build; rm -r /workspace/src/build'),
      step('variable', 'find $(workspaces.src.path) -type f -exec basename {} \\;'),
      step('inside', 'ls $PWD', { workingDir: '/workspace/src' }),
    ];
    const files = { [`${name}/build/old`]: '', [`${name}/mine`]: '', 'work/other': '' };
    const document = taskRun({ workspaces: [{ name: 'src' }], steps });
    const { cwd, status, logs } = await run(document, ['-w', `src=${name}`], { files });
    expect([status, logs]).toEqual([0, ['old', 'mine', 'mine']]);
    expect([name, 'work'].map((folder) => readdirSync(join(cwd, folder)))).toEqual([['mine'], ['other']]);
  });

  test('is refused as TMPDIR, before any step runs', async () => {
    const TMPDIR = join(folderWith({ 'my tmp/mine': '' }), 'my tmp');
    const { status, err, logs } = await run(taskRun({ steps: [step('a', 'echo ran')] }), [], { env: { TMPDIR } });
    expect([status, logs, readdirSync(TMPDIR)]).toEqual([2, [], ['mine']]);
    expect(err).toContain('point TMPDIR at a folder with a plain path');
  });
});
