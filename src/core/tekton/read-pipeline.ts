import { mapField, type MapNode, mapsField, scalarField, scalarsField, textField } from '../yaml/nodes.ts';
import type { Matrix, PipelineSpec, PipelineTask, TaskWorkspace } from './model.ts';
import {
  readGuards,
  readNamed,
  readParamDeclarations,
  readParams,
  readRef,
  readResultOverrides,
  readWorkspaceDeclarations,
} from './read-parts.ts';
import { readTaskSpec } from './read-task.ts';

function readMatrix(task: MapNode): Matrix | undefined {
  const node = mapField(task, 'matrix');
  if (node === undefined) return undefined;
  const params = readParams(node);
  const include = mapsField(node, 'include').map((entry) =>
    Object.assign(readNamed(entry), { params: readParams(entry) }),
  );
  return params.length + include.length > 0 ? { node, params, include } : undefined;
}

function readTaskWorkspace(node: MapNode): TaskWorkspace {
  const named = readNamed(node);
  const workspace = scalarField(node, 'workspace');
  return { ...named, workspace: workspace?.text ? workspace : named.nameNode, subPath: scalarField(node, 'subPath') };
}

function namesCustomKind(node: MapNode | undefined): boolean {
  return Boolean(textField(node, 'apiVersion')) && Boolean(textField(node, 'kind'));
}

function readPipelineTask(node: MapNode, isFinally: boolean): PipelineTask {
  const { name, nameNode } = readNamed(node);
  const taskSpec = mapField(node, 'taskSpec');
  const pipelineSpec = mapField(node, 'pipelineSpec');
  const isCustom = namesCustomKind(mapField(node, 'taskRef')) || namesCustomKind(taskSpec);
  const retries = scalarField(node, 'retries')?.value;
  return {
    name,
    nameNode,
    node,
    isFinally,
    isCustom,
    taskRef: readRef(node, 'taskRef'),
    taskSpec: taskSpec && !isCustom ? readTaskSpec(taskSpec) : undefined,
    pipelineRef: readRef(node, 'pipelineRef'),
    pipelineSpec: pipelineSpec && readPipelineSpec(pipelineSpec),
    runAfter: scalarsField(node, 'runAfter'),
    when: readGuards(node),
    params: readParams(node),
    matrix: readMatrix(node),
    workspaces: mapsField(node, 'workspaces').map(readTaskWorkspace),
    onError: scalarField(node, 'onError'),
    retries: typeof retries === 'number' ? retries : 0,
    whenSkipped: scalarField(node, 'whenSkipped'),
    results: readResultOverrides(node),
  };
}

export function readPipelineSpec(node: MapNode): PipelineSpec {
  return {
    node,
    params: readParamDeclarations(node),
    workspaces: readWorkspaceDeclarations(node),
    tasks: mapsField(node, 'tasks').map((task) => readPipelineTask(task, false)),
    finally: mapsField(node, 'finally').map((task) => readPipelineTask(task, true)),
    results: readParams(node, 'results'),
  };
}
