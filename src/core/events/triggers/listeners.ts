/** The triggers that an EventListener hands a request to. */
import {
  itemsField,
  mapField,
  type MapNode,
  mapsField,
  scalarField,
  scalarsField,
  textField,
} from '../../yaml/nodes.ts';
import { mayShareNamespace, namespaceOf, type TriggersIndex } from './index.ts';
import type { TriggersResource } from './resources.ts';
import { type Interceptor, interceptorsOf, type Trigger, triggersIn, type Unfound } from './trigger.ts';

export interface Route {
  readonly listener: TriggersResource;
  /** Those of the group that selects it, which run before its own. */
  readonly before: readonly Interceptor[];
  readonly trigger: Trigger;
}

function hasLabels({ metadata }: TriggersResource, selector: MapNode | undefined): boolean {
  const labelled = (key: string): string | undefined => textField(mapField(metadata, 'labels'), key);
  const meets = (requirement: MapNode): boolean => {
    const [value, operator] = [labelled(textField(requirement, 'key') ?? ''), textField(requirement, 'operator')];
    const isListed = scalarsField(requirement, 'values').some(({ text }) => text === value);
    return operator === 'In' || operator === 'NotIn'
      ? isListed === (operator === 'In')
      : (value !== undefined) === (operator === 'Exists');
  };
  const wanted = mapField(selector, 'matchLabels')?.entries ?? [];
  return (
    wanted.every(({ key, value }) => value.kind === 'scalar' && labelled(key.text) === value.text) &&
    mapsField(selector, 'matchExpressions').every(meets)
  );
}

function selectedBy(selectors: MapNode | undefined, listener: TriggersResource, index: TriggersIndex): Trigger[] {
  const labels = mapField(selectors, 'labelSelector');
  const namespaces = scalarsField(mapField(selectors, 'namespaceSelector'), 'matchNames').map(({ text }) => text);
  const isInScope = (holder: TriggersResource): boolean => {
    const namespace = namespaceOf(holder);
    if (namespaces.length === 0) return labels !== undefined && mayShareNamespace(holder, listener);
    return namespace === undefined || namespaces.join() === '*' || namespaces.includes(namespace);
  };
  return triggersIn(index).filter(
    ({ holder }) => holder.kind === 'Trigger' && isInScope(holder) && hasLabels(holder, labels),
  );
}

export function routesOf(listener: TriggersResource, index: TriggersIndex): { routes: Route[]; unfound: Unfound[] } {
  const { spec } = listener;
  const unfound: Unfound[] = [];
  const listed = itemsField(spec, 'triggers').flatMap((node) => {
    const name = scalarField(node, 'triggerRef');
    const found = name && index.find('Trigger', name.text, listener);
    if (name !== undefined && found === undefined) unfound.push({ kind: 'Trigger', name });
    return triggersIn(index).filter((trigger) =>
      name === undefined ? trigger.node === node : trigger.holder === found,
    );
  });
  const grouped = mapsField(spec, 'triggerGroups').flatMap((group) =>
    selectedBy(mapField(group, 'triggerSelector'), listener, index).map((trigger) => ({
      listener,
      before: interceptorsOf(group),
      trigger,
    })),
  );
  return {
    routes: [
      ...[...listed, ...selectedBy(spec, listener, index)].map((trigger) => ({ listener, before: [], trigger })),
      ...grouped,
    ],
    unfound,
  };
}

export function routesIn(index: TriggersIndex): Route[] {
  return index.all
    .filter(({ kind }) => kind === 'EventListener')
    .flatMap((listener) => routesOf(listener, index).routes);
}
