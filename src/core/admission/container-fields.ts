/** Which of a container's fields each check of references looks at. */
import type { MapNode, ScalarNode, YamlNode } from '../yaml/nodes.ts';
import { checkParamUse, type ParamScope, type Slot } from './param-use.ts';
import type { Review } from './review.ts';

/** A scalar that holds a `$(`, with the path of its field, such as `env.value`. */
export interface ReferringField {
  readonly path: string;
  readonly node: ScalarNode;
}

function collect(node: YamlNode, path: string, found: ReferringField[]): void {
  if (node.kind === 'list') for (const item of node.items) collect(item, path, found);
  else if (node.kind === 'map')
    for (const { key, value } of node.entries) collect(value, path === '' ? key.text : `${path}.${key.text}`, found);
  else if (node.text.includes('$(')) found.push({ path, node });
}

export function referringFields(container: MapNode): ReferringField[] {
  const found: ReferringField[] = [];
  collect(container, '', found);
  return found;
}

export const STEP_ACTION_SLOTS = new Map<string, Slot>([
  ['image', 'text'],
  ['command', 'item'],
  ['args', 'item'],
  ['env.value', 'text'],
  ['volumeMounts.name', 'text'],
]);

export const STEP_SLOTS = new Map<string, Slot>([
  ...STEP_ACTION_SLOTS,
  ['script', 'text'],
  ['workingDir', 'text'],
  ['volumeMounts.mountPath', 'text'],
  ['volumeMounts.subPath', 'text'],
  ['onError', 'untyped'],
]);

/** The fields that are fixed when the pod is created, which is before any step has produced anything. */
export const POD_FIELDS = new Set([
  'image',
  'imagePullPolicy',
  'workingDir',
  'envFrom.prefix',
  'envFrom.configMapRef.name',
  'envFrom.secretRef.name',
  'volumeMounts.name',
  'volumeMounts.mountPath',
  'volumeMounts.subPath',
  'volumeDevices.name',
  'volumeDevices.devicePath',
]);

export const RUN_TIME_FIELDS = new Set(['script', 'command', 'args', 'env.value']);

export function checkContainerParams(
  review: Review,
  fields: readonly ReferringField[],
  slots: ReadonlyMap<string, Slot>,
  scope: ParamScope,
): void {
  for (const { path, node } of fields) {
    const slot = slots.get(path);
    // In an untyped field only the names are checked, which needs a table of visible params.
    if (slot !== undefined && (slot !== 'untyped' || scope.visible.length > 0))
      checkParamUse(review, node, slot, scope);
  }
}
