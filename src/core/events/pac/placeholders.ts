/** Pipelines-as-Code's `{{ … }}`, which it fills in as text. */
import { matchesOf } from '../../text/matches.ts';
import type { Json } from '../../yaml/nodes.ts';
import { EventCel, EXTENSION_FUNCTIONS, parseEventCel, UNMODELLED_EXTENSIONS, type Variables } from '../cel.ts';
import type { RepositoryEvent } from '../event.ts';
import { sortedJson } from '../json.ts';
import type { CustomParams } from './custom-params.ts';
import { filesFor, MAP_TYPE } from './expression.ts';

const PLACEHOLDER = /\{\{([^}]{2,2000})\}\}/g;

export const STANDARD_NAMES = (
  'revision repo_url repo_owner repo_name sender source_branch target_branch source_url target_namespace event_type ' +
  'trigger_comment pull_request_labels git_tag git_auth_secret pull_request_number'
).split(' ');
/** In `{{ cel: … }}` these compile, and are empty. */
export const EMPTY_IN_CEL = ['event', 'event_title', 'target_url'];

export const PLACEHOLDER_CEL = new EventCel({
  variables: {
    ...Object.fromEntries([...STANDARD_NAMES, ...EMPTY_IN_CEL].map((name) => [name, 'string'])),
    ...Object.fromEntries(['body', 'headers', 'files', 'pac'].map((name) => [name, MAP_TYPE])),
  },
  hasExtensions: true,
  unmodelled: new RegExp(`^(?:${UNMODELLED_EXTENSIONS})$`),
  functions: EXTENSION_FUNCTIONS,
});

export interface Placeholder {
  readonly name: string;
  /** Given where the name is CEL. */
  readonly expression: string | undefined;
  readonly start: number;
  readonly end: number;
}

export function placeholdersIn(text: string): Placeholder[] {
  return (text.includes('{{') ? matchesOf(text, PLACEHOLDER) : []).map(({ 0: whole, 1: inside = '', index: start }) => {
    const name = inside.trim();
    const expression = /^(?:body|headers|files|cel:)/.test(name) ? name.replace(/^cel:\s*/, '') : undefined;
    return { name, expression, start, end: start + whole.length };
  });
}

/** A name that is there with no value is one that Pipelines-as-Code sets, and that the event as given does not tell. */
function valuesOf(event: RepositoryEvent, custom: CustomParams): Map<string, string | undefined> {
  const { branch, repository, providerType = '', comment = '' } = event;
  const short = (name: string | undefined): string | undefined => name?.replace(/^refs\/heads\//, '');
  const values = new Map(
    Object.entries({
      revision: event.revision,
      repo_url: event.url,
      repo_owner: repository?.replace(/\/[^/]*$/, '').toLowerCase(),
      repo_name: repository?.replace(/.*\//, '').toLowerCase(),
      sender: event.type === 'incoming' ? 'incoming' : event.sender?.toLowerCase(),
      source_branch: short(event.sourceBranch),
      target_branch: short(branch),
      source_url: event.sourceUrl,
      target_namespace: undefined,
      git_auth_secret: undefined,
      event_type: /^(?!on-|no-ops).*-comment$/.test(providerType) ? 'pull_request' : providerType,
      trigger_comment: comment.replace(/\r?\n/g, String.raw`\n`),
      pull_request_labels: event.labels?.join(String.raw`\n`),
      git_tag: branch && (/^refs\/tags\/(.*)/.exec(branch)?.[1] ?? ''),
      ...(event.type === 'pull_request' && { pull_request_number: event.number }),
    }),
  );
  // Once a Repository has params of its own, the standard ones that are empty are not set at all.
  for (const [name, value] of custom.values.size > 0 ? values : []) if (value === '') values.delete(name);
  for (const [name, value] of custom.values) values.set(name, value);
  // A command such as `/test mode=fast` replaces the value of a name that exists.
  for (const [, name = '', quoted, bare] of comment.startsWith('/')
    ? matchesOf(comment, /\b(\w+)=(?:"([^"]*)"|([^"'\s]+))/g)
    : [])
    if (values.has(name)) values.set(name, quoted ?? bare);
  return values;
}

function textOfValue(value: Json): string {
  return typeof value === 'string' ? value : value === null ? '' : sortedJson(value);
}

export class Filler {
  /** The placeholders that were left, because the event as given does not tell their values. */
  readonly open = new Set<string>();
  readonly #event: RepositoryEvent;
  readonly #values: ReadonlyMap<string, string | undefined>;

  constructor(event: RepositoryEvent, custom: CustomParams) {
    this.#event = event;
    this.#values = valuesOf(event, custom);
  }

  /** `keeps` says which offsets of the text to leave as they are. */
  fill(text: string, keeps: (offset: number) => boolean = () => false): string {
    let [filled, from] = ['', 0];
    for (const placeholder of placeholdersIn(text).filter(({ start }) => !keeps(start))) {
      filled +=
        text.slice(from, placeholder.start) +
        (this.#valueOf(placeholder) ?? text.slice(placeholder.start, placeholder.end));
      from = placeholder.end;
    }
    return filled + text.slice(from);
  }

  #valueOf({ name, expression }: Placeholder): string | undefined {
    if (expression === undefined) {
      if (this.#values.has(name) && this.#values.get(name) === undefined) this.open.add(name);
      return this.#values.get(name);
    }
    const isGeneral = name.startsWith('cel:');
    const root = PLACEHOLDER_CEL.problemIn(expression) === undefined ? parseEventCel(expression) : undefined;
    const answer =
      root &&
      PLACEHOLDER_CEL.verdictOn(root, (part) =>
        PLACEHOLDER_CEL.valueOf(part, this.#variablesFor(expression, filesFor(part, this.#event.changed))),
      );
    if (answer?.needs !== undefined) this.open.add(name);
    else if (answer?.value !== undefined) return textOfValue(answer.value);
    // An error leaves `{{ body.x }}` as it is, and empties `{{ cel: body.x }}`.
    return isGeneral && answer?.needs === undefined ? '' : undefined;
  }

  #variablesFor(expression: string, files: Json | undefined): Variables {
    const { body, headers } = this.#event;
    const values = [...this.#values];
    const known = values.flatMap(([name, value]) => (value === undefined ? [] : [[name, value] as const]));
    const asksForUnknown = values.some(([name, value]) => value === undefined && expression.includes(name));
    const bare = [...STANDARD_NAMES, ...EMPTY_IN_CEL].map(
      (name) => [name, this.#values.has(name) ? this.#values.get(name) : ''] as const,
    );
    return {
      ...Object.fromEntries(bare),
      body,
      headers: body && headers,
      files,
      pac: asksForUnknown ? undefined : Object.fromEntries(known),
    };
  }
}
