import { execFile, spawnSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, test } from 'vitest';
import { BIN, folderWith, plumbline } from '../../support/cli.ts';
import { FILES } from '../../support/editing.ts';

test.skipIf(spawnSync('nvim', ['--version']).status !== 0)(
  'Neovim shows, completes, explains, finds, renames and mends',
  async () => {
    const [cwd, home] = [folderWith(FILES), folderWith()];
    const env = { ...process.env, NODE: process.execPath, BIN, HOME: home, XDG_CACHE_HOME: home };
    const words = ['--headless', '--clean', '-n', '-c', `luafile ${join(import.meta.dirname, 'neovim.lua')}`];
    await promisify(execFile)('nvim', words, { cwd, env, timeout: 110_000 });
    const read = (path) => readFileSync(join(cwd, path), 'utf8');
    expect(JSON.parse(read('seen.json'))).toEqual({
      appeared: [expect.stringContaining('"psuh"')],
      cleared: 0,
      completions: expect.arrayContaining(['tasks.make.results.image']),
      hover: expect.stringContaining('runs when publish is "yes"'),
      definition: join(cwd, 'task.yaml'),
    });
    expect(read('task.yaml')).toContain('$(results.digest.path)');
    expect(read('pipeline.yaml').split('$(params.publish)')).toHaveLength(3);
    expect((await plumbline('check --max-warnings 0', cwd)).status).toBe(0);
  },
);
