/**
 * Which tasks can be skipped in a run that is not stopping, worked out from the pipeline's structure alone. No guard is
 * evaluated, so "may be skipped" can be too cautious. "Cannot be skipped" is always true, and errors rely on it.
 */
import { resultTargetsOf } from '../tekton/references.ts';
import { templatesIn } from '../tekton/template.ts';
import { memoize } from '../text/memoize.ts';
import type { Span } from '../text/span.ts';
import { CASCADING } from './decision-table.ts';
import { isRequired } from './finish.ts';
import { resultNamed } from './plan-results.ts';
import {
  type Edge,
  type Mention,
  neverWaits,
  placeOfGuards,
  type Plan,
  type PlannedTask,
  readsResultInParamsOrGuards,
  taskAt,
  taskNamed,
  tasksInOrder,
} from './plan.ts';
import { maySpread, shapesInPipeline } from './value-types.ts';

/** One way in which a task can be skipped. `kind` is the decision table's verdict, and `edge` leads to a skipped parent. */
export type SkipCause =
  | { readonly kind: 'guard' | 'empty-matrix'; readonly place: Span; readonly edge?: undefined }
  | { readonly kind: 'branch' | 'parent'; readonly edge: Edge }
  /** Without an edge, the producer ran and did not write the result. */
  | { readonly kind: 'missing-result'; readonly mention: Mention; readonly edge?: Edge };

/** Where a skip starts: the task that is skipped first, and the guard, matrix axis or reference that skips it. */
export interface SkipOrigin {
  readonly kind: 'guard' | 'empty-matrix' | 'unwritten-result';
  readonly task: PlannedTask;
  readonly place: Span;
}

export interface SkipAnswers {
  maySkip(task: PlannedTask | undefined): boolean;
  /** Whether it can be skipped in a way that also skips the tasks that only run after it. A false guard does not. */
  mayCascade(task: PlannedTask | undefined): boolean;
}

/** Whether `onError` is `continue`, or is a reference that may become it. */
export function mayContinue({ onError }: PlannedTask): boolean {
  return onError !== undefined && onError.text !== 'stopAndFail';
}

/** Whether a result exists whenever the run goes on past its producer. Only `tep-0048` makes a task write its results. */
export function isAlwaysWritten(plan: Plan, { target }: Mention, skips: SkipAnswers): boolean {
  const producer = taskNamed(plan, target.task);
  const result = resultNamed(producer, target.result);
  if (producer === undefined || result === undefined || !isRequired(plan, result)) return false;
  const isPartRequired = typeof target.index !== 'number' && !result.exemptKeys.includes(target.key ?? '');
  return isPartRequired && !skips.maySkip(producer) && !mayContinue(producer);
}

/** The references that can be absent when a task is decided. A finally task is also decided after a producer failed. */
export function mentionsThatMayBeAbsent(plan: Plan, task: PlannedTask, skips: SkipAnswers): Mention[] {
  return task.mentions.filter(
    (mention) => !mention.covered && (task.isFinally || !isAlwaysWritten(plan, mention, skips)),
  );
}

function ownCauses(plan: Plan, task: PlannedTask): SkipCause[] {
  const causes: SkipCause[] = task.guards.length > 0 ? [{ kind: 'guard', place: placeOfGuards(task) }] : [];
  const axis = task.matrix?.axes.find(({ value }) =>
    templatesIn(value).every(({ node }) => maySpread(shapesInPipeline(plan), node)),
  );
  if (axis !== undefined) causes.push({ kind: 'empty-matrix', place: axis.place });
  return causes;
}

/** Every way in which a task can be skipped, given what can happen to the tasks before it. */
export function skipCausesOf(plan: Plan, task: PlannedTask, earlier: SkipAnswers): SkipCause[] {
  const causes = ownCauses(plan, task);
  const skipLosesResults = !plan.semantics.includes('empty-results');
  for (const edge of task.parents) {
    const parent = taskAt(plan, edge.parent);
    if (!earlier.maySkip(parent)) continue;
    // A chain with no alternative left counts as a plain reference to its first, although its edges are loose.
    for (const mention of skipLosesResults ? edge.mentions : [])
      if (!mention.covered && mention.target.task === parent.name)
        causes.push({ kind: 'missing-result', mention, edge });
    if (edge.loose || task.isFinally) continue;
    if (parent.skipsBranch) causes.push({ kind: 'branch', edge });
    if (earlier.mayCascade(parent)) causes.push({ kind: 'parent', edge });
  }
  // For any other task, a result that was not written fails the run.
  if (task.isFinally || mayContinue(task))
    for (const mention of mentionsThatMayBeAbsent(plan, task, earlier))
      causes.push({ kind: 'missing-result', mention });
  return causes;
}

/** Whether the task fails to start in this case, where a task that read the result in a param would be skipped. */
function cannotStartInstead(task: PlannedTask, { kind, edge }: SkipCause): boolean {
  if (edge !== undefined) return neverWaits(edge);
  return kind === 'missing-result' && !task.isFinally && !readsResultInParamsOrGuards(task);
}

function firstOfEachKind(origins: readonly SkipOrigin[]): SkipOrigin[] {
  return origins.filter((origin, index) => origins.findIndex(({ kind }) => kind === origin.kind) === index);
}

class PossibleSkips implements SkipAnswers {
  readonly #plan: Plan;
  readonly #origins = new Map<PlannedTask | undefined, readonly SkipOrigin[]>();
  readonly #cascadeOrigins = new Map<PlannedTask | undefined, readonly SkipOrigin[]>();

  constructor(plan: Plan) {
    this.#plan = plan;
    for (const task of tasksInOrder(plan)) {
      const causes = skipCausesOf(plan, task, this).filter((cause) => !cannotStartInstead(task, cause));
      const cascading = causes.filter(({ kind }) => CASCADING.includes(kind));
      const trace = (some: readonly SkipCause[]): SkipOrigin[] =>
        firstOfEachKind(some.flatMap((cause) => this.#originsOfCause(task, cause)));
      if (causes.length > 0) this.#origins.set(task, trace(causes));
      if (cascading.length > 0) this.#cascadeOrigins.set(task, trace(cascading));
    }
  }

  maySkip(task: PlannedTask | undefined): boolean {
    return this.#origins.has(task);
  }

  mayCascade(task: PlannedTask | undefined): boolean {
    return this.#cascadeOrigins.has(task);
  }

  /** One origin of each kind that can skip the task, its own guard and matrix first. Empty if it cannot be skipped. */
  originsOf(task: PlannedTask): readonly SkipOrigin[] {
    return this.#origins.get(task) ?? [];
  }

  #originsOfCause(task: PlannedTask, cause: SkipCause): readonly SkipOrigin[] {
    if ('place' in cause) return [{ kind: cause.kind, task, place: cause.place }];
    const plan = this.#plan;
    const parent = cause.edge && taskAt(plan, cause.edge.parent);
    if (cause.kind !== 'missing-result')
      return (cause.kind === 'parent' ? this.#cascadeOrigins : this.#origins).get(parent) ?? [];
    // If one producer in a chain always runs, the chain is absent only when that producer does not write its result.
    const { reference, template } = cause.mention;
    const allMaySkip = resultTargetsOf(reference).every((target) => this.maySkip(taskNamed(plan, target.task)));
    return parent && allMaySkip ? this.originsOf(parent) : [{ kind: 'unwritten-result', task, place: template.node }];
  }
}

export const possibleSkips = memoize((plan: Plan): PossibleSkips => new PossibleSkips(plan));
