/** The interceptors that come with Triggers: the params that they take, and what they do to a request. */
import { quote } from '../../text/wording.ts';
import { type MapNode, type ScalarNode, scalarsIn, textField, type YamlNode } from '../../yaml/nodes.ts';
import { spanWithin } from '../../yaml/scalar-span.ts';
import { parseEventCel, type Variables } from '../cel.ts';
import type { Decision, RepositoryEvent } from '../event.ts';
import { type JsonObject, listAt, withValue } from '../json.ts';
import type { Request } from './binding-values.ts';
import { INTERCEPTOR_CEL } from './cel-dialect.ts';
import type { Interceptor } from './trigger.ts';

export type ParamKind = YamlNode['kind'];

interface BuiltIn {
  readonly params: Readonly<Record<string, ParamKind>>;
  readonly eventHeader?: string;
  readonly signatureHeader?: string;
}

const OF_PROVIDER = { secretRef: 'map', eventTypes: 'list' } as const;
const BUILT_IN = new Map(
  Object.entries<BuiltIn>({
    github: {
      params: { ...OF_PROVIDER, addChangedFiles: 'map', githubOwners: 'map' },
      eventHeader: 'X-Github-Event',
      signatureHeader: 'X-Hub-Signature-256',
    },
    gitlab: { params: OF_PROVIDER, eventHeader: 'X-Gitlab-Event', signatureHeader: 'X-Gitlab-Token' },
    bitbucket: { params: OF_PROVIDER, eventHeader: 'X-Event-Key', signatureHeader: 'X-Hub-Signature' },
    slack: { params: { requestedFields: 'list' } },
    cel: { params: { filter: 'scalar', overlays: 'list' } },
  }),
);
export const BUILT_IN_NAMES = [...BUILT_IN.keys()];

export function builtInOf({ name, kind }: Interceptor): BuiltIn | undefined {
  return kind === 'ClusterInterceptor' ? BUILT_IN.get(name?.text ?? '') : undefined;
}

/** Names are read in any case. */
export function paramOf({ params }: Pick<Interceptor, 'params'>, name: string): YamlNode | undefined {
  return params.findLast(({ key }) => key.text.toLowerCase() === name.toLowerCase())?.value;
}

function scalarParam(holder: Pick<Interceptor, 'params'>, name: string): ScalarNode | undefined {
  const value = paramOf(holder, name);
  return value?.kind === 'scalar' && value.text !== '' ? value : undefined;
}

export function filterOf(interceptor: Interceptor): ScalarNode | undefined {
  return interceptor.name?.text === 'cel' ? scalarParam(interceptor, 'filter') : undefined;
}

export function overlaysOf(interceptor: Interceptor): { key: string; expression: ScalarNode }[] {
  const list = interceptor.name?.text === 'cel' ? paramOf(interceptor, 'overlays') : undefined;
  return (list?.kind === 'list' ? list.items : []).flatMap((item) => {
    const overlay = { params: item.kind === 'map' ? item.entries : [] };
    const expression = scalarParam(overlay, 'expression');
    return expression === undefined ? [] : { key: scalarParam(overlay, 'key')?.text ?? '', expression };
  });
}

export function isEnabled(interceptor: Interceptor, name: string): boolean {
  return interceptor.name?.text === 'github' && textField(paramOf(interceptor, name), 'enabled') === 'true';
}

/** A request on its way through the interceptors. */
export interface Passage {
  readonly request: Request;
  /** The first interceptor that stops it, or else the first that may. */
  readonly decision?: Decision;
  readonly notes: readonly string[];
}

function throughCel(interceptor: Interceptor, request: Request): Passage {
  const { body, header, extensions } = request;
  const variables: Variables = {
    body,
    extensions,
    header: header && Object.fromEntries(Object.entries(header).map(([name, value]) => [name, [value]])),
  };
  const [filter, overlays] = [filterOf(interceptor), overlaysOf(interceptor)];
  let doubt: Decision | undefined;
  let added: JsonObject | undefined = {};
  for (const { key, expression } of [...(filter ? [{ key: undefined, expression: filter }] : []), ...overlays]) {
    const subject = key === undefined ? 'the filter' : `the overlay ${quote(key)}`;
    const problem = INTERCEPTOR_CEL.problemIn(expression.text);
    const root = parseEventCel(expression.text);
    if (problem !== undefined)
      return {
        request,
        notes: [],
        decision: { matched: false, because: `${subject} does not compile: ${problem.message}`, place: expression },
      };
    const verdict = root && INTERCEPTOR_CEL.verdictOn(root, (part) => INTERCEPTOR_CEL.valueOf(part, variables));
    const { start = 0, end = expression.text.length } = verdict?.part ?? {};
    const [place, shown] = [
      spanWithin(expression, start, end),
      `in ${subject}, ${expression.text.slice(start, end).replace(/\s+/g, ' ')}`,
    ];
    if (verdict === undefined || verdict.needs !== undefined) {
      if (key === undefined)
        doubt = {
          matched: null,
          because: `${shown} depends on ${verdict?.needs ?? 'more than can be evaluated'}`,
          place,
        };
      else added = undefined;
    } else if (verdict.error !== undefined || (key === undefined && verdict.value !== true)) {
      const because = `${shown} ${verdict.error === undefined ? `is ${quote(verdict.value)}` : `fails: ${verdict.error}`}`;
      return { request, notes: [], decision: { matched: false, because, place } };
    } else if (key !== undefined) added &&= withValue(added, key.split('.'), verdict.value);
  }
  return {
    request: { ...request, extensions: extensions && added && { ...extensions, ...added } },
    decision: doubt,
    notes: [],
  };
}

