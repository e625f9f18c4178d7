import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { createServer } from 'node:http';
import { createServer as createSecureServer } from 'node:https';
import { buffer } from 'node:stream/consumers';
import { onTestFinished } from 'vitest';
import { caller, lookUp, viaResolver } from '../core/resolve/lookups.ts';
import { folderWith } from '../support/cli.ts';
import { gitIn } from '../support/git.ts';

export const sha256 = (content) => `sha256:${createHash('sha256').update(content).digest('hex')}`;

/** A loopback server for one test, with TLS if it is given a certificate. `requests` lists what it was asked. */
export async function serve(handle, { address = '127.0.0.1', certificate = null } = {}) {
  const requests = [];
  const listener = (request, response) => {
    requests.push({ url: request.url, authorization: request.headers.authorization });
    handle(request, response);
  };
  const server = certificate ? createSecureServer(certificate, listener) : createServer(listener);
  await new Promise((resolve) => server.listen(0, address, resolve));
  onTestFinished(() => server.close().closeAllConnections());
  const host = `${address}:${server.address().port}`;
  return { host, url: `${certificate ? 'https' : 'http'}://${host}`, requests };
}

/** Answers as a git server does, with git's own program for that, for a repository of these files. */
export function gitHandler(files) {
  const root = folderWith(files);
  gitIn(root)('init', 'add .', 'commit -m first', 'config uploadpack.allowFilter true');
  return async (request, response) => {
    const { pathname, search } = new URL(request.url, 'http://any');
    const env = {
      PATH: process.env.PATH,
      GIT_PROJECT_ROOT: root,
      GIT_HTTP_EXPORT_ALL: '1',
      GIT_PROTOCOL: request.headers['git-protocol'],
      PATH_INFO: pathname,
      QUERY_STRING: search.slice(1),
      REQUEST_METHOD: request.method,
      CONTENT_TYPE: request.headers['content-type'],
    };
    const answer = execFileSync('git', ['http-backend'], { env, input: await buffer(request), stdio: 'pipe' });
    const end = answer.indexOf('\r\n\r\n');
    const headers = answer
      .toString('latin1', 0, end)
      .split('\r\n')
      .map((line) => line.split(': '));
    response.writeHead(200, Object.fromEntries(headers)).end(answer.subarray(end + 4));
  };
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
