/** `--fetch` against servers that fail for a moment, ask for a pause, or are interrupted. */
import { readdirSync } from 'node:fs';
import { expect, test } from 'vitest';
import { retryAfterMs } from '../../src/host/remote/retry.ts';
import { document, taskMarked, viaResolver } from '../core/resolve/lookups.ts';
import { folderWith, plumbline, spawnPlumbline } from '../support/cli.ts';
import { gitHandler, serve, sha256, userWith } from './fetching.ts';
import { manifestOf } from './registry.ts';

const NAMES = Array.from({ length: 10 }, (_, index) => `t${index}`);
/** Each needs a param that the pipeline does not give, so each that is fetched is one error. */
const TASKS = Object.fromEntries(
  NAMES.map((name) => [name, document('Task', { name }, { params: [{ name: 'needed' }], steps: [{ image: 'x' }] })]),
);

function registryHandler({ tokenLasts = Infinity } = {}) {
  let [token, uses] = [0, 0];
  return ({ url, headers }, response) => {
    if (url.startsWith('/token')) return response.end(JSON.stringify({ token: `t${token}` }));
    if (headers.authorization !== `Bearer t${token}`)
      return response.writeHead(401, { 'www-authenticate': `Bearer realm="http://${headers.host}/token"` }).end();
    if (++uses === tokenLasts) token++;
    return response.end(Object.values(TASKS).find((text) => url.endsWith(sha256(text))) ?? manifestOf(TASKS));
  };
}

const RESOLVERS = {
  http: {
    handler: () => (request, response) => response.end(TASKS[request.url.slice(1)]),
    params: (name) => ({ url: `http://$(params.host)/${name}` }),
  },
  bundles: {
    handler: registryHandler,
    params: (name) => ({ bundle: '$(params.host)/tasks:1', name, kind: 'task' }),
  },
  git: {
    handler: () => gitHandler(TASKS),
    params: (name) => ({ url: 'http://$(params.host)/.git', pathInRepo: name }),
  },
};

const pipelineOn = (host, resolver) => {
  const tasks = NAMES.map((name) => ({ name, taskRef: viaResolver(resolver, RESOLVERS[resolver].params(name)) }));
  return { 'p.yaml': document('Pipeline', { name: 'p' }, { params: [{ name: 'host', default: host }], tasks }) };
};

async function checkAgainst(resolver, handle) {
  const { host, requests } = await serve(handle);
  const env = { PLUMBLINE_CACHE: 'cache', no_proxy: '*' };
  const { status, json } = await plumbline('check --fetch --format json', pipelineOn(host, resolver), env);
  return { requests, outcome: [status, json().findings.map(({ rule, message }) => `${rule}: ${message}`)] };
}

const FAULTS = [
  (response) => response.writeHead(502).end(),
  (response) => response.writeHead(429, { 'retry-after': '1' }).end(),
  (response) => response.destroy(),
  (response) => response.writeHead(200, { 'content-length': '999' }).write('cut', () => response.destroy()),
];

/** Fails every `period`th request, in each way by turns, but none twice over for the same reader. */
function faltering(handle, period) {
  const failures = new Map();
  let [count, faults] = [0, 0];
  return (request, response) => {
    const earlier = failures.get(request.url) ?? 0;
    if (count++ % period !== 0 || earlier >= 2) return handle(request, response);
    failures.set(request.url, earlier + 1);
    return FAULTS[faults++ % FAULTS.length](response);
  };
}

test.each([
  ['http', 2],
  ['bundles', 2],
  ['git', 5],
])('a faltering %s server gives the findings of a healthy one', async (resolver, period) => {
  const handle = RESOLVERS[resolver].handler();
  const healthy = await checkAgainst(resolver, handle);
  expect(healthy.outcome).toEqual([1, NAMES.map(() => expect.stringMatching(/^wiring\/missing-param/))]);
  const { outcome, requests } = await checkAgainst(resolver, faltering(handle, period));
  expect([outcome, requests.length > healthy.requests.length]).toEqual([healthy.outcome, true]);
});

test('ten Tasks of a bundle cost a challenge, a token, a manifest and ten layers', async () => {
  expect((await checkAgainst('bundles', registryHandler())).requests).toHaveLength(13);
});

test('a token that runs out is renewed once', async () => {
  const { outcome, requests } = await checkAgainst('bundles', registryHandler({ tokenLasts: 4 }));
  expect([outcome[1].length, requests.filter(({ url }) => url.startsWith('/token')).length]).toEqual([10, 2]);
});

test('no request comes before the pause that the server has asked for', async () => {
  let openAt;
  const { url, requests } = await serve((_, response) => {
    openAt ??= Date.now() + 990;
    if (Date.now() < openAt) response.writeHead(429, { 'retry-after': '1' }).end();
    else response.end(taskMarked('served'));
  });
  expect([await userWith().fetch('http', { url }), requests.length]).toEqual(['served', 2]);
});

test('a pause that is longer than the time limit is not waited for', async () => {
  const { url, requests } = await serve((_, response) => response.writeHead(429, { 'retry-after': '3600' }).end());
  expect([await userWith().fetch('http', { url }), requests.length]).toEqual([
    expect.stringMatching(/a pause of 3600 seconds/),
    1,
  ]);
});

test('Retry-After can be a date, or nonsense', () => {
  expect(retryAfterMs(new Date(Date.now() + 60_000).toUTCString())).toBeGreaterThan(50_000);
  expect([retryAfterMs('soon'), retryAfterMs(undefined), retryAfterMs('-5')]).toEqual([0, 0, 0]);
});

test('a server that stays down is soon asked only once for each', async () => {
  const { outcome, requests } = await checkAgainst('http', (_, response) => response.writeHead(500).end());
  expect(outcome[1].filter((line) => line.startsWith('wiring/fetch-failed'))).toHaveLength(10);
  expect(requests.length).toBeLessThan(50);
});

test.each(['SIGINT', 'SIGTERM'])('%s during a git fetch ends git, and leaves no folder', async (signal) => {
  let isConnected = false;
  const { host } = await serve((request) => {
    isConnected = true;
    request.socket.on('close', () => (isConnected = false));
  });
  const temporary = folderWith();
  const env = { TMPDIR: temporary, PLUMBLINE_CACHE: 'cache', no_proxy: '*' };
  const { child, ended } = spawnPlumbline(['check', '--fetch'], folderWith(pipelineOn(host, 'git')), env);
  await expect.poll(() => isConnected, { timeout: 30_000 }).toBe(true);
  expect(readdirSync(temporary)).toHaveLength(1);
  child.kill(signal);
  expect([(await ended).signal, readdirSync(temporary)]).toEqual([signal, []]);
  await expect.poll(() => isConnected, { timeout: 30_000 }).toBe(false);
});
