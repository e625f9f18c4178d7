/**
 * A pipeline made ready to run: Tasks found, references parsed, edges known. The engine reads only the
 * plain data here; `source`, `definition` and the like are links back to the model for everyone else.
 */
import type { Guard, Pipeline, PipelineRun, PipelineSpec, PipelineTask, Resource, TaskSpec } from '../tekton/model.ts';
import type { Reference, ResultTarget } from '../tekton/references.ts';
import type { Semantics } from '../tekton/semantics.ts';
import { type PlacedTemplate, placeOf, type ValueTemplate } from '../tekton/template.ts';
import type { Value, ValueType } from '../tekton/value.ts';
import type { Span } from '../text/span.ts';

export const ABORT_REASONS = [
  'CELEvaluationFailed',
  'InvalidParamValue',
  'InvalidPipelineResultReference',
  'InvalidTaskResultReference',
  'InvalidTaskRunSpecs',
  'InvalidWorkspaceBindings',
  'ObjectParameterMissKeys',
  'ParamArrayIndexingInvalid',
  'ParameterMissing',
  'ParameterTypeMismatch',
  'PipelineInvalidGraph',
  'PipelineValidationFailed',
  'RequiredWorkspaceMarkedOptional',
] as const;

/** Something that ends a run at once, with one of Tekton's reasons. */
export interface Abort {
  readonly reason: (typeof ABORT_REASONS)[number];
  readonly message: string;
  readonly task?: string;
  readonly place?: Span;
}

/** A param that a pipeline or a Task takes. */
export interface ParamShape {
  readonly name: string;
  readonly type: ValueType;
  readonly keys: readonly string[];
  /** Empty where any value will do. */
  readonly allowed: readonly string[];
  readonly default: Value | undefined;
  readonly place: Span;
}

export interface Assignment {
  readonly name: string;
  readonly value: ValueTemplate;
  readonly place: Span;
}

export type PlannedGuard = { readonly place: Span; readonly source: Guard } & (
  | { readonly kind: 'in' | 'notin'; readonly input: PlacedTemplate; readonly values: readonly PlacedTemplate[] }
  | { readonly kind: 'cel'; readonly expression: PlacedTemplate }
);

export interface ProducerDefault {
  readonly level: 'run' | 'pipeline-task' | 'task';
  readonly value: Value;
  /** Made of per-key defaults that leave a required key out, so it serves single keys only. */
  readonly partial: boolean;
  readonly place: Span;
}

export interface PlannedResult {
  readonly name: string;
  /** As one TaskRun writes it. Readers of a matrix get an array of these. */
  readonly type: ValueType;
  readonly keys: readonly string[];
  readonly optional: boolean;
  /** Keys that are optional or have a default of their own. */
  readonly exemptKeys: readonly string[];
  /** The first that serves a reference is used. */
  readonly defaults: readonly ProducerDefault[];
  /** Absent where the Task is unknown, and the result is inferred from its readers. */
  readonly place: Span | undefined;
}

/** One reference to a result, with the chain that may follow it. */
export interface Mention {
  readonly reference: Reference;
  readonly target: ResultTarget;
  readonly template: PlacedTemplate;
  readonly site: 'params' | 'matrix' | 'when' | 'steps' | 'step-template' | 'results';
  /** It is sure to get a value, from a `||` or a producer default. */
  readonly covered: boolean;
}

export interface Edge {
  /** The parent's position in `Plan.tasks`. */
  readonly parent: number;
  readonly runAfter: Span | undefined;
  readonly mentions: readonly Mention[];
  /** Every mention is covered or part of a chain, so the parent's being skipped does not skip the child. */
  readonly loose: boolean;
  /** Set where nothing but the child's `stepTemplate` names the parent. */
  readonly viaTemplate?: TemplateEdge;
}

/**
 * Tekton builds a run's graph before it merges a `stepTemplate` into the steps, so at first it sees no edge there.
 * For a Pipeline that the run refers to, it stores the merged steps and sees the edge from its second pass on. For
 * an embedded one it never does, but it tries the child again for as long as other tasks are running.
 */
export interface TemplateEdge {
  /** Tekton does come to see the edge, so a cascade follows it. */
  readonly passesSkipOn: boolean;
  /**
   * If none of these tasks runs, the child's turn comes before the parent can have started, and it does not wait.
   * Absent where the child always comes after the parent.
   */
  readonly waitsIfAnyRuns: readonly number[] | undefined;
}

