/** Where in a resource something stands, and which declaration a name means there. */
import type { Catalog } from '../resolve/catalog.ts';
import type { Named, PipelineSpec, PipelineTask, Resource, Step, StepActionSpec, TaskSpec } from '../tekton/model.ts';
import { allTasks, matrixParams, pipelineSpecsIn } from '../tekton/walk.ts';
import { touches } from './cursor.ts';

export type Spec = PipelineSpec | TaskSpec | StepActionSpec;

export interface Scope {
  readonly resource: Resource;
  /** Nothing in a run's own fields. */
  readonly spec?: Spec;
  /** The pipeline task or step of `spec` that the place is in. */
  readonly task?: PipelineTask;
  readonly step?: Step;
  /** Where the run or pipeline task stands that embeds `spec`. */
  readonly outer?: Scope;
}

function isRun({ kind }: Resource): boolean {
  return kind.endsWith('Run');
}

export function isPipeline(spec: Spec | undefined): spec is PipelineSpec {
  return spec !== undefined && 'tasks' in spec;
}

export function isTask(spec: Spec | undefined): spec is TaskSpec {
  return spec !== undefined && 'steps' in spec;
}

function embeddedIn({ resource, spec, task }: Scope): Spec | undefined {
  if (spec !== undefined) return task?.taskSpec ?? task?.pipelineSpec;
  return resource.kind === 'TaskRun' ? resource.spec.taskSpec : pipelineSpecsIn(resource)[0];
}

function scopesWithin(scope: Scope): Scope[] {
  const { spec, task, step } = scope;
  const embedded = embeddedIn(scope);
  if (embedded !== undefined) return [{ resource: scope.resource, spec: embedded, outer: scope }];
  if (task !== undefined || step !== undefined) return [];
  if (isPipeline(spec)) return allTasks(spec).map((each) => ({ ...scope, task: each }));
  return isTask(spec) ? spec.steps.map((each) => ({ ...scope, step: each })) : [];
}

export function nodeOf({ resource, spec, task, step }: Scope): Named['node'] {
  return (step ?? task ?? spec ?? resource.spec).node;
}

/** Outer ones come first. */
export function scopesOf(resource: Resource): Scope[] {
  const scopes: Scope[] = [
    resource.kind === 'PipelineRun' || resource.kind === 'TaskRun' ? { resource } : { resource, spec: resource.spec },
  ];
  for (const scope of scopes) scopes.push(...scopesWithin(scope));
  return scopes;
}

export function scopeAt(resource: Resource, offset: number): Scope {
  const scopes = scopesOf(resource);
  return scopes.findLast((scope) => touches(nodeOf(scope), offset)) ?? scopes[0] ?? { resource };
}

/** The innermost pipeline around a place. */
export function pipelineAround(scope: Scope | undefined): (Scope & { readonly spec: PipelineSpec }) | undefined {
  return scope === undefined || isPipeline(scope.spec)
    ? (scope as ReturnType<typeof pipelineAround>)
    : pipelineAround(scope.outer);
}

/** What a run, pipeline task or step calls: its embedded spec, or the definition that it refers to. */
export function calleeOf(scope: Scope, catalog: Catalog): Scope | undefined {
  const { resource, spec, task, step } = scope;
  const embedded = embeddedIn(scope);
  if (embedded !== undefined) return { resource, spec: embedded, outer: scope };
  const caller = task ?? (spec === undefined && isRun(resource) ? resource.spec : undefined);
  const [taskRef, pipelineRef] = [
    caller && 'taskRef' in caller ? caller.taskRef : undefined,
    caller && 'pipelineRef' in caller ? caller.pipelineRef : undefined,
  ];
  const found =
    (step?.ref && catalog.find('StepAction', step.ref, resource).found) ??
    (taskRef && catalog.find('Task', taskRef, resource).found) ??
    (pipelineRef && catalog.find('Pipeline', pipelineRef, resource).found);
  return found && { resource: found, spec: found.spec };
}

export type Passable = 'params' | 'workspaces';

/** What a run, pipeline task or step hands to its callee. */
export function passedIn({ resource, spec, task, step }: Scope, key: Passable): readonly Named[] {
  if (task !== undefined) return key === 'params' ? [...task.params, ...matrixParams(task)] : task.workspaces;
  if (step !== undefined) return key === 'params' ? step.params : [];
  return spec === undefined && (resource.kind === 'PipelineRun' || resource.kind === 'TaskRun')
    ? resource.spec[key]
    : [];
}

export function declaredIn(spec: Spec | undefined, key: Passable): readonly Named[] {
  if (spec === undefined) return [];
  return key === 'params' ? spec.params : 'workspaces' in spec ? spec.workspaces : [];
}

/**
 * An embedded spec also sees what its caller passes, and what the pipeline around it has. If it declares a name that
 * reaches it only in that way, the two declarations are one thing.
 */
export function declarationOf(scope: Scope | undefined, key: Passable, name: string): Named | undefined {
  if (scope === undefined) return undefined;
  const named = (all: readonly Named[]): Named | undefined => all.find((each) => each.name === name);
  if (scope.spec === undefined) return named(passedIn(scope, key));
  const [own, passed] = [named(declaredIn(scope.spec, key)), scope.outer && named(passedIn(scope.outer, key))];
  return passed === undefined ? (declarationOf(scope.outer, key, name) ?? own) : (own ?? passed);
}
