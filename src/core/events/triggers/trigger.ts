/** A trigger with its bindings, template and interceptors looked up. */
import { isUnknown } from '../../admission/presence.ts';
import { memoize } from '../../text/memoize.ts';
import type { Span } from '../../text/span.ts';
import {
  type Entry,
  entryOf,
  field,
  mapField,
  type MapNode,
  mapsField,
  scalarField,
  type ScalarNode,
  textField,
} from '../../yaml/nodes.ts';
import type { TriggersIndex } from './index.ts';
import type { TriggersResource } from './resources.ts';
import { INLINE_INTERCEPTORS } from './shapes.ts';

export interface BoundParam {
  readonly name: ScalarNode;
  readonly value: ScalarNode | undefined;
  /** The item of the trigger's `bindings` that brings it. */
  readonly binding: MapNode;
}

export interface Template {
  readonly spec: MapNode;
  readonly params: ReadonlyMap<string, { readonly name: ScalarNode; readonly default: ScalarNode | undefined }>;
  readonly resources: readonly MapNode[];
  /** It has the annotation `old-escape-quotes`. */
  readonly escapesQuotes: boolean;
}

export interface Interceptor {
  /** Nothing for a webhook. */
  readonly name: ScalarNode | undefined;
  readonly kind: 'Interceptor' | 'ClusterInterceptor';
  readonly params: readonly Entry[];
  readonly place: Span;
}

/** A name that none of the files defines. */
export interface Unfound {
  readonly kind: TriggersResource['kind'];
  readonly name: ScalarNode;
}

export interface Trigger {
  readonly name: string;
  readonly node: MapNode;
  /** The Trigger, or the EventListener that it stands in. */
  readonly holder: TriggersResource;
  readonly interceptors: readonly Interceptor[];
  readonly params: readonly BoundParam[];
  readonly areBindingsKnown: boolean;
  readonly template: Template | undefined;
  readonly unfound: readonly Unfound[];
}

export function templateOf(spec: MapNode, resource?: TriggersResource): Template {
  const params = mapsField(spec, 'params').flatMap((param) => {
    const name = scalarField(param, 'name');
    return name === undefined ? [] : [[name.text, { name, default: scalarField(param, 'default') }] as const];
  });
  const escapesQuotes =
    entryOf(mapField(resource?.metadata, 'annotations'), 'triggers.tekton.dev/old-escape-quotes') !== undefined;
  return { spec, params: new Map(params), resources: mapsField(spec, 'resourcetemplates'), escapesQuotes };
}

export function interceptorsOf(holder: MapNode | undefined): Interceptor[] {
  return mapsField(holder, 'interceptors').map((node) => {
    const inline = node.entries.find(({ key }) => INLINE_INTERCEPTORS.split(' ').includes(key.text));
    const ref = mapField(node, 'ref');
    const name = field(node, 'webhook') ? undefined : (inline?.key ?? scalarField(ref, 'name'));
    const listed = mapsField(node, 'params').flatMap((param) => {
      const [key, value] = [scalarField(param, 'name'), field(param, 'value')];
      return key && value ? { key, value } : [];
    });
    const kind = textField(ref, 'kind') === 'NamespacedInterceptor' ? 'Interceptor' : 'ClusterInterceptor';
    return { name, kind, params: inline?.value.kind === 'map' ? inline.value.entries : listed, place: name ?? node };
  });
}

function readTrigger(node: MapNode, holder: TriggersResource, index: TriggersIndex): Trigger {
  const unfound: Unfound[] = [];
  const find = (kind: Unfound['kind'], name: ScalarNode): TriggersResource | undefined => {
    const found = index.find(kind, name.text, holder);
    if (found === undefined) unfound.push({ kind, name });
    return found === 'doubtful' ? undefined : found;
  };
  const lists = mapsField(node, 'bindings').map((binding) => {
    const ref = scalarField(binding, 'ref');
    const found =
      ref &&
      find(textField(binding, 'kind') === 'ClusterTriggerBinding' ? 'ClusterTriggerBinding' : 'TriggerBinding', ref);
    if (
      ref !== undefined &&
      (found === undefined || found.decodingProblems.length > 0 || isUnknown(field(found.spec, 'params')))
    )
      return undefined;
    return (found === undefined ? [binding] : mapsField(found.spec, 'params')).flatMap((param) => {
      const name = scalarField(param, 'name');
      return name === undefined ? [] : { name, value: scalarField(param, 'value'), binding };
    });
  });
  const params = lists.flatMap((list) => list ?? []);
  const ref = scalarField(mapField(node, 'template'), 'ref');
  const referred = ref && find('TriggerTemplate', ref);
  const spec = ref === undefined ? mapField(mapField(node, 'template'), 'spec') : referred?.spec;
  return {
    name: (holder.kind === 'Trigger' ? undefined : textField(node, 'name')) ?? holder.name,
    node,
    holder,
    interceptors: interceptorsOf(node),
    params,
    areBindingsKnown:
      !lists.includes(undefined) && !isUnknown(field(node, 'bindings')) && !params.some(({ name }) => isUnknown(name)),
    template: spec && templateOf(spec, referred),
    unfound,
  };
}

/** Each Trigger, and each trigger that an EventListener spells out. */
export const triggersIn = memoize((index: TriggersIndex): Trigger[] =>
  index.all.flatMap((holder) => {
    const { kind, spec } = holder;
    const nodes = kind === 'Trigger' && spec ? [spec] : kind === 'EventListener' ? mapsField(spec, 'triggers') : [];
    return nodes
      .filter((node) => field(node, 'triggerRef') === undefined)
      .map((node) => readTrigger(node, holder, index));
  }),
);
