/**
 * Tekton's checks of a call against the definition that it calls. The engine ends a run at the first that fails, and
 * the `wiring/` rules word each as a problem.
 */
import type { Named, Param, ParamDeclaration, TaskRunOverride, TaskWorkspace } from '../tekton/model.ts';
import type { ResultTarget } from '../tekton/references.ts';
import { textField } from '../yaml/nodes.ts';
import { resultNamed } from './plan-results.ts';
import { type Plan, type PlannedTask, taskNamed } from './plan.ts';
import type { KnownType } from './value-types.ts';

/** The params that a caller passes, and the spec that receives them. */
export interface ParamCall {
  readonly params: readonly Param[];
  /** The axes of the caller's matrix, and the params of its includes. */
  readonly matrix: readonly Param[];
  readonly spec: { readonly params: readonly ParamDeclaration[] };
}

/** A param that is passed, with its declaration. */
export interface Argument {
  readonly param: Param;
  readonly declared: ParamDeclaration;
  readonly inMatrix: boolean;
}

/** Those of `items` whose name none of `others` has. */
export function notNamedIn<Item extends Named>(items: readonly Item[], others: readonly Named[]): Item[] {
  if (items.length === 0) return [];
  const names = new Set(others.map(({ name }) => name));
  return items.filter(({ name }) => !names.has(name));
}

/** The params that have no default and are not passed. A param counts as passed if any part of the matrix has it. */
export function lackingParams({ params, matrix, spec }: ParamCall): ReadonlySet<ParamDeclaration> {
  const required = spec.params.filter((declared) => declared.default === undefined);
  return new Set(notNamedIn(required, [...params, ...matrix]));
}

export function argumentsIn({ params, matrix, spec }: ParamCall): Argument[] {
  const declarations = new Map(spec.params.map((declared) => [declared.name, declared]));
  return [...params, ...matrix].flatMap((param, index) => {
    const declared = declarations.get(param.name);
    return declared ? [{ param, declared, inMatrix: index >= params.length }] : [];
  });
}

/** The type that the callee receives. A matrix gives each TaskRun a string, whatever it lists. */
export function typeReceived(
  { param, inMatrix }: Argument,
  typeOf: (param: Param) => KnownType | undefined,
): KnownType | undefined {
  return inMatrix ? { type: 'string', readsResult: false } : typeOf(param);
}

/** Why Tekton refuses a reference to this result, if it does. It does not pass on the results of a child pipeline. */
export function whyResultIsUndeclared(
  plan: Pick<Plan, 'tasks' | 'positions'>,
  target: ResultTarget,
): 'no-such-task' | 'child-pipeline' | 'no-such-result' | undefined {
  const producer = taskNamed(plan, target.task);
  if (producer === undefined) return 'no-such-task';
  if (producer.kind === 'pipeline') return 'child-pipeline';
  return resultNamed(producer, target.result) === undefined ? 'no-such-result' : undefined;
}

/** The entries of a run's `taskRunSpecs` that name none of the pipeline's tasks. */
export function unmatchedTaskRunSpecs(plan: Pick<Plan, 'tasks' | 'positions' | 'runResource'>): TaskRunOverride[] {
  return (plan.runResource?.spec.taskRunSpecs ?? []).filter(({ name }) => taskNamed(plan, name) === undefined);
}

/**
 * Whether a binding gives an optional workspace of the pipeline to a Task that requires it, which Tekton refuses
 * before any task starts. It looks only at bindings that have a `workspace` field, and at declared workspaces.
 */
export function isOptionalForRequired(
  plan: Pick<Plan, 'workspaces'>,
  task: PlannedTask,
  { name, node }: TaskWorkspace,
): boolean {
  const given = plan.workspaces.find((workspace) => workspace.name === textField(node, 'workspace'));
  const declared = task.definition?.workspaces.find((workspace) => workspace.name === name);
  return given?.optional === true && declared?.optional === false;
}
