/** What Tekton's five resolvers require of a reference's params. */
import type { Param, ResourceRef } from '../tekton/model.ts';
import { memoize } from '../text/memoize.ts';
import type { Span } from '../text/span.ts';
import { closest } from '../text/suggest.ts';
import { quote, quotedList } from '../text/wording.ts';
import { field, scalarField } from '../yaml/nodes.ts';
import { isTemplated } from '../yaml/templates.ts';
import { isVariable } from './address.ts';

export interface ResolverFault {
  /** `stock`: a cluster's settings can make up for it. `none`: the resolver goes on, but not as it was meant to. */
  readonly refusedBy: 'all' | 'stock' | 'none';
  readonly message: string;
  readonly place: Span;
  readonly help?: string;
  /** The setting that could make up for it is one that hardly any cluster has. */
  readonly isUnlikelySetting?: boolean;
  /** The param that stands where another was meant, and that other's name. */
  readonly misspelt?: { readonly param: Param; readonly meant: string };
}

interface Resolver {
  readonly params: readonly string[];
  readonly required: readonly string[];
  readonly neverEmpty?: readonly string[];
  /** What people write for a param, by that param. */
  readonly mistakenFor: Readonly<Record<string, RegExp>>;
  readonly choices: Readonly<Record<string, readonly string[]>>;
}

const RESOLVERS = new Map(
  Object.entries<Resolver>({
    git: {
      params:
        'url repo org revision pathInRepo token tokenKey gitToken gitTokenKey scmType serverURL configKey cache'.split(
          ' ',
        ),
      required: ['pathInRepo'],
      mistakenFor: {
        pathInRepo: /^(?:path|file|file-?path|path[-_]in[-_]repo)$/i,
        revision: /^(?:branch|ref|commit|tag|rev)$/i,
        url: /^(?:repo-?url|git-?url|repository)$/i,
      },
      choices: {},
    },
    bundles: {
      params: 'bundle name kind secret serviceAccount cache'.split(' '),
      required: ['bundle', 'name'],
      neverEmpty: ['bundle', 'name'],
      mistakenFor: { bundle: /^(?:image|url|ref)$/i, name: /^(?:task|pipeline)(?:-?name)?$/i },
      choices: {},
    },
    hub: {
      params: 'name version kind catalog type url'.split(' '),
      required: ['name', 'version'],
      neverEmpty: ['kind'],
      mistakenFor: { version: /^(?:tag|revision)$/i, name: /^(?:task|pipeline)(?:-?name)?$/i },
      choices: { kind: ['task', 'pipeline', 'stepaction'], type: ['artifact', 'tekton'] },
    },
    http: {
      params: 'url digest http-username http-password-secret http-password-secret-key'.split(' '),
      required: ['url'],
      mistakenFor: { url: /^(?:uri|path|address)$/i },
      choices: {},
    },
    cluster: {
      params: 'name namespace kind cache'.split(' '),
      required: ['name'],
      neverEmpty: ['name', 'namespace'],
      mistakenFor: { name: /^(?:task|pipeline)(?:-?name)?$/i, namespace: /^ns$/i },
      choices: { kind: ['task', 'pipeline', 'stepaction'] },
    },
  }),
);

const KINDS: Readonly<Record<string, string>> = { taskRef: 'task', pipelineRef: 'pipeline', ref: 'stepaction' };

class Call {
  readonly faults: ResolverFault[] = [];
  readonly #ref: ResourceRef;
  readonly #resolver: Resolver;
  readonly #whole: Span;

  constructor(ref: ResourceRef, resolver: Resolver) {
    this.#ref = ref;
    this.#resolver = resolver;
    this.#whole = scalarField(ref.node, 'resolver') ?? ref.node;
  }

  param(name: string): Param | undefined {
    return this.#ref.params.findLast((param) => param.name === name);
  }

  /** Nothing, unless the value is written out. */
  textOf(name: string): string | undefined {
    const value = this.param(name)?.value;
    return value?.type === 'string' && !isVariable(value.node.text) ? value.node.text : undefined;
  }

  #standIn(meant: string): Param | undefined {
    const { params, mistakenFor } = this.#resolver;
    return this.#ref.params.find(
      ({ name }) =>
        !params.includes(name) && (mistakenFor[meant]?.test(name) === true || closest(name, params) === meant),
    );
  }

  /** `setting` is the resolver's setting that can stand in for the param. */
  require(name: string, setting?: string, because = ''): void {
    if (this.param(name) !== undefined) return;
    const param = this.#standIn(name);
    const unless = setting === undefined ? '' : `, unless the cluster sets ${setting}`;
    this.faults.push({
      refusedBy: setting === undefined ? 'all' : 'stock',
      message: `the ${this.#ref.resolver} resolver needs the param ${quote(name)}${because}${unless}`,
      place: param?.nameNode ?? this.#whole,
      help: param ? `write ${quote(name)} for ${quote(param.name)}` : `add ${quote(name)} to the params`,
      misspelt: param && { param, meant: name },
    });
  }

  /** These resolvers fetch by their `kind` param, which on a stock cluster is a Task whatever refers to it. */
  checkKind(): void {
    const { key, resolver, apiVersion } = this.#ref;
    const [wanted, given] = [KINDS[key], this.textOf('kind')?.toLowerCase()];
    if (wanted === undefined || apiVersion) return;
    const isOther = given !== wanted && Object.values(KINDS).includes(given ?? '');
    if (isOther && this.faults.length === 0)
      this.refuse('kind', `fetches a ${given}, and ${quote(key)} takes a ${wanted}`, `write ${quote(wanted)}`);
    if (this.param('kind') !== undefined || wanted === 'task') return;
    this.faults.push({
      refusedBy: 'stock',
      isUnlikelySetting: true,
      message: `the ${resolver} resolver looks for a task, and not for a ${wanted}, unless the cluster changes default-kind`,
      place: this.#whole,
      help: `add "kind" to the params, with the value ${quote(wanted)}`,
    });
  }

  refuse(name: string, message: string, help?: string): void {
    const place = this.param(name)?.value.node ?? this.#whole;
    this.faults.push({ refusedBy: 'all', message: `the ${this.#ref.resolver} resolver ${message}`, place, help });
  }

  /** A resolver passes over a param that it does not know, and uses its default for the one that was meant. */
  findIgnored(): void {
    for (const meant of this.#resolver.params) {
      const param = this.param(meant) === undefined ? this.#standIn(meant) : undefined;
      if (param === undefined || this.faults.some(({ misspelt }) => misspelt?.param === param)) continue;
      this.faults.push({
        refusedBy: 'none',
        message: `the ${this.#ref.resolver} resolver ignores the param ${quote(param.name)}, and uses its default for ${quote(meant)}`,
        place: param.nameNode,
        help: `write ${quote(meant)} for ${quote(param.name)}`,
        misspelt: { param, meant },
      });
    }
  }
}

