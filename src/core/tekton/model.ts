/**
 * One model for tekton.dev/v1 and v1beta1. It is built from any document, valid or not: what is missing
 * or of the wrong shape is left out. Each part keeps its `node`, for positions and for rarer fields.
 */
import type { SourceFile } from '../text/span.ts';
import type { MapNode, ScalarNode, YamlNode } from '../yaml/nodes.ts';
import type { Receiver } from './receiver.ts';
import type { ValueType } from './value.ts';

export interface Named {
  /** Empty if the document gives none. */
  readonly name: string;
  readonly nameNode: ScalarNode;
  readonly node: MapNode;
}

/** A param's or result's value as it is written in the file. */
export type WrittenValue =
  | { readonly type: 'string'; readonly node: ScalarNode }
  | { readonly type: 'array'; readonly node: YamlNode; readonly items: readonly ScalarNode[] }
  | { readonly type: 'object'; readonly node: YamlNode; readonly entries: readonly (readonly [string, ScalarNode])[] };

export interface Param extends Named {
  readonly value: WrittenValue;
}

/** A key of an object. `default` and `optional` are proposed syntax, on results only. */
export interface Property extends Named {
  readonly default: WrittenValue | undefined;
  readonly optional: boolean;
}

export interface Declaration extends Named {
  /** As given, or else as Tekton infers it. */
  readonly type: ValueType;
  readonly properties: readonly Property[];
  readonly default: WrittenValue | undefined;
}

export interface ParamDeclaration extends Declaration {
  readonly enum: readonly ScalarNode[];
}

/** `default` and `optional` are proposed syntax. `value` makes a step's result the Task's. */
export interface ResultDeclaration extends Declaration {
  readonly optional: boolean;
  readonly value: WrittenValue | undefined;
}

export interface WorkspaceDeclaration extends Named {
  readonly optional: boolean;
}

/** One entry of a `when` list: either `cel`, or the other three. */
export interface Guard {
  readonly node: MapNode;
  readonly input: ScalarNode | undefined;
  readonly operator: ScalarNode | undefined;
  readonly values: readonly ScalarNode[];
  readonly cel: ScalarNode | undefined;
}

/** A `taskRef`, a `pipelineRef` or a step's `ref`. */
export interface ResourceRef {
  readonly node: MapNode;
  /** The key that it stands under: `taskRef`, `pipelineRef`, or a step's `ref`. */
  readonly key: string;
  readonly name: ScalarNode | undefined;
  readonly kind: string | undefined;
  readonly apiVersion: string | undefined;
  readonly resolver: string | undefined;
  readonly params: readonly Param[];
}

export interface EnvVar extends Named {
  readonly value: ScalarNode | undefined;
  readonly valueFrom: MapNode | undefined;
}

/** What steps, sidecars, step templates and StepActions have in common. */
export interface Container {
  readonly node: MapNode;
  readonly image: ScalarNode | undefined;
  readonly script: ScalarNode | undefined;
  readonly command: readonly ScalarNode[];
  readonly args: readonly ScalarNode[];
  readonly env: readonly EnvVar[];
  readonly workingDir: ScalarNode | undefined;
}

export interface Sidecar extends Container, Named {}

export interface Step extends Container, Named {
  readonly ref: ResourceRef | undefined;
  readonly params: readonly Param[];
  readonly results: readonly ResultDeclaration[];
  readonly when: readonly Guard[];
  readonly onError: ScalarNode | undefined;
}

export interface StepActionSpec extends Container {
  readonly params: readonly ParamDeclaration[];
  readonly results: readonly ResultDeclaration[];
}

export interface TaskSpec {
  readonly node: MapNode;
  readonly params: readonly ParamDeclaration[];
  readonly results: readonly ResultDeclaration[];
  readonly workspaces: readonly WorkspaceDeclaration[];
  readonly steps: readonly Step[];
  readonly sidecars: readonly Sidecar[];
  readonly stepTemplate: Container | undefined;
}

