import { mapField, type MapNode, mapsField, scalarField, scalarsField } from '../yaml/nodes.ts';
import type { Container, Step, StepActionSpec, TaskSpec } from './model.ts';
import {
  readGuards,
  readNamed,
  readParamDeclarations,
  readParams,
  readRef,
  readResultDeclarations,
  readWorkspaceDeclarations,
} from './read-parts.ts';

function readContainer(node: MapNode): Container {
  return {
    node,
    image: scalarField(node, 'image'),
    script: scalarField(node, 'script'),
    command: scalarsField(node, 'command'),
    args: scalarsField(node, 'args'),
    env: mapsField(node, 'env').map((variable) =>
      Object.assign(readNamed(variable), {
        value: scalarField(variable, 'value'),
        valueFrom: mapField(variable, 'valueFrom'),
      }),
    ),
    workingDir: scalarField(node, 'workingDir'),
  };
}

function readStep(node: MapNode): Step {
  return Object.assign(readContainer(node), readNamed(node), {
    ref: readRef(node, 'ref'),
    params: readParams(node),
    results: readResultDeclarations(node),
    when: readGuards(node),
    onError: scalarField(node, 'onError'),
  });
}

export function readTaskSpec(node: MapNode): TaskSpec {
  const stepTemplate = mapField(node, 'stepTemplate');
  return {
    node,
    params: readParamDeclarations(node),
    results: readResultDeclarations(node),
    workspaces: readWorkspaceDeclarations(node),
    steps: mapsField(node, 'steps').map(readStep),
    sidecars: mapsField(node, 'sidecars').map((sidecar) => Object.assign(readContainer(sidecar), readNamed(sidecar))),
    stepTemplate: stepTemplate && readContainer(stepTemplate),
  };
}

export function readStepActionSpec(node: MapNode): StepActionSpec {
  return { ...readContainer(node), params: readParamDeclarations(node), results: readResultDeclarations(node) };
}
