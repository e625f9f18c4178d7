/** What a run reports: as it goes, and once it is over. */
import type { PlannedTask } from '../../core/engine/plan.ts';
import type { Simulation } from '../../core/engine/simulate.ts';
import type { RunEnding, RunState } from '../../core/engine/state.ts';

export interface StepRecord {
  readonly name: string;
  /**
   * `Skipped` means that its own `when` was false, and `NotStarted` that the TaskRun failed before it. A step is
   * `Failed` even if `onError: continue` let the task go on.
   */
  readonly state: 'Succeeded' | 'Failed' | 'Skipped' | 'NotStarted';
  /** Absent unless its process ended by itself. */
  readonly exitCode?: number;
  readonly durationMs?: number;
}

/** The last attempt at one TaskRun. */
export interface TaskRunRecord extends RunEnding {
  /** Why it failed, in a sentence. */
  readonly message?: string;
  readonly attempts: number;
  readonly steps: readonly StepRecord[];
}

export interface TaskRecord {
  readonly mocked: boolean;
  /** From the start of its first TaskRun to the end of its last. */
  readonly durationMs: number;
  /** Empty for a mock or a child pipeline. */
  readonly runs: readonly TaskRunRecord[];
}

/** A finished run. It has the shape of a simulation, so the same reports serve both. */
export interface Execution extends Simulation {
  readonly children: ReadonlyMap<string, Execution>;
  readonly records: ReadonlyMap<string, TaskRecord>;
  readonly durationMs: number;
}

/** `task` is a label: `build`, `build[2]` for a run of a matrix, `child/build` in a child pipeline. */
export type Progress = { readonly task: string } & (
  | { readonly type: 'queued' | 'started' }
  | { readonly type: 'step'; readonly step: string }
  | { readonly type: 'log'; readonly step: string; readonly lines: string }
  | { readonly type: 'note' | 'warning'; readonly text: string }
  | {
      readonly type: 'ended';
      readonly status: RunEnding['status'];
      readonly durationMs?: number;
      readonly text?: string;
    }
  | { readonly type: 'skipped'; readonly state: RunState; readonly planned: PlannedTask }
);
