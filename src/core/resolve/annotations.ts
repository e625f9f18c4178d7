/** Pipelines-as-Code inlines the Tasks and the Pipeline that a run's annotations list, ahead of any others. */
import { memoize } from '../text/memoize.ts';
import { mapField, type MapNode } from '../yaml/nodes.ts';
import type { Address } from './address.ts';

const ANNOTATION = /^pipelinesascode\.tekton\.dev\/(task|pipeline)(?:-\d+)?$/;
/** `NAME`, `NAME:VERSION`, or either after `CATALOG://`. */
const HUB_ENTRY = /^(?:([\w-]+):\/\/)?([^/:]+)(?::([^/:]+))?$/;

/** A path in the repository, or what a resolver would be asked for. */
export type AnnotatedSource =
  | { readonly kind: 'Task' | 'Pipeline'; readonly path: string; readonly address?: undefined }
  | { readonly kind: 'Task' | 'Pipeline'; readonly path?: undefined; readonly address: Address };

export function sourceOf(kind: 'Task' | 'Pipeline', entry: string): AnnotatedSource {
  if (/^https?:\/\//.test(entry))
    return { kind, address: { kind, resolver: 'http', name: undefined, params: new Map([['url', entry]]) } };
  const [, catalog, name, version] = (/\.ya?ml$/.test(entry) ? null : HUB_ENTRY.exec(entry)) ?? [];
  if (name === undefined) return { kind, path: entry };
  const params = new Map([['client', 'pipelines-as-code']]);
  if (catalog !== undefined) params.set('catalog', catalog);
  if (version !== undefined) params.set('version', version);
  return { kind, address: { kind, resolver: 'hub', name, params } };
}

export const annotatedSources = memoize((metadata: MapNode): AnnotatedSource[] =>
  (mapField(metadata, 'annotations')?.entries ?? []).flatMap(({ key, value }) => {
    const [, kind] = ANNOTATION.exec(key.text) ?? [];
    if (kind === undefined || value.kind !== 'scalar') return [];
    return value.text
      .split(/[[\],]/)
      .map((entry) => entry.trim())
      .filter((entry) => entry !== '')
      .map((entry) => sourceOf(kind === 'task' ? 'Task' : 'Pipeline', entry));
  }),
);

/** The name that an entry most likely defines, for when it cannot be opened. */
export function likelyName({ path, address }: AnnotatedSource): string | undefined {
  return address?.name ?? /([^/]+)\.ya?ml(?:\?.*)?$/.exec(path ?? address.params.get('url') ?? '')?.[1];
}
