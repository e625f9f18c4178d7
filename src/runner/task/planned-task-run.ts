/** Everything that one TaskRun needs, and what all the TaskRuns of a run share. */
import type { PlannedTask } from '../../core/engine/plan.ts';
import type { RunEnding } from '../../core/engine/state.ts';
import type { FeatureFlags } from '../../core/tekton/feature-flags.ts';
import type { PodInputs, PodRuntime } from '../pod/pod-inputs.ts';
import type { SecretMask } from '../secret-mask.ts';
import type { Progress } from './records.ts';
import type { Slots } from './slots.ts';

export interface Runtime extends PodRuntime {
  readonly featureFlags: FeatureFlags;
  readonly mask: SecretMask;
  readonly slots: Slots;
  /** Leaves each pod's folder in place. */
  readonly keep: boolean;
  /** From `--timeout`. */
  readonly timeLimit: number | undefined;
  report(progress: Progress): void;
}

export interface PlannedTaskRun extends PodInputs {
  readonly task: PlannedTask;
  /** Its name in logs and progress, such as `build[2]`. */
  readonly label: string;
  /** For each attempt, in milliseconds. */
  readonly timeLimit: number;
  /** Names the results for whose absence the engine will fail a TaskRun whose steps succeeded, if there are any. */
  describeUnwritten(ending: RunEnding): string | undefined;
}