function checkGit(call: Call): void {
  if (call.textOf('url') && call.textOf('repo')) call.refuse('repo', 'takes "url" or "repo", and not both');
  else if (/:\/\/|^git@/.test(call.textOf('repo') ?? ''))
    call.refuse('repo', 'takes only a name as "repo"', 'write "url" for "repo"');
  else if (call.textOf('repo')) call.require('org', 'default-org', ' beside "repo"');
  if (!/^(?:\/|[^@]+@[^:]|(?:git|ssh|ftps?|https?):\/\/)/.test(call.textOf('url') || '/'))
    call.refuse('url', 'takes only a URL with its scheme, a path, or the form user@host:path');
  if (call.textOf('pathInRepo')?.split('/').includes('..') === true)
    call.refuse('pathInRepo', 'takes no ".." in a path', "write the path from the repository's root");
}

function checkHttp(call: Call): void {
  if (!/^https?:\/\//i.test(call.textOf('url') ?? 'http://'))
    call.refuse('url', 'takes only a URL that starts with http:// or https://');
  if (call.param('http-username')) call.require('http-password-secret', undefined, ' beside "http-username"');
  if (call.param('http-password-secret')) call.require('http-username', undefined, ' beside "http-password-secret"');
}

/** A cluster can have resolvers of its own, so only a name that differs in its case or a last "s" is taken for a slip. */
function misspeltResolver({ resolver = '', node }: ResourceRef): ResolverFault[] {
  const stem = (name: string): string => name.toLowerCase().replace(/s$/, '');
  const meant = [...RESOLVERS.keys()].find((name) => stem(name) === stem(resolver));
  if (meant === undefined) return [];
  const message = `the run waits for a resolver named ${quote(resolver)}, which a stock cluster does not have`;
  const place = scalarField(node, 'resolver') ?? node;
  return [{ refusedBy: 'stock', isUnlikelySetting: true, message, place, help: `did you mean ${quote(meant)}?` }];
}

/** Nothing for another resolver, or for params that a template gives. */
export const resolverFaultsOf = memoize((ref: ResourceRef): readonly ResolverFault[] => {
  const resolver = RESOLVERS.get(ref.resolver ?? '');
  if (resolver === undefined) return misspeltResolver(ref);
  const list = field(ref.node, 'params');
  const isReadable =
    (list === undefined || (list.kind === 'list' && list.items.length === ref.params.length)) &&
    ref.params.every(({ name }) => name !== '' && !isTemplated(name));
  // A `name` beside a resolver is the short form, which has no params.
  if (!isReadable || ref.name?.text) return [];
  const call = new Call(ref, resolver);
  for (const name of resolver.required) call.require(name);
  for (const name of resolver.neverEmpty?.filter((each) => call.textOf(each) === '') ?? [])
    call.refuse(name, `takes no empty ${quote(name)}`);
  for (const [name, choices] of Object.entries(resolver.choices)) {
    const text = call.textOf(name);
    if (text && !choices.includes(text))
      call.refuse(name, `takes no ${name} ${quote(text)}`, `write ${quotedList(choices, 'or')}`);
  }
  if (ref.resolver === 'git') checkGit(call);
  if (ref.resolver === 'http') checkHttp(call);
  if (ref.resolver === 'cluster') call.require('namespace', 'default-namespace');
  if (ref.resolver === 'hub' && call.textOf('kind') === 'stepaction' && !call.param('type'))
    call.require('catalog', 'default-type to tekton', ' for a StepAction');
  call.findIgnored();
  if (resolver.params.includes('kind')) call.checkKind();
  return call.faults;
});

/** Why every cluster refuses this reference, if it does. */
export function refusalOf(ref: ResourceRef | undefined): ResolverFault | undefined {
  return ref?.resolver === undefined ? undefined : resolverFaultsOf(ref).find(({ refusedBy }) => refusedBy === 'all');
}

/** Those that it needs come first. */
export function paramsOfResolver(name: string | undefined): string[] {
  const { required = [], params = [] } = RESOLVERS.get(name ?? '') ?? {};
  return [...new Set([...required, ...params])];
}
