/** What a TaskRun's pod is made from. */
import type { Params } from '../../core/engine/state.ts';
import type { Catalog } from '../../core/resolve/catalog.ts';
import type { Resource, TaskSpec } from '../../core/tekton/model.ts';
import type { Executor } from '../executors/executor.ts';
import type { Scratch } from '../executors/scratch.ts';
import type { ConfigStore } from './config-store.ts';
import type { Layer } from './layers.ts';
import type { Passes } from './substitution.ts';
import type { Claims } from './volumes.ts';
import type { WorkspaceBindings } from './workspaces.ts';

/** What all the pods of a run share. */
export interface PodRuntime {
  readonly executor: Executor;
  readonly catalog: Catalog;
  readonly configs: ConfigStore;
  readonly scratch: Scratch;
  readonly claims: Claims;
}

/** The parts of a TaskRun that decide its pod. */
export interface PodInputs {
  readonly definition: TaskSpec;
  /** The resource from which references to StepActions are resolved. */
  readonly owner: Resource;
  /** The TaskRun's name. */
  readonly name: string;
  /** The Task's name. An embedded Task has the name of its TaskRun. */
  readonly taskName: string;
  readonly namespace: string;
  /** The pod's labels and annotations, for a `fieldRef`. */
  readonly labels: ReadonlyMap<string, string>;
  readonly annotations: ReadonlyMap<string, string>;
  readonly params: Params;
  /** The pipeline's own substitutions, which reach only an embedded Task. */
  readonly pipelinePasses: Passes;
  readonly workspaces: WorkspaceBindings;
  /** The most specific first. */
  readonly podTemplates: readonly Layer['node'][];
}