/** Proposed syntax: `results: [{name, default}]` on a pipeline task, a `taskRunSpecs` entry or a TaskRun. */
export interface ResultOverride extends Named {
  readonly default: WrittenValue | undefined;
}

export interface Matrix {
  readonly node: MapNode;
  readonly params: readonly Param[];
  readonly include: readonly (Named & { readonly params: readonly Param[] })[];
}

export interface TaskWorkspace extends Named {
  /** The name of the pipeline's workspace. It is the same as the Task's name for it unless another is given. */
  readonly workspace: ScalarNode;
  readonly subPath: ScalarNode | undefined;
}

export interface PipelineTask extends Named {
  readonly isFinally: boolean;
  /** A custom task is run by another controller; `taskSpec` is then left out, since it has no steps. */
  readonly isCustom: boolean;
  readonly taskRef: ResourceRef | undefined;
  readonly taskSpec: TaskSpec | undefined;
  readonly pipelineRef: ResourceRef | undefined;
  readonly pipelineSpec: PipelineSpec | undefined;
  readonly runAfter: readonly ScalarNode[];
  readonly when: readonly Guard[];
  readonly params: readonly Param[];
  /** Absent unless it has params or includes. */
  readonly matrix: Matrix | undefined;
  readonly workspaces: readonly TaskWorkspace[];
  readonly onError: ScalarNode | undefined;
  readonly retries: number;
  readonly whenSkipped: ScalarNode | undefined;
  readonly results: readonly ResultOverride[];
}

export interface PipelineSpec {
  readonly node: MapNode;
  readonly params: readonly ParamDeclaration[];
  readonly workspaces: readonly WorkspaceDeclaration[];
  readonly tasks: readonly PipelineTask[];
  readonly finally: readonly PipelineTask[];
  readonly results: readonly Param[];
}

/** An entry of `taskRunSpecs`; `name` is its `pipelineTaskName`. */
export interface TaskRunOverride extends Named {
  readonly results: readonly ResultOverride[];
}

interface RunSpec {
  readonly node: MapNode;
  readonly params: readonly Param[];
  /** The volume source is on each binding's `node`. */
  readonly workspaces: readonly Named[];
}

export interface PipelineRunSpec extends RunSpec {
  readonly pipelineRef: ResourceRef | undefined;
  readonly pipelineSpec: PipelineSpec | undefined;
  readonly taskRunSpecs: readonly TaskRunOverride[];
}

export interface TaskRunSpec extends RunSpec {
  readonly taskRef: ResourceRef | undefined;
  readonly taskSpec: TaskSpec | undefined;
  readonly results: readonly ResultOverride[];
}

/** `name` is `metadata.name`, or else `metadata.generateName`. */
interface ResourceOf<Kind extends string, Spec> extends Named {
  readonly kind: Kind;
  readonly version: 'v1' | 'v1beta1' | 'v1alpha1';
  readonly file: SourceFile;
  readonly metadata: MapNode | undefined;
  readonly spec: Spec;
  /** A kustomize patch: what it leaves out may be supplied elsewhere, so it is not checked. */
  readonly partial: boolean;
  readonly receiver: Receiver;
}

export type Pipeline = ResourceOf<'Pipeline', PipelineSpec>;
export type PipelineRun = ResourceOf<'PipelineRun', PipelineRunSpec>;
export type Task = ResourceOf<'Task', TaskSpec>;
export type TaskRun = ResourceOf<'TaskRun', TaskRunSpec>;
export type StepAction = ResourceOf<'StepAction', StepActionSpec>;
export type Resource = Pipeline | PipelineRun | Task | TaskRun | StepAction;
export type Kind = Resource['kind'];

export const KINDS: readonly Kind[] = ['Pipeline', 'PipelineRun', 'Task', 'TaskRun', 'StepAction'];
