import { spawnSync, execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync, statSync, truncateSync, writeFileSync, cpSync } from 'node:fs';
import { join, basename, dirname } from 'node:path';
import { expect, test } from 'vitest';
import { caller, viaResolver } from '../../core/resolve/lookups.ts';
import { serve } from '../../host/fetching.ts';
import { ROOT } from '../../support/cases.ts';
import { BIN, folderWith, spawnPlumbline } from '../../support/cli.ts';

/** A copy of the build as it is where nothing was compiled for this Node. */
function uncompiledBuild() {
  const folder = folderWith();
  cpSync(dirname(BIN), folder, { recursive: true, filter: (path) => !/\.code$|plumbline$/.test(basename(path)) });
  return join(folder, 'plumbline.cjs');
}

const checkWith = (bin) => (env) => {
  const { status, stdout, stderr } = spawnSync(process.execPath, [bin, 'check', 'examples/guard'], {
    cwd: ROOT,
    env,
    encoding: 'utf8',
  });
  return { status, stdout, stderr };
};
const cachesIn = (folder) =>
  readdirSync(folder, { recursive: true })
    .filter((name) => name.includes('check.cjs'))
    .map((name) => join(folder, name));

test('the code cache changes nothing, whether it is new, used, cut short, open to others or unwritable', () => {
  const check = checkWith(uncompiledBuild());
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

test('a code cache that is damaged within is replaced, wherever the damage is', () => {
  const check = checkWith(uncompiledBuild());
  const env = { PLUMBLINE_CACHE: folderWith() };
  const expected = check(env);
  const [cache] = cachesIn(env.PLUMBLINE_CACHE);
  for (const share of [0.0001, 0.1, 0.3, 0.7]) {
    const bytes = readFileSync(cache);
    const at = Math.floor(bytes.length * share);
    writeFileSync(cache, bytes.fill(0xa5, at, at + 4096));
    expect([check(env), readFileSync(cache).equals(bytes)]).toEqual([expected, false]);
  }
});

test('code that is compiled at install is accepted by V8, and then no run writes a cache', () => {
  const bin = uncompiledBuild();
  execFileSync(process.execPath, [join(bin, '../precompile.cjs')]);
  const spy = `const vm = require('vm');
    vm.Script = class extends vm.Script {
      constructor(...given) { super(...given); console.error(this.cachedDataRejected); }
    };`;
  const folder = folderWith({ 'spy.cjs': spy });
  const { status, stderr } = checkWith(bin)({ PLUMBLINE_CACHE: folder, NODE_OPTIONS: `--require ${folder}/spy.cjs` });
  expect([status, stderr.split('\n')[0], cachesIn(folder)]).toEqual([0, 'false', []]);
});

// Only root can become a user that the system does not list.
test.skipIf(process.getuid?.() !== 0).each([undefined, '', '/', '/no/such/home'])(
  'a user whose HOME is %j sees nothing of it',
  async (HOME) => {
    const { host } = await serve((_, response) => response.writeHead(401, { 'www-authenticate': 'Basic' }).end());
    const cwd = folderWith({ 'p.yaml': caller(viaResolver('bundles', { bundle: `${host}/tasks`, name: 'build' })) });
    const env = { HOME, PLUMBLINE_CACHE: undefined, XDG_CACHE_HOME: undefined };
    const as = (...words) => spawnPlumbline(['check', ...words], cwd, env, { uid: 54_321, gid: 54_321 }).ended;
    expect(await as()).toMatchObject({ status: 0, err: '' });
    expect(await as('--fetch')).toMatchObject({ status: 0, out: expect.stringContaining('answers 401') });
  },
);
