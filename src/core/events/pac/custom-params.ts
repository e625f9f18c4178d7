/** The names that a Repository resource adds to Pipelines-as-Code's own. */
import { memoize } from '../../text/memoize.ts';
import { field, mapField, type MapNode, mapsField, textField } from '../../yaml/nodes.ts';

export interface CustomParams {
  /** A Repository is among the files, so no other name exists. */
  readonly areKnown: boolean;
  /** A value is not known if it comes from a Secret or depends on a filter. */
  readonly values: ReadonlyMap<string, string | undefined>;
}

function isRepository(document: MapNode): boolean {
  return (
    textField(document, 'kind') === 'Repository' &&
    textField(document, 'apiVersion')?.startsWith('pipelinesascode.tekton.dev/') === true
  );
}

/** With several Repositories, it is not known which is meant, so the names of all of them count. */
function customParamsOf(repositories: readonly MapNode[]): CustomParams {
  const specs = repositories.map((document) => mapField(document, 'spec'));
  const values = new Map<string, string | undefined>();
  for (const param of specs.flatMap((spec) => mapsField(spec, 'params'))) {
    const name = textField(param, 'name') ?? '';
    values.set(
      name,
      specs.length > 1 || values.has(name) || field(param, 'filter') ? undefined : textField(param, 'value'),
    );
  }
  // An incoming webhook's caller gives these.
  for (const hook of specs.flatMap((spec) => mapsField(spec, 'incoming'))) {
    const names = field(hook, 'params');
    for (const name of names?.kind === 'list' ? names.items : [])
      if (name.kind === 'scalar') values.set(name.text, undefined);
  }
  return { areKnown: specs.length > 0, values };
}

export const NO_CUSTOM_PARAMS = customParamsOf([]);
const kept = new WeakMap<MapNode, { readonly repositories: readonly MapNode[]; readonly params: CustomParams }>();

/** It gives the same object for as long as the Repositories stay the same. */
export const customParamsIn = memoize((documents: readonly MapNode[]): CustomParams => {
  const repositories = documents.filter(isRepository);
  const [first] = repositories;
  if (first === undefined) return NO_CUSTOM_PARAMS;
  const old = kept.get(first);
  if (
    old?.repositories.length === repositories.length &&
    old.repositories.every((each, at) => each === repositories[at])
  )
    return old.params;
  const params = customParamsOf(repositories);
  kept.set(first, { repositories, params });
  return params;
});
