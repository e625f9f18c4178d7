/** Checks what a reference asks for, before any of it reaches git or a URL. */
import { posix } from 'node:path';
import { type Address, isVariable } from '../../core/resolve/address.ts';
import { quote } from '../../core/text/wording.ts';
import { FetchFailure } from './fetch-failure.ts';

export interface GitRequest {
  readonly resolver: 'git';
  readonly url: string;
  readonly revision: string;
  readonly path: string;
}

export interface HttpRequest {
  readonly resolver: 'http';
  readonly url: string;
  readonly digest: string | undefined;
}

export interface BundleRequest {
  readonly resolver: 'bundles';
  readonly registry: string;
  readonly repository: string;
  /** A digest, or else a tag. */
  readonly reference: string;
  readonly kind: string;
  readonly name: string;
}

export type RemoteRequest = GitRequest | HttpRequest | BundleRequest;

export const DIGEST = /^(?:sha256:[\da-f]{64}|sha512:[\da-f]{128})$/;
/** No user, host or path starts with a dash, which git or ssh could take for an option; `ext::` has no form here. */
const GIT_URL = /^(?:(?:https?|ssh|git):\/\/(?:\w[^\s/@]*@)?[\w[]|file:\/\/\/|\/|\w[\w.-]*@\w[\w.-]*:[\w/~])\P{Cc}*$/u;
const REVISION = /^\w[\w./@+-]*$/;
const IMAGE =
  /^(?:([\w.-]+(?::\d+)?|\[[\da-f:]+\](?::\d+)?)\/)?([a-z\d][a-z\d._-]*(?:\/[a-z\d][a-z\d._-]*)*)(?::(\w[\w.-]*))?(?:@(.+))?$/;

function required(value: string | undefined, param: string, form: RegExp): string {
  if (!value) throw new FetchFailure(`the reference has no ${param}`);
  if (isVariable(value)) throw new FetchFailure(`its ${param} is filled in later`);
  if (!form.test(value)) throw new FetchFailure(`its ${param} cannot be ${quote(withoutPassword(value))}`);
  return value;
}

function withoutPassword(url: string): string {
  return url.replace(/^(https?:\/\/)[^/]*@/, '$1').replace(/^(\w+:\/\/[^/:]*):[^/]*@/, '$1@');
}

function gitRequest({ params }: Address): GitRequest {
  const [server, org, repo] = ['serverURL', 'org', 'repo'].map((key) => params.get(key));
  const url = params.get('url') || (server && org && repo && `${server.replace(/\/$/, '')}/${org}/${repo}`);
  if (!url) throw new FetchFailure("only the cluster's settings tell which server has its repository");
  const path = required(params.get('pathInRepo'), 'pathInRepo', /^\P{Cc}+$/u);
  return {
    resolver: 'git',
    url: required(url, 'url', GIT_URL),
    revision: required(params.get('revision') || 'main', 'revision', REVISION),
    path: posix.join('/', path).slice(1),
  };
}

function httpRequest({ params }: Address): HttpRequest {
  const digest = params.get('digest');
  return {
    resolver: 'http',
    url: required(params.get('url'), 'url', /^https?:\/\/\S+$/),
    digest: digest ? required(digest.toLowerCase(), 'digest', DIGEST) : undefined,
  };
}

function bundleRequest({ kind, name, params }: Address): BundleRequest {
  const [, first, rest = '', tag, digest] = IMAGE.exec(required(params.get('bundle'), 'bundle', IMAGE)) ?? [];
  const hasHost = first !== undefined && (first === 'localhost' || /[.:]/.test(first));
  const registry = hasHost && first !== 'index.docker.io' ? first : 'docker.io';
  const path = hasHost || first === undefined ? rest : `${first}/${rest}`;
  return {
    resolver: 'bundles',
    registry,
    repository: registry === 'docker.io' && !path.includes('/') ? `library/${path}` : path,
    reference: digest === undefined ? (tag ?? 'latest') : required(digest, 'digest', DIGEST),
    kind: (params.get('kind') || kind).toLowerCase(),
    name: required(name, 'name', /^\S+$/),
  };
}

export function requestFor(address: Address): RemoteRequest {
  if (address.resolver === 'git') return gitRequest(address);
  return address.resolver === 'http' ? httpRequest(address) : bundleRequest(address);
}

/** What a pinned request gives can never change, so it is not fetched twice. */
export function isPinned(request: RemoteRequest): boolean {
  if (request.resolver === 'git') return /^(?:[\da-f]{40}|[\da-f]{64})$/.test(request.revision);
  return request.resolver === 'http' ? request.digest !== undefined : DIGEST.test(request.reference);
}

/** Stands for the file in messages, so it leaves out passwords and query strings, which may be tokens. */
export function labelOf(request: RemoteRequest): string {
  if (request.resolver === 'git') return `${withoutPassword(request.url)}@${request.revision}/${request.path}`;
  if (request.resolver === 'http') return withoutPassword(request.url).replace(/\?.*/, '');
  const { registry, repository, reference, name } = request;
  return `${registry}/${repository}${isPinned(request) ? '@' : ':'}${reference}/${name}`;
}
