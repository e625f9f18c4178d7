import { spawnSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, statSync, truncateSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { ROOT } from '../../support/cases.ts';
import { BIN, folderWith } from '../../support/cli.ts';

const check = (env) => {
  const { status, stdout, stderr } = spawnSync(process.execPath, [BIN, 'check', 'examples/guard'], {
    cwd: ROOT,
    env,
    encoding: 'utf8',
  });
  return { status, stdout, stderr };
};
const cachesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.includes('cli.cjs.check'))
    .map((name) => join(folder, name));

test('the code cache changes nothing, whether it is new, used, cut short, open to others or unwritable', () => {
  const folder = folderWith({ file: '' });
  const expected = check({ PLUMBLINE_CACHE: folder, NODE_DISABLE_COMPILE_CACHE: '1' });
  expect([expected.status, cachesIn(folder)]).toEqual([0, []]);
  expect([check({ PLUMBLINE_CACHE: folder }), check({ PLUMBLINE_CACHE: folder })]).toEqual([expected, expected]);
  const [cache] = cachesIn(folder);
  truncateSync(cache, 1000);
  expect([check({ PLUMBLINE_CACHE: folder }), readFileSync(cache).length > 1000]).toEqual([expected, true]);
  chmodSync(cache, 0o666);
  expect([check({ PLUMBLINE_CACHE: folder }), statSync(cache).mode & 0o777]).toEqual([expected, 0o600]);
  expect(check({ PLUMBLINE_CACHE: join(folder, 'file/below') })).toEqual(expected);
});
