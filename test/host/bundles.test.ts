import { chmodSync } from 'node:fs';
import { join } from 'node:path';
import { text as textOf } from 'node:stream/consumers';
import { gzipSync } from 'node:zlib';
import { describe, expect, test } from 'vitest';
import { requestFor } from '../../src/host/remote/request.ts';
import { taskMarked } from '../core/resolve/lookups.ts';
import { serve, sha256, userWith } from './fetching.ts';
import { archived, authFile, hasRegistry, LOGIN, manifestOf, push, startRegistry } from './registry.ts';

test.skipIf(!hasRegistry)('bundles in a real registry, with each kind of login', async () => {
  const host = await startRegistry();
  const digest = await push(host, { build: archived(taskMarked('tarred')), bare: taskMarked('bare') });
  const from = (user, suffix = ':0.1', name = 'build') =>
    user.fetch('bundles', { bundle: `${host}/acme/tasks${suffix}`, name, kind: 'task' });

  const docker = userWith({ '.docker/config.json': authFile(`https://${host}/v1/`) });
  expect(await Promise.all([from(docker), from(docker, `:gone@${digest}`), from(docker, ':index', 'bare')])).toEqual([
    'tarred',
    'tarred',
    'bare',
  ]);
  expect(await docker.offline('bundles', { bundle: `${host}/acme/tasks@${digest}`, name: 'build' })).toBe('tarred');
  expect(await from(docker, ':0.1', 'lint')).toMatch(/has no task named "lint"/);
  expect(await from(docker, ':gone')).toMatch(/answers 404/);

  const podman = (key) =>
    userWith({ '.docker/config.json': '{"credsStore": "absent"}', '.config/containers/auth.json': authFile(key) });
  expect(await from(podman(`${host}/acme`))).toBe('tarred');
  expect(await from(podman(`${host}/ac`))).toMatch(/answers 401/);

  const helped = userWith({
    '.docker/config.json': JSON.stringify({ credHelpers: { [host]: 'test' } }),
    'bin/docker-credential-test': `#!/bin/sh\n[ "$1 $(cat)" = "get ${host}" ] && echo '{"Username": "me", "Secret": "secret"}'`,
  });
  chmodSync(join(helped.home, 'bin/docker-credential-test'), 0o755);
  expect(await from(helped)).toBe('tarred');
});

describe('a registry with a token service, and its blobs on another host', () => {
  async function hosted(layer, onBlob = (response) => response.end(layer)) {
    const storage = await serve((_, response) => onBlob(response));
    const tokens = await serve(async (request, response) => {
      const known =
        request.headers.authorization === `Basic ${LOGIN}` || (await textOf(request)).includes('refresh_token=mine');
      response.end(JSON.stringify({ token: known ? 'granted' : 'anonymous' }));
    });
    const registry = await serve((request, response) => {
      if (request.headers.authorization !== 'Bearer granted')
        response.writeHead(401, { 'www-authenticate': `Bearer realm="${tokens.url}/token",service="test"` }).end();
      else if (request.url.includes('/blobs/')) response.writeHead(307, { location: storage.url }).end();
      else response.end(manifestOf({ build: layer }));
    });
    const fetchAs = (entry?, suffix = '') =>
      userWith({ '.docker/config.json': authFile(registry.host, entry) }).fetch('bundles', {
        bundle: `${registry.host}/tasks${suffix}`,
        name: 'build',
      });
    return { storage, tokens, fetchAs };
  }

  test('the login buys a token, which the other host never sees', async () => {
    const { storage, tokens, fetchAs } = await hosted(taskMarked('stored'));
    expect([await fetchAs(), await fetchAs({ identitytoken: 'mine' })]).toEqual(['stored', 'stored']);
    expect(await fetchAs({})).toMatch(/answers 401/);
    expect(tokens.requests[0].url).toBe('/token?service=test&scope=repository%3Atasks%3Apull');
    expect(storage.requests.map(({ authorization }) => authorization)).toEqual([undefined, undefined]);
  });

  test('the other host cannot ask for the login', async () => {
    const { storage, fetchAs } = await hosted('', (response) =>
      response.writeHead(401, { 'www-authenticate': `Bearer realm="${storage.url}"` }).end(),
    );
    expect(await fetchAs()).toMatch(/answers 401/);
    expect(storage.requests).toEqual([{ url: '/', authorization: undefined }]);
  });

  test('a manifest or layer with another digest is refused', async () => {
    const { fetchAs } = await hosted(taskMarked('stored'), (response) => response.end(taskMarked('swapped')));
    expect(await fetchAs()).toContain(`not ${sha256(taskMarked('stored'))}`);
    expect(await fetchAs(undefined, `@${sha256('x')}`)).toContain(`not ${sha256('x')}`);
  });

  test('a layer that unpacks to too much is refused', async () => {
    expect(await (await hosted(gzipSync(Buffer.alloc(17 << 20)))).fetchAs()).toMatch(/larger than 16 MiB/);
  });
});

test.each([
  ['tasks', 'docker.io', 'library/tasks', 'latest'],
  ['acme/tasks:0.1', 'docker.io', 'acme/tasks', '0.1'],
  ['localhost/a/b', 'localhost', 'a/b', 'latest'],
  ['r.example:5000/tasks:v1', 'r.example:5000', 'tasks', 'v1'],
])('the image name %s', (bundle, registry, repository, reference) => {
  const address = { kind: 'Task', resolver: 'bundles', name: 'build', params: new Map([['bundle', bundle]]) };
  expect(requestFor(address)).toMatchObject({ registry, repository, reference });
});
