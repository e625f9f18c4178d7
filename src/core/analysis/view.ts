import type { Logic, RunReason, Verdict } from '../engine/decision-table.ts';
import type { Mention, Plan, PlannedGuard, PlannedTask } from '../engine/plan.ts';
import type { Input } from './inputs.ts';

/**
 * What can be asked about a run. One implementation answers with formulas, for all paths at once; another
 * answers for a single run of the engine. A witness is found with the first and confirmed with the second.
 */
export interface View<Truth> extends Logic<Truth> {
  readonly plan: Plan;
  /** How a task was first decided, before a stopping run relabels it. */
  verdict(task: PlannedTask, verdict: Verdict): Truth;
  /** The task was skipped, for any reason. */
  skipped(task: PlannedTask): Truth;
  failed(task: PlannedTask): Truth;
  /** The task failed without `onError: continue`. */
  stopsRun(task: PlannedTask): Truth;
  wrote(task: PlannedTask, result: string): Truth;
  /**
   * The guard holds as Tekton evaluates it: if any result of the task is absent, references to results stay as text.
   */
  guardHolds(task: PlannedTask, guard: PlannedGuard): Truth;
  /** The guard holds as its author means it: the results that the guard itself reads exist, and satisfy it. */
  guardHoldsAsMeant(task: PlannedTask, guard: PlannedGuard): Truth;
  absent(mention: Mention): Truth;
  /** The edge from `parent` passes its skip on. */
  tight(task: PlannedTask, parent: PlannedTask): Truth;
  equals(input: Input, value: string): Truth;
  ends(reason: RunReason): Truth;
  /** The run aborts, so no other answer is meaningful. With a guard: it aborts because of that guard. */
  aborts(guard?: PlannedGuard): Truth;
  /** A param is outside its enum. Unless a question is about that, such runs are left out. */
  refusesParams(): Truth;
}

/** A statement about a run, written once for both implementations of `View`. */
export type Question = <Truth>(view: View<Truth>) => Truth;
