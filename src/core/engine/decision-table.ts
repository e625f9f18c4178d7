/**
 * Tekton's scheduling rules, and the only place where they are written. They are stated over any logic:
 * the engine passes booleans, and the all-paths analysis passes formulas.
 */

import { has } from '../tekton/differences.ts';
import type { TektonVersion } from '../tekton/releases.ts';

export interface Logic<Truth> {
  readonly true: Truth;
  and(a: Truth, b: Truth): Truth;
  or(a: Truth, b: Truth): Truth;
  not(a: Truth): Truth;
}

export const BOOLEANS: Logic<boolean> = { true: true, and: (a, b) => a && b, or: (a, b) => a || b, not: (a) => !a };

/** A decision table. The first line whose condition holds gives the answer. */
export type Table<Answer, Truth> = readonly (readonly [Answer, Truth])[];

export function answerOf<Answer>(table: Table<Answer, boolean>): Answer {
  for (const line of table) if (line[1]) return line[0];
  throw new RangeError('the last line of a table always holds');
}

/**
 * What the table decides for a task. It runs, cannot start, hangs the run, or is skipped for one of the other causes.
 */
export type Verdict =
  | 'stopping'
  | 'branch'
  | 'guard'
  | 'parent'
  | 'missing-result'
  | 'cannot-start'
  | 'empty-matrix'
  | 'hangs'
  | 'runs';

/** What is known of a task once its parents are done. */
export interface TaskFacts<Truth> {
  readonly stopping: Truth;
  /** An edge that is not loose leads here from a task in a skipped branch, or from the task that skips the branch. */
  readonly inSkippedBranch: Truth;
  readonly guardFalse: Truth;
  /** An edge that is not loose leads here from a task whose skip cascades. */
  readonly parentSkipCascades: Truth;
  readonly resultAbsent: Truth;
  readonly readsResultInParamsOrGuards: Truth;
  readonly continuesOnError: Truth;
  readonly firstAbsentProducerWasGuarded: Truth;
  readonly matrixEmpty: Truth;
}

export function taskTable<Truth>(
  logic: Logic<Truth>,
  facts: TaskFacts<Truth>,
  tekton: TektonVersion,
): Table<Verdict, Truth> {
  const skipsForAbsence = logic.and(
    facts.readsResultInParamsOrGuards,
    logic.or(facts.continuesOnError, facts.firstAbsentProducerWasGuarded),
  );
  const byGuard = ['guard', facts.guardFalse] as const;
  const byOthers = [
    ['parent', facts.parentSkipCascades],
    ['missing-result', logic.and(facts.resultAbsent, skipsForAbsence)],
  ] as const;
  return [
    ['stopping', facts.stopping],
    ['branch', facts.inSkippedBranch],
    ...(has(tekton, 'guard-comes-first') ? [byGuard, ...byOthers] : [...byOthers, byGuard]),
    ['cannot-start', facts.resultAbsent],
    ['empty-matrix', facts.matrixEmpty],
    ['runs', logic.true],
  ];
}

/** Tekton skips a finally task for an absent result only if its params or guards read one. Otherwise it waits for ever. */
export function finallyTable<Truth>(logic: Logic<Truth>, facts: TaskFacts<Truth>): Table<Verdict, Truth> {
  return [
    ['missing-result', logic.and(facts.resultAbsent, facts.readsResultInParamsOrGuards)],
    ['guard', facts.guardFalse],
    ['empty-matrix', facts.matrixEmpty],
    ['hangs', facts.resultAbsent],
    ['runs', logic.true],
  ];
}

/** The skips that cascade: they also skip the task's children. A false guard does not. */
export const CASCADING: readonly Verdict[] = ['stopping', 'branch', 'parent', 'missing-result', 'empty-matrix'];

/** The verdicts that put a task's children in a skipped branch. */
export function branchVerdicts(skipsBranch: boolean): readonly Verdict[] {
  return skipsBranch ? ['branch', 'guard'] : ['branch'];
}

export type AggregateStatus = 'Failed' | 'Completed' | 'Succeeded';

/** `$(tasks.status)`. A failure counts here even with `onError: continue`. */
export function aggregateTable<Truth>(
  logic: Logic<Truth>,
  facts: { anyFailed: Truth; anySkipped: Truth },
): Table<AggregateStatus, Truth> {
  return [
    ['Failed', facts.anyFailed],
    ['Completed', facts.anySkipped],
    ['Succeeded', logic.true],
  ];
}

export interface RunFacts<Truth> {
  /** A pipeline result reads what a task that succeeded did not write. */
  readonly pipelineResultUnwritten: Truth;
  readonly anyHangs: Truth;
  readonly anyCouldNotStart: Truth;
  /** Failures with `onError: continue` do not count. */
  readonly anyFailed: Truth;
  readonly anySkipped: Truth;
}

export type RunReason =
  | 'CouldntGetPipelineResult'
  | 'PipelineRunTimeout'
  | 'PipelineValidationFailed'
  | AggregateStatus;

export function runTable<Truth>(logic: Logic<Truth>, facts: RunFacts<Truth>): Table<RunReason, Truth> {
  return [
    ['CouldntGetPipelineResult', facts.pipelineResultUnwritten],
    ['PipelineRunTimeout', facts.anyHangs],
    ['PipelineValidationFailed', facts.anyCouldNotStart],
    ...aggregateTable(logic, facts),
  ];
}
