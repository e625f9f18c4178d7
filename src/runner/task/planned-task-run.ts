/** Everything that one TaskRun needs, and what all those of a run share. */
import type { PlannedTask } from '../../core/engine/plan.ts';
import type { Params, RunEnding } from '../../core/engine/state.ts';
import type { Catalog } from '../../core/resolve/catalog.ts';
import type { FeatureFlags } from '../../core/tekton/feature-flags.ts';
import type { Resource, TaskSpec } from '../../core/tekton/model.ts';
import type { Executor } from '../executors/executor.ts';
import type { Scratch } from '../executors/scratch.ts';
import type { ConfigStore } from '../pod/config-store.ts';
import type { Layer } from '../pod/layers.ts';
import type { Passes } from '../pod/substitution.ts';
import type { Claims } from '../pod/volumes.ts';
import type { WorkspaceBindings } from '../pod/workspaces.ts';
import type { Progress } from './records.ts';
import type { SecretMask } from './secret-mask.ts';
import type { Slots } from './slots.ts';

export interface Runtime {
  readonly executor: Executor;
  readonly catalog: Catalog;
  readonly featureFlags: FeatureFlags;
  readonly configs: ConfigStore;
  readonly mask: SecretMask;
  readonly scratch: Scratch;
  readonly claims: Claims;
  readonly slots: Slots;
  /** Leaves each pod's folder in place. */
  readonly keep: boolean;
  /** From `--timeout`. */
  readonly timeLimit: number | undefined;
  report(progress: Progress): void;
}

export interface TaskJob {
  readonly task: PlannedTask;
  readonly definition: TaskSpec;
  /** For whom its StepActions are looked up. */
  readonly owner: Resource;
  readonly label: string;
  /** The TaskRun's name. */
  readonly name: string;
  /** The Task's name; an embedded one goes by its TaskRun's. */
  readonly taskName: string;
  readonly namespace: string;
  /** The pod's labels and annotations, for a `fieldRef`. */
  readonly labels: ReadonlyMap<string, string>;
  readonly annotations: ReadonlyMap<string, string>;
  readonly params: Params;
  /** What the pipeline fills in, for an embedded Task. */
  readonly pipelinePasses: Passes;
  readonly workspaces: WorkspaceBindings;
  /** The most specific first. */
  readonly podTemplates: readonly Layer['node'][];
  readonly timeLimit: number;
  /** Says what the engine will find missing from an ending that looks good, if anything. */
  lacks(ending: RunEnding): string | undefined;
}
