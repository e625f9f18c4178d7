import {
  field,
  itemsField,
  mapField,
  type MapNode,
  mapsField,
  scalarAt,
  scalarField,
  textField,
  type YamlNode,
} from '../yaml/nodes.ts';
import type { PipelineRunSpec, Resource, TaskRunSpec } from './model.ts';
import { emptyMapAt, readNamed, readParams, readRef, readResultOverrides } from './read-parts.ts';
import { readPipelineSpec } from './read-pipeline.ts';
import { readStepActionSpec, readTaskSpec } from './read-task.ts';
import { type Receiver, TEKTON } from './receiver.ts';

function readRunSpec(node: MapNode): Pick<TaskRunSpec, 'node' | 'params' | 'workspaces'> {
  return {
    node,
    params: readParams(node),
    workspaces: mapsField(node, 'workspaces').map((binding) => readNamed(binding)),
  };
}

function readPipelineRunSpec(node: MapNode): PipelineRunSpec {
  const pipelineSpec = mapField(node, 'pipelineSpec');
  return {
    ...readRunSpec(node),
    pipelineRef: readRef(node, 'pipelineRef'),
    pipelineSpec: pipelineSpec && readPipelineSpec(pipelineSpec),
    taskRunSpecs: mapsField(node, 'taskRunSpecs').map((entry) =>
      Object.assign(readNamed(entry, 'pipelineTaskName'), { results: readResultOverrides(entry) }),
    ),
  };
}

function readTaskRunSpec(node: MapNode): TaskRunSpec {
  const taskSpec = mapField(node, 'taskSpec');
  return {
    ...readRunSpec(node),
    taskRef: readRef(node, 'taskRef'),
    taskSpec: taskSpec && readTaskSpec(taskSpec),
    results: readResultOverrides(node),
  };
}

function versionOf(node: MapNode): Resource['version'] | undefined {
  const apiVersion = textField(node, 'apiVersion');
  if (apiVersion === 'tekton.dev/v1') return 'v1';
  if (apiVersion === 'tekton.dev/v1beta1') return 'v1beta1';
  return apiVersion === 'tekton.dev/v1alpha1' && textField(node, 'kind') === 'StepAction' ? 'v1alpha1' : undefined;
}

/** The resource that a document holds, if it is one of the five kinds. */
export function readResource(node: MapNode, partial: boolean, ofFile: Receiver = TEKTON): Resource | undefined {
  const version = versionOf(node);
  const kindNode = scalarField(node, 'kind');
  if (version === undefined || kindNode === undefined) return undefined;
  const metadata = mapField(node, 'metadata');
  const nameNode = scalarField(metadata, 'name') ?? scalarField(metadata, 'generateName') ?? scalarAt(kindNode, '');
  const kind = kindNode.text;
  // Pipelines-as-Code passes over these two kinds, so they can only reach a cluster as they are.
  const isPassedOver = ofFile.name === 'pipelines-as-code' && (kind === 'TaskRun' || kind === 'StepAction');
  const receiver: Receiver = isPassedOver ? { ...ofFile, name: 'tekton' } : ofFile;
  const common = { name: nameNode.text, nameNode, node, version, file: node.file, metadata, partial, receiver };
  const spec = mapField(node, 'spec') ?? emptyMapAt(kindNode);
  switch (kind) {
    case 'Pipeline':
      return { ...common, kind, spec: readPipelineSpec(spec) };
    case 'PipelineRun':
      return { ...common, kind, spec: readPipelineRunSpec(spec) };
    case 'Task':
      return { ...common, kind, spec: readTaskSpec(spec) };
    case 'TaskRun':
      return { ...common, kind, spec: readTaskRunSpec(spec) };
    case 'StepAction':
      return { ...common, kind, spec: readStepActionSpec(spec) };
    default:
      return undefined;
  }
}

function isMap(node: YamlNode): node is MapNode {
  return node.kind === 'map';
}

export function isOfTriggers(document: YamlNode): boolean {
  return textField(document, 'apiVersion')?.startsWith('triggers.tekton.dev/') === true;
}

/** IBM Cloud has these kinds in the group `tekton.dev`. A cluster has them only in `triggers.tekton.dev`. */
export function isTriggerKindInTektonGroup(document: YamlNode): boolean {
  const kind = textField(document, 'kind') ?? '';
  const isTriggerKind = ['TriggerTemplate', 'TriggerBinding', 'EventListener'].includes(kind);
  return isTriggerKind && textField(document, 'apiVersion')?.startsWith('tekton.dev/') === true;
}

/** A document, or what it wraps: a List's items, or the runs of a TriggerTemplate wherever that is embedded. */
export function unwrapDocument(document: YamlNode): MapNode[] {
  // A bare list of resources, such as `jq .items` makes of a List.
  if (document.kind === 'list')
    return document.items.filter((item) => textField(item, 'apiVersion')).flatMap(unwrapDocument);
  if (!isMap(document)) return [];
  // kubectl recognizes a List by its `items`, whatever its kind says.
  const isList =
    textField(document, 'kind')?.endsWith('List') === true ||
    (field(document, 'items')?.kind === 'list' && field(document, 'spec') === undefined);
  if (isList) return itemsField(document, 'items').flatMap(unwrapDocument);
  if (!isOfTriggers(document) && !isTriggerKindInTektonGroup(document)) return [document];
  const spec = mapField(document, 'spec');
  const templates = [
    spec,
    ...[spec, ...mapsField(spec, 'triggers')].map((owner) => mapField(mapField(owner, 'template'), 'spec')),
  ];
  const resources = templates.flatMap((template) => [
    ...itemsField(template, 'resourcetemplates'),
    ...itemsField(template, 'resourceTemplates'),
  ]);
  return [document, ...resources.filter(isMap)];
}
