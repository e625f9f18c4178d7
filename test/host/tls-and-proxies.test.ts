import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createServer } from 'node:net';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { proxyFor } from '../../src/host/remote/proxy.ts';
import { caller, document, viaResolver } from '../core/resolve/lookups.ts';
import { folderWith, spawnPlumbline } from '../support/cli.ts';
import { gitHandler, serve, userWith } from './fetching.ts';
import { authFile, hasRegistry, push, startRegistry } from './registry.ts';

const hasOpenssl = spawnSync('openssl', ['version']).status === 0;
const hasProxy = spawnSync('tinyproxy', ['-v']).status === 0;
/** Also loopback on Linux, and unlike 127.0.0.1 not exempt from the proxy. */
const ELSEWHERE = '127.0.0.2';
const TASK = document('Task', { name: 'build' }, { params: [{ name: 'needed' }], steps: [{ image: 'x' }] });
const FETCHED = /^wiring\/missing-param/;

/** A certificate for loopback, signed by an authority that is made for this test. */
function newCertificate() {
  const cwd = folderWith();
  const make = (name, rest) =>
    execFileSync(
      'openssl',
      `req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=${name} -keyout ${name}.key -out ${name}.pem ${rest}`
        .trim()
        .split(' '),
      { cwd, stdio: 'pipe' },
    );
  make('authority', '');
  make(
    'server',
    `-CA authority.pem -CAkey authority.key -addext basicConstraints=CA:FALSE -addext subjectAltName=IP:127.0.0.1,IP:${ELSEWHERE}`,
  );
  const [certPath, keyPath, authority] = ['server.pem', 'server.key', 'authority.pem'].map((name) => join(cwd, name));
  const trust = { NODE_EXTRA_CA_CERTS: authority, GIT_SSL_CAINFO: authority };
  return { cert: readFileSync(certPath), key: readFileSync(keyPath), certPath, keyPath, trust };
}

/** Node reads its authorities as it starts, so this takes a process. Gives the first finding. */
async function check(resolver, params, variables, home = {}) {
  const blank = ['http_proxy', 'https_proxy', 'no_proxy'].flatMap((name) => [
    [name, undefined],
    [name.toUpperCase(), undefined],
  ]);
  const env = { ...Object.fromEntries(blank), ...userWith(home).env, ...variables };
  const cwd = folderWith({ 'p.yaml': caller(viaResolver(resolver, params)) });
  const [{ rule, label }] = (await spawnPlumbline(['check', '--fetch', '--format', 'json'], cwd, env).ended).json()
    .findings;
  return `${rule}: ${label}`;
}

const SOURCES = {
  http: { handler: () => (_, response) => response.end(TASK), params: (url) => ({ url: `${url}/t.yaml` }) },
  git: {
    handler: () => gitHandler({ 't.yaml': TASK }),
    params: (url) => ({ url: `${url}/.git`, pathInRepo: 't.yaml' }),
  },
};

describe.skipIf(!hasOpenssl)('TLS', () => {
  test.each(['http', 'git'])('a %s server is trusted only with its authority', async (resolver) => {
    const certificate = newCertificate();
    const { url, requests } = await serve(SOURCES[resolver].handler(), { certificate });
    const params = SOURCES[resolver].params(url);
    expect([await check(resolver, params, {}), requests]).toEqual([
      expect.stringMatching(/fetch-failed.*certificate/),
      [],
    ]);
    expect(await check(resolver, params, certificate.trust)).toMatch(FETCHED);
  });

  test.skipIf(!hasRegistry)('so is a real registry, which is not asked again in the plain', async () => {
    const [certificate, storage] = [newCertificate(), folderWith()];
    await push(await startRegistry(storage), { build: TASK });
    const host = await startRegistry(storage, certificate);
    const [params, home] = [
      { bundle: `${host}/acme/tasks:0.1`, name: 'build' },
      { '.docker/config.json': authFile(host) },
    ];
    expect(await check('bundles', params, {}, home)).toMatch(/fetch-failed.*certificate.*NODE_EXTRA_CA_CERTS/);
    expect(await check('bundles', params, certificate.trust, home)).toMatch(FETCHED);
  });
});

