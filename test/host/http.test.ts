import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { Network } from '../../src/host/remote/network.ts';
import { caller, document, taskMarked, viaResolver } from '../core/resolve/lookups.ts';
import { folderWith, plumbline } from '../support/cli.ts';
import { serve, sha256, userWith } from './fetching.ts';

const TASK = taskMarked('served');
const serveTask = () => serve((_, response) => response.end(TASK));

test('only --fetch uses the network, and later runs use the cache', async () => {
  const [{ url, requests }, user] = [await serveTask(), userWith()];
  expect(await user.offline('http', { url })).toBe('unknown: it comes from the http resolver; --fetch gets it');
  expect(requests).toHaveLength(0);
  expect(await user.fetch('http', { url })).toBe('served');
  expect(await user.offline('http', { url })).toBe('served');
  expect(requests).toHaveLength(1);
});

test('--fetch renews what can change, and not what is pinned', async () => {
  let text = TASK;
  const [{ url }, user] = [await serve((_, response) => response.end(text)), userWith()];
  const pinned = { url, digest: sha256(TASK) };
  await Promise.all([user.fetch('http', { url }), user.fetch('http', pinned)]);
  text = taskMarked('newer');
  expect([await user.fetch('http', { url }), await user.fetch('http', pinned)]).toEqual(['newer', 'served']);
});

test.each([
  ['a wrong digest', (response) => response.end(TASK), /content with the digest/, { digest: sha256('other') }],
  ['a missing file', (response) => response.writeHead(404).end(), /answers 404/],
  ['a login page', (response) => response.end('<html>'), /has no Task/],
  ['a redirect loop', (response) => response.writeHead(302, { location: '/' }).end(), /redirects more than 10/],
  ['a redirect to a file', (response) => response.writeHead(302, { location: 'file:///t.yaml' }).end(), /not an http/],
  ['a dropped connection', (response) => response.destroy(), /cannot reach/],
  ['a huge file', (response) => response.end(Buffer.alloc(17 << 20)), /larger than 16 MiB/],
])('%s leaves the Task unknown, says why, and is not cached', async (_, answer, reason, params = {}) => {
  const [{ url }, user] = [await serve((_request, response) => answer(response)), userWith()];
  expect(await user.fetch('http', { url, ...params })).toMatch(/^unknown: fetching it failed/);
  expect(user.messages.at(-1)).toMatch(reason);
  expect(await user.offline('http', { url, ...params })).toMatch(/--fetch gets it/);
});

test.each(['http', 'git'])('a silent %s server is given up on', async (resolver) => {
  const { url } = await serve(() => {});
  const network = new Network(userWith().env, 0.25);
  await expect(network.fetch({ resolver, url, revision: 'main', path: 't.yaml' })).rejects.toThrow(
    'more than 0.25 seconds',
  );
  network.close();
});

test('a password goes to its own host only, and is never shown', async () => {
  const other = await serveTask();
  const first = await serve((_, response) => response.writeHead(302, { location: other.url }).end());
  const user = userWith();
  expect(await user.fetch('http', { url: `http://me:hunter2@${first.host}/t.yaml?token=abc` })).toBe('served');
  expect([first, other].map(({ requests }) => requests[0].authorization)).toEqual([
    `Basic ${btoa('me:hunter2')}`,
    undefined,
  ]);
  expect(user.messages).toEqual([`fetching ${first.url}/t.yaml`]);
});

describe('the cache', () => {
  test.each([
    ['cut short', (entry) => entry.slice(0, 40)],
    ['edited', (entry) => entry.replace('served', 'edited')],
    ['of another shape', () => 'null'],
  ])('an entry that is %s is fetched again', async (_, damage) => {
    const [{ url }, user] = [await serveTask(), userWith()];
    const params = { url, digest: sha256(TASK) };
    await user.fetch('http', params);
    const folder = join(user.home, '.cache/plumbline/definitions-v1');
    const path = join(folder, readdirSync(folder)[0]);
    writeFileSync(path, damage(readFileSync(path, 'utf8')));
    expect(await user.offline('http', params)).toMatch(/--fetch gets it/);
    expect([await user.fetch('http', params), await user.offline('http', params)]).toEqual(['served', 'served']);
  });

  test.each([
    ['XDG_CACHE_HOME', 'plumbline'],
    ['PLUMBLINE_CACHE', 'definitions-v1'],
  ])('%s moves it', async (variable, entry) => {
    const folder = folderWith();
    await userWith({}, { [variable]: folder }).fetch('http', { url: (await serveTask()).url });
    expect(readdirSync(folder)).toEqual([entry]);
  });

  test('one that cannot be written does not lose the definition', async () => {
    const user = userWith({ '.cache': 'a file' });
    expect(await user.fetch('http', { url: (await serveTask()).url })).toBe('served');
    expect(user.messages.at(-1)).toMatch(/^cannot cache/);
  });
});

test('what is fetched may refer to more, even to itself', async () => {
  const at = (path) => viaResolver('http', { url: `${server.url}/${path}` });
  const texts = {
    '/pipeline': () =>
      document(
        'Pipeline',
        { name: 'p' },
        {
          tasks: [
            { name: 'a', taskRef: at('task') },
            { name: 'b', taskRef: at('task') },
            { name: 'c', pipelineRef: at('pipeline') },
          ],
        },
      ),
    '/task': () => document('Task', { name: 't' }, { steps: [{ ref: at('action') }] }),
    '/action': () => document('StepAction', { name: 's' }, { image: 'busybox' }),
  };
  const server = await serve((request, response) => response.end(texts[request.url]()));
  const files = { 'run.yaml': document('PipelineRun', { name: 'run' }, { pipelineRef: at('pipeline') }) };
  const result = await plumbline('simulate --fetch --format json', files, { PLUMBLINE_CACHE: 'cache' });
  expect(Object.keys(result.json().tasks)).toEqual(['a', 'b', 'c']);
  expect(server.requests.map(({ url }) => url)).toEqual(['/pipeline', '/task', '/action']);
});

test('what cannot be fetched is a warning, and is counted', async () => {
  const { url, requests } = await serve((_, response) => response.writeHead(503).end());
  const files = {
    'p.yaml': caller(undefined, { annotations: { 'pipelinesascode.tekton.dev/task': `${url}/build.yaml` } }),
  };
  const { status, out, err } = await plumbline('check --fetch', files, { PLUMBLINE_CACHE: 'cache' });
  expect([status, requests.length, err]).toEqual([0, 5, expect.stringMatching(/cannot fetch .*build.yaml/)]);
  expect(out).toMatch(/warning\[wiring\/fetch-failed\]: the Task "build" could not[^]* answers 503, after 5 tries/);
  expect(out).toMatch(/1 could not be fetched[^]*: 1 warning/);
});

test('so is a StepAction that a fetched Task refers to, and the finding shows no password', async () => {
  const server = await serve((request, response) => {
    const ref = viaResolver('http', { url: `http://me:hunter2@${server.host}/action?token=abc` });
    if (request.url === '/task') response.end(document('Task', { name: 't' }, { steps: [{ ref }] }));
    else response.writeHead(404).end();
  });
  const files = { 'p.yaml': caller(viaResolver('http', { url: `${server.url}/task` })) };
  const { json } = await plumbline('check --fetch --format json', files, { PLUMBLINE_CACHE: 'cache' });
  expect(
    json()
      .findings.filter(({ severity }) => severity === 'warning')
      .map(({ message }) => message),
  ).toEqual([`the StepAction "${server.url}/action" could not be fetched, so this call to it is not checked`]);
});
