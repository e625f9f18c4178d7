/** Finds, before a run starts, the ConfigMaps and Secrets that its tasks need and none of the given files holds. */
import type { Snapshot } from '../../core/resolve/contents.ts';
import { field, flagField, mapsField, scalarField, type ScalarNode, type YamlNode } from '../../core/yaml/nodes.ts';
import { CONFIG_FIELDS, type ConfigKind, configsNamed } from '../pod/config-store.ts';
import { containerNodes, type UnmockedTask, volumeNodes } from './preflight.ts';

export interface MissingConfig {
  readonly kind: ConfigKind;
  readonly name: ScalarNode;
}

function nodesWithConfigRefs(task: UnmockedTask): (YamlNode | undefined)[] {
  const volumes = volumeNodes(task);
  const containers = containerNodes(task);
  return [
    ...volumes,
    ...volumes.flatMap((node) => mapsField(field(node, 'projected'), 'sources')),
    ...containers.flatMap((node) => mapsField(node, 'envFrom')),
    ...containers.flatMap((node) => mapsField(node, 'env')).map((variable) => field(variable, 'valueFrom')),
  ];
}

export function missingConfigs(tasks: readonly UnmockedTask[], { otherDocuments }: Snapshot): MissingConfig[] {
  const missing = new Map<string, MissingConfig>();
  for (const node of tasks.flatMap(nodesWithConfigRefs)) {
    for (const [kind, prefix] of CONFIG_FIELDS) {
      const ref = field(node, prefix) ?? field(node, `${prefix}Ref`) ?? field(node, `${prefix}KeyRef`);
      const name = scalarField(ref, 'secretName') ?? scalarField(ref, 'name');
      if (name === undefined || name.text.includes('$(') || flagField(ref, 'optional')) continue;
      if (configsNamed(otherDocuments, kind, name.text).length === 0)
        missing.set(`${kind} ${name.text}`, { kind, name });
    }
  }
  return [...missing.values()];
}