async function startProxy() {
  const probe = createServer().listen(0, '127.0.0.1');
  await once(probe, 'listening');
  const { port } = probe.address();
  await once(probe.close(), 'close');
  const config = `Listen 127.0.0.1\nPort ${port}\nBasicAuth me secret\nLogLevel Info\nLogFile "log"\n`;
  const cwd = folderWith({ config, log: '' });
  const child = spawn('tinyproxy', ['-d', '-c', 'config'], { cwd, stdio: 'ignore' });
  onTestFinished(() => void child.kill('SIGKILL'));
  const log = () => readFileSync(join(cwd, 'log'), 'utf8');
  await expect.poll(log, { timeout: 30_000 }).toContain('Accepting connections');
  return { url: `http://me:secret@127.0.0.1:${port}`, log };
}

describe.skipIf(!hasOpenssl || !hasProxy || process.platform !== 'linux')('a real proxy', () => {
  test.each([
    ['http', 'HTTP_PROXY'],
    ['http', 'HTTPS_PROXY'],
    ['git', 'HTTP_PROXY'],
    ['git', 'HTTPS_PROXY'],
  ])('the %s resolver goes through %s, unless NO_PROXY says', async (resolver, variable) => {
    const [proxy, certificate] = [await startProxy(), newCertificate()];
    const options = { address: ELSEWHERE, certificate: variable === 'HTTPS_PROXY' ? certificate : undefined };
    const { url, host } = await serve(SOURCES[resolver].handler(), options);
    const fetchWith = (more) =>
      check(resolver, SOURCES[resolver].params(url), { ...certificate.trust, [variable]: proxy.url, ...more });
    expect(await fetchWith({ NO_PROXY: `example.com,${ELSEWHERE}` })).toMatch(FETCHED);
    expect(proxy.log()).not.toContain(host);
    expect(await fetchWith({})).toMatch(FETCHED);
    expect(proxy.log()).toContain(host);
  });

  test('one that refuses the login says so, and its password is not shown', async () => {
    const proxy = await startProxy();
    const { url } = await serve(SOURCES.http.handler(), { address: ELSEWHERE });
    const finding = await check('http', { url }, { HTTP_PROXY: proxy.url.replace('secret', 'hunter2') });
    expect(finding).toMatch(/fetch-failed.*(?:not allowed|asks for a login)/);
    expect(finding).not.toContain('hunter2');
  });
});

test.each([
  ['https://a.example/x', '', true],
  ['https://a.example/x', '*', false],
  ['https://a.example/x', 'b.example, A.example', false],
  ['https://deep.a.example/x', '.a.example', false],
  ['https://deep.a.example/x', '*.a.example', false],
  ['https://nota.example/x', 'a.example', true],
  ['https://a.example/x', 'a.example:443', false],
  ['https://a.example:8443/x', 'a.example:443', true],
  ['https://10.1.2.3/x', '10.0.0.0/8', false],
  ['https://11.1.2.3/x', '10.0.0.0/8,10.0.0.0/99,x/1', true],
  ['https://[fd00::1]/x', 'fd00::/8', false],
  ['https://[fd00::1]/x', 'fd00::1', false],
  ['https://localhost:5000/x', '', false],
  ['http://a.example/x', '', false],
])('%s, with NO_PROXY=%s and only HTTPS_PROXY, goes through it: %s', (url, NO_PROXY, isProxied) => {
  expect(proxyFor(new URL(url), { HTTPS_PROXY: 'proxy:3128', NO_PROXY })).toBe(
    isProxied ? 'http://proxy:3128' : undefined,
  );
});