export interface PlannedTask {
  readonly name: string;
  readonly index: number;
  readonly place: Span;
  readonly isFinally: boolean;
  readonly kind: 'task' | 'custom' | 'pipeline';
  readonly guards: readonly PlannedGuard[];
  readonly params: readonly Assignment[];
  readonly matrix:
    | { readonly axes: readonly Assignment[]; readonly include: readonly (readonly Assignment[])[] }
    | undefined;
  readonly onError: PlacedTemplate | undefined;
  readonly retries: number;
  readonly skipsBranch: boolean;
  /** In the order in which Tekton resolves them. */
  readonly mentions: readonly Mention[];
  /** A finally task has edges from the tasks it reads, but waits for all. */
  readonly parents: readonly Edge[];
  readonly children: readonly number[];
  /** The params that its Task declares. */
  readonly takes: readonly ParamShape[];
  readonly results: readonly PlannedResult[];
  /** Why its Task or Pipeline is unknown, if it is. */
  readonly whyUnknown: string | undefined;
  readonly child: Plan | undefined;
  readonly source: PipelineTask;
  readonly definition: TaskSpec | undefined;
  /** The resource that `definition` stands in. */
  readonly definedIn: Resource | undefined;
}

export interface PlannedPipelineResult extends Assignment {
  readonly mentions: readonly Mention[];
}

/** What a PipelineRun fixes. */
export interface PlannedRun {
  readonly name: string;
  /** Stands for what the cluster adds to a `generateName`. */
  readonly nameSuffix: string;
  readonly namespace: string | undefined;
  readonly embedsPipeline: boolean;
  readonly params: Readonly<Record<string, Value>>;
  readonly workspaces: readonly string[];
}

export interface Plan {
  /** The Pipeline's name, or the run's if the spec is embedded. */
  readonly name: string;
  readonly place: Span;
  readonly semantics: Semantics;
  /** Declared params, then those that only the run gives. */
  readonly params: readonly ParamShape[];
  readonly workspaces: readonly { readonly name: string; readonly optional: boolean }[];
  /** As declared, with finally tasks last. */
  readonly tasks: readonly PlannedTask[];
  readonly positions: Readonly<Record<string, number>>;
  /** Positions in `tasks`, parents first. Tasks on a cycle are left out. */
  readonly order: readonly number[];
  readonly results: readonly PlannedPipelineResult[];
  readonly run: PlannedRun | undefined;
  /** What the user holds fixed while all paths are analysed. The engine takes it from the scenario like any other. */
  readonly pinned?: Pick<PlannedRun, 'params' | 'workspaces'>;
  /** The least length that each array param must have for the indexes used on it. */
  readonly indexedParams: readonly { readonly name: string; readonly index: number; readonly place: Span }[];
  /** What ends every run at once, whatever its params. */
  readonly certainAbort: Abort | undefined;
  readonly spec: PipelineSpec;
  /** The resource that holds `spec`. */
  readonly owner: Pipeline | PipelineRun;
  readonly runResource: PipelineRun | undefined;
}

export function taskNamed(plan: Pick<Plan, 'tasks' | 'positions'>, name: string): PlannedTask | undefined {
  return Object.hasOwn(plan.positions, name) ? plan.tasks[plan.positions[name] ?? -1] : undefined;
}

export function taskAt(plan: Pick<Plan, 'tasks'>, index: number): PlannedTask {
  const task = plan.tasks[index];
  if (task === undefined) throw new RangeError(`no task at position ${index}`);
  return task;
}

/** The plans of a pipeline and of all its children, each once. */
export function plansWithin(plan: Plan): Set<Plan> {
  const plans = new Set([plan]);
  for (const each of plans) for (const { child } of each.tasks) if (child !== undefined) plans.add(child);
  return plans;
}

export function tasksInOrder(plan: Plan): PlannedTask[] {
  return plan.order.map((index) => taskAt(plan, index));
}

export function readsResultInParamsOrGuards(task: Pick<PlannedTask, 'mentions'>): boolean {
  return task.mentions.some(({ site }) => site === 'params' || site === 'when');
}

/** Whether the child is always decided before this parent can have started. Only a `stepTemplate` makes such an edge. */
export function neverWaits({ viaTemplate }: Edge): boolean {
  return viaTemplate?.waitsIfAnyRuns?.length === 0;
}

export function guardTemplates(guard: PlannedGuard): readonly PlacedTemplate[] {
  return guard.kind === 'cel' ? [guard.expression] : [guard.input, ...guard.values];
}

export function placeOfMention({ template, reference }: Mention): Span {
  return placeOf(template, reference);
}

export function placeOfGuards(task: PlannedTask): Span {
  return task.guards[0]?.place ?? task.place;
}