function changedFilesFor(request: Request, { changed }: RepositoryEvent): string | undefined {
  if (request.header?.['X-Github-Event'] !== 'push') return changed?.all.join(',');
  const ofCommits = listAt(request.body, 'commits').flatMap((commit) =>
    ['added', 'modified', 'removed'].flatMap((key) => listAt(commit, key)),
  );
  return ofCommits.filter((path) => typeof path === 'string').join(',');
}

function throughProvider(
  interceptor: Interceptor,
  { eventHeader = '', signatureHeader = '' }: BuiltIn,
  request: Request,
  event: RepositoryEvent,
): Passage {
  const { place, name } = interceptor;
  const stop = (matched: false | null, because: string): Passage => ({
    request,
    notes: [],
    decision: { matched, because, place },
  });
  const [types, secret] = [paramOf(interceptor, 'eventTypes'), paramOf(interceptor, 'secretRef')];
  const actual = request.header?.[eventHeader] ?? '';
  if (types !== undefined && request.header === undefined)
    return stop(null, 'an earlier interceptor may have changed the headers');
  if (types !== undefined && !scalarsIn(types).some(({ text }) => text === actual))
    return stop(
      false,
      `the ${name?.text} interceptor takes ${
        scalarsIn(types)
          .map(({ text }) => text)
          .join(', ') || 'no event'
      }, and ${eventHeader} is ${actual === '' ? 'not set' : quote(actual)}`,
    );
  if (secret !== undefined && request.header?.[signatureHeader] === '')
    return stop(false, `the ${name?.text} interceptor needs the header ${signatureHeader}`);
  if (secret?.kind === 'map' && lacksKey(secret))
    return stop(false, `the secretRef of the ${name?.text} interceptor has no secretKey`);
  const notes = secret === undefined ? [] : [`the header ${signatureHeader} is taken to be there, and to be right`];
  if (isEnabled(interceptor, 'addChangedFiles')) {
    const files = changedFilesFor(request, event);
    const extensions =
      request.extensions && files !== undefined ? { ...request.extensions, changed_files: files } : undefined;
    return { request: /^(?:push|pull_request)$/.test(actual) ? { ...request, extensions } : request, notes };
  }
  const asksOwners = isEnabled(interceptor, 'githubOwners') && /^(?:issue_comment|pull_request)$/.test(actual);
  return asksOwners ? stop(null, 'it depends on whether the sender is an owner') : { request, notes };
}

export function lacksKey(secret: MapNode): boolean {
  return scalarParam({ params: secret.entries }, 'secretKey') === undefined;
}

/** A param whose value is of another kind than the interceptor takes, so that it stops every request. */
export function illTypedParam(
  interceptor: Interceptor,
): { name: string; kind: ParamKind; value: YamlNode } | undefined {
  return Object.entries(builtInOf(interceptor)?.params ?? {}).flatMap(([name, kind]) => {
    const value = paramOf(interceptor, name);
    const isRight =
      value === undefined || (value.kind === kind && (value.kind !== 'scalar' || typeof value.value === 'string'));
    return isRight || (value.kind === 'scalar' && (value.value === null || value.text.includes('{{')))
      ? []
      : { name, kind, value };
  })[0];
}

function throughOne(interceptor: Interceptor, request: Request, event: RepositoryEvent): Passage {
  const { name, place } = interceptor;
  const [builtIn, illTyped] = [builtInOf(interceptor), illTypedParam(interceptor)];
  if (illTyped !== undefined)
    return {
      request,
      notes: [],
      decision: { matched: false, because: `the interceptor cannot read its ${illTyped.name}`, place: illTyped.value },
    };
  if (builtIn?.eventHeader !== undefined) return throughProvider(interceptor, builtIn, request, event);
  if (builtIn !== undefined && name?.text === 'cel') return throughCel(interceptor, request);
  // A webhook can replace the whole request, and any other interceptor only add extensions.
  const decision = {
    matched: null,
    because: `it depends on ${name === undefined ? 'a webhook interceptor' : `the interceptor ${quote(name.text)}`}`,
    place,
  };
  return { request: name === undefined ? {} : { ...request, extensions: undefined }, decision, notes: [] };
}

export function throughInterceptors(
  interceptors: readonly Interceptor[],
  start: Passage,
  event: RepositoryEvent,
): Passage {
  return interceptors.reduce((before, interceptor) => {
    if (before.decision?.matched === false) return before;
    const { request, decision, notes } = throughOne(interceptor, before.request, event);
    return {
      request,
      decision: decision?.matched === false ? decision : (before.decision ?? decision),
      notes: [...before.notes, ...notes],
    };
  }, start);
}
