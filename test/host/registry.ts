import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { gzipSync } from 'node:zlib';
import { onTestFinished } from 'vitest';
import { folderWith } from '../support/cli.ts';
import { sha256 } from './fetching.ts';

export const hasRegistry = spawnSync('docker-registry', ['--version']).status === 0;
const MANIFEST = 'application/vnd.oci.image.manifest.v1+json';
export const LOGIN = btoa('me:secret');
/** The same login, for the registry. */
const HTPASSWD = 'me:$2b$04$KOeFp0GqTigVx/aEcvjp2OyTdWHA1RcaKVay547fIiBjX9wFBnOj2\n';

export const archived = (text) =>
  gzipSync(execFileSync('tar', ['--format=pax', '-cf', '-', 'entry'], { cwd: folderWith({ entry: text }) }));
const descriptor = (mediaType, content) => ({ mediaType, digest: sha256(content), size: Buffer.byteLength(content) });
export const manifestOf = (layers) =>
  JSON.stringify({
    schemaVersion: 2,
    mediaType: MANIFEST,
    config: descriptor('application/vnd.oci.image.config.v1+json', '{}'),
    layers: Object.entries(layers).map(([name, content]) =>
      Object.assign(descriptor('application/vnd.oci.image.layer.v1.tar+gzip', content), {
        annotations: { 'dev.tekton.image.name': name, 'dev.tekton.image.kind': 'task' },
      }),
    ),
  });
export const authFile = (key, entry = { auth: LOGIN }) => JSON.stringify({ auths: { [key]: entry } });

export async function startRegistry(storage = folderWith(), certificate?) {
  const tls = certificate ? `, tls: {certificate: ${certificate.certPath}, key: ${certificate.keyPath}}` : '';
  const config = `version: 0.1\nstorage: {filesystem: {rootdirectory: ${storage}}}\nhttp: {addr: "127.0.0.1:0"${tls}}\nauth: {htpasswd: {realm: test, path: htpasswd}}`;
  const child = spawn('docker-registry', ['serve', 'config.yml'], {
    cwd: folderWith({ 'config.yml': config, htpasswd: HTPASSWD }),
    stdio: ['ignore', 'ignore', 'pipe'],
  });
  onTestFinished(() => void child.kill());
  let log = '';
  return new Promise<string>((resolve, reject) => {
    child.on('exit', () => reject(new Error(log)));
    child.stderr.on('data', (chunk) => {
      const host = /listening on (127\.0\.0\.1:\d+)/.exec((log += chunk))?.[1];
      if (host) resolve(host);
    });
  });
}

export async function push(host, layers) {
  const send = (method, url, body?, type = 'application/octet-stream') =>
    fetch(new URL(url, `http://${host}/v2/acme/tasks/`), {
      method,
      body,
      headers: { authorization: `Basic ${LOGIN}`, 'content-type': type },
    });
  const upload = async (blob) =>
    send('PUT', `${(await send('POST', 'blobs/uploads/')).headers.get('location')}&digest=${sha256(blob)}`, blob);
  await Promise.all(['{}', ...Object.values(layers)].map(upload));
  const manifest = manifestOf(layers);
  const index = JSON.stringify({ schemaVersion: 2, manifests: [descriptor(MANIFEST, manifest)] });
  await send('PUT', 'manifests/0.1', manifest, MANIFEST);
  await send('PUT', 'manifests/index', index, 'application/vnd.oci.image.index.v1+json');
  return sha256(manifest);
}
