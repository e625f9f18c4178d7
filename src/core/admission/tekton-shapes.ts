/** The fields of Tekton's five kinds. Proposed syntax is `any` here: the `proposal/` rules check it. */
import type { Kind, Resource } from '../tekton/model.ts';
import * as kubernetes from './kubernetes-shapes.ts';
import { each, type Fields, list, map, type Shape, STRING_MAP, STRINGS, struct, type Struct } from './shape.ts';

/** Fields that v1 renamed, as [v1beta1, v1]. */
export const RENAMED_FIELDS: readonly (readonly [string, string])[] = [
  ['resources', 'computeResources'],
  ['stepOverrides', 'stepSpecs'],
  ['sidecarOverrides', 'sidecarSpecs'],
  ['taskServiceAccountName', 'serviceAccountName'],
  ['taskPodTemplate', 'podTemplate'],
];

/** What a version calls the field that v1 calls `name`. */
export function fieldNameIn(version: Resource['version'], name: string): string {
  return (version === 'v1beta1' ? RENAMED_FIELDS.find(([, v1]) => v1 === name)?.[0] : undefined) ?? name;
}

type Version = Resource['version'];

function onlyInV1beta1(version: Version, fields: Fields): Fields {
  return version === 'v1beta1' ? fields : {};
}

function pipelineResources(version: Version): Fields {
  const help = 'PipelineResources are gone; use params, results and workspaces';
  return onlyInV1beta1(version, { resources: { is: 'removed', help } });
}

function computeResources(version: Version): Fields {
  return { [fieldNameIn(version, 'computeResources')]: kubernetes.resourceRequirements };
}

const params = list(struct('name', { value: 'any' }));
const when = list(struct('input operator cel', { values: STRINGS }));
const taskMetadata = struct(each('labels annotations', STRING_MAP));
const paramDeclarations = list(
  struct('name type description', { properties: map(struct('type')), default: 'any', enum: STRINGS }),
);
const proposedDefault = each('default optional', 'any');

function resultDeclarations(more: Fields = {}): Shape {
  return list(
    struct('name type description', proposedDefault, more, { properties: map(struct('type', proposedDefault)) }),
  );
}

function ref(version: Version, strings: string): Struct {
  const bundle: Shape = { is: 'removed', help: 'use "resolver: bundles", with the params "bundle", "name" and "kind"' };
  return struct(`name resolver ${strings}`, { params }, onlyInV1beta1(version, { bundle }));
}

function taskSpecFields(version: Version): Fields {
  const longRunning = kubernetes.longRunningFields();
  const container = {
    ...kubernetes.containerFields,
    ...computeResources(version),
    ...onlyInV1beta1(version, longRunning),
  };
  const workspaces = list(struct('name mountPath'));
  const step = struct('name displayName script onError', container, each('stdoutConfig stderrConfig', struct('path')), {
    timeout: 'duration',
    ref: struct('name resolver', { params }),
    results: resultDeclarations(),
    params,
    when,
    workspaces,
  });
  return {
    ...each('displayName description', 'string'),
    ...pipelineResources(version),
    params: paramDeclarations,
    results: resultDeclarations({ value: 'any' }),
    workspaces: list(struct('name description mountPath', each('readOnly optional', 'boolean'))),
    steps: list(step),
    stepTemplate: struct(container, onlyInV1beta1(version, { name: 'string' })),
    sidecars: list(struct('name script restartPolicy', container, longRunning, { workspaces })),
    volumes: kubernetes.volumes(),
  };
}

function pipelineSpec(version: Version): Struct {
  const task = struct(
    'name displayName description onError',
    each('whenSkipped continueAfterSkip results', 'any'),
    pipelineResources(version),
    {
      taskRef: ref(version, 'kind apiVersion'),
      taskSpec: struct('apiVersion kind', taskSpecFields(version), { metadata: taskMetadata, spec: 'any' }),
      pipelineRef: ref(version, 'apiVersion'),
      runAfter: STRINGS,
      retries: 'int64',
      timeout: 'duration',
      matrix: struct({ params, include: list(struct('name', { params })) }),
      workspaces: list(struct('name workspace subPath')),
      params,
      when,
    },
  );
  const spec = struct(
    'displayName description',
    each('tasks finally', list({ ...task, role: 'pipeline-task' })),
    pipelineResources(version),
    {
      params: paramDeclarations,
      workspaces: list(struct('name description', { optional: 'boolean' })),
      results: list(struct('name type description', { value: 'any' })),
    },
  );
  task.fields.set('pipelineSpec', spec);
  return spec;
}

function runFields(version: Version): Fields {
  const claim = struct('apiVersion kind', {
    metadata: kubernetes.objectMeta,
    spec: kubernetes.claimSpec(),
    status: 'any',
  });
  return {
    ...each('status managedBy', 'string'),
    ...pipelineResources(version),
    params,
    workspaces: list(struct('name subPath', kubernetes.workspaceSources(), { volumeClaimTemplate: claim })),
  };
}

/** What a TaskRun and an entry of `taskRunSpecs` share. */
function overrideFields(version: Version): Fields {
  const overrides = list(struct('name', computeResources(version)));
  return {
    [fieldNameIn(version, 'stepSpecs')]: overrides,
    [fieldNameIn(version, 'sidecarSpecs')]: overrides,
    computeResources: kubernetes.resourceRequirements,
    timeout: 'duration',
    results: 'any',
  };
}

function pipelineRunSpec(version: Version): Struct {
  const podTemplate = kubernetes.podTemplate();
  const pod: Fields = { serviceAccountName: 'string', podTemplate };
  const taskRunSpec = struct('pipelineTaskName', fieldNameIn(version, 'serviceAccountName'), overrideFields(version), {
    [fieldNameIn(version, 'podTemplate')]: podTemplate,
    metadata: taskMetadata,
  });
  return struct(
    runFields(version),
    version === 'v1' ? { taskRunTemplate: struct(pod) } : { ...pod, timeout: 'duration' },
    {
      pipelineRef: ref(version, 'apiVersion'),
      pipelineSpec: pipelineSpec(version),
      timeouts: struct(each('pipeline tasks finally', 'duration')),
      taskRunSpecs: list(taskRunSpec),
    },
  );
}

function taskRunSpec(version: Version): Struct {
  return struct('serviceAccountName statusMessage', runFields(version), overrideFields(version), {
    taskRef: ref(version, 'kind apiVersion'),
    taskSpec: struct(taskSpecFields(version)),
    retries: 'int64',
    podTemplate: kubernetes.podTemplate(),
    debug: struct({ breakpoints: struct('onFailure', { beforeSteps: STRINGS }) }),
  });
}

const SPECS: Readonly<Record<Kind, (version: Version) => Struct>> = {
  Pipeline: pipelineSpec,
  PipelineRun: pipelineRunSpec,
  Task: (version) => struct(taskSpecFields(version)),
  TaskRun: taskRunSpec,
  StepAction: () =>
    struct('description script', kubernetes.processFields, {
      params: paramDeclarations,
      results: resultDeclarations(),
    }),
};

const built = new Map<string, Struct>();

/** Each shape is built on first use, since most checks meet only one or two kinds. */
export function shapeOf({ kind, version }: Resource): Struct {
  let shape = built.get(kind + version);
  if (shape === undefined) {
    shape = struct('apiVersion kind', kind.endsWith('Run') ? { status: 'any' } : {}, {
      metadata: { ...kubernetes.objectMeta, role: 'metadata' },
      spec: SPECS[kind](version),
    });
    built.set(kind + version, shape);
  }
  return shape;
}
