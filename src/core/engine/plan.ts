/**
 * A plan is a pipeline made ready to run: its Tasks are found, its references parsed and its edges known. The engine
 * runs on the plain data here. `source`, `definition` and the like link back to the model, for all other code.
 */
import type { Guard, Pipeline, PipelineRun, PipelineSpec, PipelineTask, Resource, TaskSpec } from '../tekton/model.ts';
import type { Reference, ResultTarget } from '../tekton/references.ts';
import type { TektonVersion } from '../tekton/releases.ts';
import type { Semantics } from '../tekton/semantics.ts';
import { type PlacedTemplate, placeOf, type ValueTemplate } from '../tekton/template.ts';
import type { Value, ValueType } from '../tekton/value.ts';
import type { Span } from '../text/span.ts';

export const ABORT_REASONS = [
  'CELEvaluationFailed',
  'CouldntGetPipeline',
  'CouldntGetTask',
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
  /** The param's `enum`. Empty if it has none. */
  readonly allowed: readonly string[];
  readonly default: Value | undefined;
  readonly place: Span;
}

/** A name and its value, with the references parsed: a param that is passed, a matrix axis, or a pipeline result. */
export interface Assignment {
  readonly name: string;
  readonly value: ValueTemplate;
  readonly place: Span;
}

export type PlannedGuard = { readonly place: Span; readonly source: Guard } & (
  | { readonly kind: 'in' | 'notin'; readonly input: PlacedTemplate; readonly values: readonly PlacedTemplate[] }
  | { readonly kind: 'cel'; readonly expression: PlacedTemplate }
);

/** A result's default that is given where the result is produced, and not by `||` where it is read. */
export interface ProducerDefault {
  readonly level: 'run' | 'pipeline-task' | 'task';
  readonly value: Value;
  /** It is made of per-key defaults that leave a required key out, so it applies only to references to a single key. */
  readonly partial: boolean;
  readonly place: Span;
}

export interface PlannedResult {
  readonly name: string;
  /** The type that one TaskRun writes. Readers of a matrix get an array of these. */
  readonly type: ValueType;
  readonly keys: readonly string[];
  readonly optional: boolean;
  /** Keys that are optional or have a default of their own. */
  readonly exemptKeys: readonly string[];
  /** In order of precedence. A reference uses the first that has what it picks. */
  readonly defaults: readonly ProducerDefault[];
  /** Absent where the Task is unknown, and the result is inferred from its readers. */
  readonly place: Span | undefined;
}

/** One reference to a result, with its chain: the alternatives that may follow it after `||`. */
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
  /** Tekton sees the edge from its second pass on, so a skip cascades along it. */
  readonly passesSkipOn: boolean;
  /**
   * The child waits for the parent only if one of these tasks runs. Otherwise it is decided before the parent can have
   * started. Absent if the child always waits.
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
  /**
   * It has `whenSkipped: skipBranch`, as written or under `tep-0007`, so its false guard also skips the tasks after it.
   */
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

/** The values that a PipelineRun gives. */
export interface PlannedRun {
  readonly name: string;
  /** A placeholder for the random suffix that the cluster adds to a `generateName`. */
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
  /** The release whose scheduling the plan follows. */
  readonly tekton: TektonVersion;
  /** Declared params, then those that only the run gives. */
  readonly params: readonly ParamShape[];
  readonly workspaces: readonly { readonly name: string; readonly optional: boolean }[];
  /** As declared, with finally tasks last. */
  readonly tasks: readonly PlannedTask[];
  /** Each task's position in `tasks`, by its name. */
  readonly positions: Readonly<Record<string, number>>;
  /** Positions in `tasks`, parents first. Tasks on a cycle are left out. */
  readonly order: readonly number[];
  readonly results: readonly PlannedPipelineResult[];
  readonly run: PlannedRun | undefined;
  /**
   * The params and workspaces that the user fixes for the all-paths analysis. The engine ignores this, and gets the
   * same values from the scenario.
   */
  readonly pinned?: Pick<PlannedRun, 'params' | 'workspaces'>;
  /** Each index that is used on an array param. The param must be long enough for all of them. */
  readonly indexedParams: readonly { readonly name: string; readonly index: number; readonly place: Span }[];
  /** The abort that ends every run, whatever its params. */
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
