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

export interface HubRequest {
  readonly resolver: 'hub';
  /** Of the list of the definition's versions. */
  readonly url: string;
  /** Artifact Hub, or the older Tekton Hub. */
  readonly type: 'artifact' | 'tekton';
  /** Left out for the newest. */
  readonly version: string | undefined;
  /** Pipelines-as-Code asks for a version as it is written, where the resolver reads it as a constraint. */
  readonly isExact: boolean;
}

export type RemoteRequest = GitRequest | HttpRequest | BundleRequest | HubRequest;

export const DIGEST = /^(?:sha256:[\da-f]{64}|sha512:[\da-f]{128})$/;
/** No user, host or path starts with a dash, which git or ssh could take for an option; `ext::` has no form here. */
const GIT_URL = /^(?:(?:https?|ssh|git):\/\/(?:\w[^\s/@]*@)?[\w[]|file:\/\/\/|\/|\w[\w.-]*@\w[\w.-]*:[\w/~])\P{Cc}*$/u;
const PATH_PART = /^\w[\w.-]*$/;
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

/** The two variables are those by which a cluster's resolver is told where its hubs are. */
function hubRequest({ kind: wanted, name, params }: Address, env: NodeJS.ProcessEnv): HubRequest {
  const isExact = params.get('client') === 'pipelines-as-code';
  const [kind, type] = [
    params.get('kind') || wanted.toLowerCase(),
    params.get('type') === 'tekton' ? 'tekton' : 'artifact',
  ] as const;
  if (isExact && !/^(?:default|artifacthub)$/.test(params.get('catalog') ?? 'default'))
    throw new FetchFailure("only the cluster's settings tell where that catalog is");
  const hub =
    params.get('url') || (type === 'tekton' ? env.TEKTON_HUB_API : env.ARTIFACT_HUB_API || 'https://artifacthub.io');
  if (!hub) throw new FetchFailure('Tekton Hub has no usual address, so TEKTON_HUB_API must give one');
  const usualCatalog = type === 'tekton' ? 'Tekton' : `tekton-catalog-${kind}s`;
  const catalog = required((!isExact && params.get('catalog')) || usualCatalog, 'catalog', PATH_PART);
  const [ownKind, ownName] = [required(kind, 'kind', PATH_PART), required(name, 'name', PATH_PART)];
  const path =
    type === 'tekton'
      ? `v1/resource/${catalog}/${ownKind}/${ownName}`
      : `api/v1/packages/tekton-${ownKind}/${catalog}/${ownName}`;
  const version =
    isExact && !params.has('version')
      ? undefined
      : required(params.get('version'), 'version', /^[\w<>=!~ ][\w.+<>=!~, -]*$/);
  return {
    resolver: 'hub',
    url: `${required(hub, 'url', /^https?:\/\/[^\s?#]+$/).replace(/\/$/, '')}/${path}`,
    type,
    version,
    isExact,
  };
}

export function requestFor(address: Address, env: NodeJS.ProcessEnv = {}): RemoteRequest {
  if (address.resolver === 'hub') return hubRequest(address, env);
  if (address.resolver === 'git') return gitRequest(address);
  return address.resolver === 'http' ? httpRequest(address) : bundleRequest(address);
}

/** What a pinned request gives can never change, so it is not fetched twice. */
export function isPinned(request: RemoteRequest): boolean {
  if (request.resolver === 'git') return /^(?:[\da-f]{40}|[\da-f]{64})$/.test(request.revision);
  if (request.resolver === 'hub') return false;
  return request.resolver === 'http' ? request.digest !== undefined : DIGEST.test(request.reference);
}

/** Stands for the file in messages, so it leaves out passwords and query strings, which may be tokens. */
export function labelOf(request: RemoteRequest): string {
  if (request.resolver === 'git') return `${withoutPassword(request.url)}@${request.revision}/${request.path}`;
  if (request.resolver === 'http') return withoutPassword(request.url).replace(/\?.*/, '');
  if (request.resolver === 'hub') return `${withoutPassword(request.url)}/${request.version ?? 'latest'}`;
  const { registry, repository, reference, name } = request;
  return `${registry}/${repository}${isPinned(request) ? '@' : ':'}${reference}/${name}`;
}
