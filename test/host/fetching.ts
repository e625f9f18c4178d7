import { createHash } from 'node:crypto';
import { createServer } from 'node:http';
import { onTestFinished } from 'vitest';
import { caller, lookUp, viaResolver } from '../core/resolve/lookups.ts';
import { folderWith } from '../support/cli.ts';

export const sha256 = (content) => `sha256:${createHash('sha256').update(content).digest('hex')}`;

/** A loopback server for one test. `requests` lists what it was asked. */
export async function serve(handle) {
  const requests = [];
  const server = createServer((request, response) => {
    requests.push({ url: request.url, authorization: request.headers.authorization });
    handle(request, response);
  });
  await new Promise((resolve) => server.listen(0, '127.0.0.1', resolve));
  onTestFinished(() => server.close().closeAllConnections());
  const host = `127.0.0.1:${server.address().port}`;
  return { host, url: `http://${host}`, requests };
}

/** A user with a home folder of these files, and so with a cache and logins of their own. */
export function userWith(files = {}, variables = {}) {
  const home = folderWith(files);
  const env = { PATH: `${home}/bin:${process.env.PATH}`, HOME: home, GIT_CONFIG_NOSYSTEM: '1', ...variables };
  const messages = [];
  const find = (fetch) => (resolver, params) =>
    lookUp(
      { 'p.yaml': caller(viaResolver(resolver, params)) },
      { env, fetch, onProgress: (message) => messages.push(message) },
    );
  return { home, env, messages, fetch: find(true), offline: find(false) };
}
