/** Puts what the user says of an event together with its payload. */
import { normalize } from '../files/paths.ts';
import { InputError } from '../text/input-error.ts';
import { LIMITS } from '../text/limits.ts';
import { type SourceFile, startOf } from '../text/span.ts';
import { type Json, toJson } from '../yaml/nodes.ts';
import { parseOneDocument } from '../yaml/parse-yaml.ts';
import type { GivenEvent, RepositoryEvent } from './event.ts';
import { canonicalHeader, isObject, type JsonObject, parseJson, sizeOf } from './json.ts';
import { eventHeaderOf, factsOfWebhook } from './webhook.ts';

const LONGEST_NAME = 4096;

function depthOf(value: Json, depth = 0): number {
  if (typeof value !== 'object' || value === null || depth > LIMITS.nesting) return depth;
  return Object.values(value).reduce((most: number, item) => Math.max(most, depthOf(item, depth + 1)), depth);
}

/** JSON, or YAML for a payload that is written by hand. The YAML reader also says where broken JSON goes wrong. */
function readPayload(file: SourceFile): JsonObject {
  const asYaml = (): Json => {
    const document = parseOneDocument(file);
    return document === undefined ? null : toJson(document);
  };
  const body = parseJson(file.text) ?? asYaml();
  const place = startOf(file);
  if (!isObject(body)) throw new InputError("a webhook's body must be a JSON object", { place });
  if (sizeOf(body) > LIMITS.payloadValues)
    throw new InputError(`the payload has more than ${LIMITS.payloadValues} values`, { place });
  if (depthOf(body) > LIMITS.nesting)
    throw new InputError(`the payload is nested more than ${LIMITS.nesting} levels deep`, { place });
  return body;
}

/** A provider gives a push its full name, and a pull request the short names of its branches. */
function asProviderNames(branch: string | undefined, type: RepositoryEvent['type']): string | undefined {
  if (type === 'pull_request') return branch?.replace(/^refs\/heads\//, '');
  return type === 'push' && branch?.startsWith('refs/') === false ? `refs/heads/${branch}` : branch;
}

export function readEvent(given: GivenEvent, payload: SourceFile | undefined): RepositoryEvent {
  if (given.type === undefined && payload === undefined)
    throw new InputError('an event needs its type, or a payload', { help: 'such as --event push --branch main' });
  const body = payload && readPayload(payload);
  const ownHeaders = Object.fromEntries(
    Object.entries(given.headers ?? {}).map(([name, value]) => [canonicalHeader(name), value]),
  );
  const namesEvent = Object.keys(ownHeaders).some((name) => /^X-(?:Git(?:hub|lab)-Event|Event-Key)$/.test(name));
  const headers = {
    ...(body && { 'Content-Type': 'application/json', ...(!namesEvent && eventHeaderOf(body)) }),
    ...ownHeaders,
  };
  const facts = body && given.type !== 'incoming' ? factsOfWebhook(body, headers) : {};
  const type = given.type ?? facts.type;
  if (given.comment !== undefined && type !== 'pull_request')
    throw new InputError('a comment is an event of a pull request', { help: 'give --event pull_request' });
  const branch = asProviderNames(given.branch, type) ?? facts.branch;
  const event: RepositoryEvent = {
    ...facts,
    type,
    ignoredBecause: given.type === undefined ? facts.ignoredBecause : undefined,
    branch,
    sourceBranch: type === 'pull_request' ? (given.sourceBranch ?? facts.sourceBranch) : branch,
    changed: given.changed === undefined ? facts.changed : { all: given.changed.map(normalize) },
    labels: given.labels ?? facts.labels ?? [],
    comment: given.comment ?? facts.comment,
    title: given.title ?? facts.title,
    commitMessage: (type === 'push' ? given.title : undefined) ?? facts.commitMessage,
    body,
    headers,
  };
  if ([event.branch ?? '', ...(event.changed?.all ?? [])].some(({ length }) => length > LONGEST_NAME))
    throw new InputError(`a branch or path of the event is longer than ${LONGEST_NAME} characters`);
  return event;
}
