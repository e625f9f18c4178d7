/** The names that a field can take: of definitions, tasks, params and workspaces. */
import type { PlanContext } from '../../engine/make-plan.ts';
import { ancestorsOf } from '../../engine/plan-graph.ts';
import type { Snapshot } from '../../resolve/contents.ts';
import { paramsOfResolver } from '../../resolve/resolver-params.ts';
import type { Resource } from '../../tekton/model.ts';
import { allTasks } from '../../tekton/walk.ts';
import { field, flagField, textField } from '../../yaml/nodes.ts';
import { planIn } from '../cursor.ts';
import type { FieldAt } from '../field-at.ts';
import { calleeOf, declaredIn, isPipeline, type Passable, passedIn, type Scope, scopeAt } from '../scope.ts';
import type { Suggestion } from './suggestion.ts';

const REFERRED_KINDS = new Map([
  ['taskRef.name', 'Task'],
  ['pipelineRef.name', 'Pipeline'],
  ['ref.name', 'StepAction'],
]);

/** What the callee declares and is not given yet, required ones first. */
export function notPassedYet(scope: Scope, key: Passable, { catalog }: PlanContext): Suggestion[] {
  const given = new Set(passedIn(scope, key).map(({ name }) => name));
  return declaredIn(calleeOf(scope, catalog)?.spec, key)
    .filter(({ name }) => !given.has(name))
    .map(({ name, node }): Suggestion => {
      const isRequired = key === 'params' ? field(node, 'default') === undefined : !flagField(node, 'optional');
      return {
        label: name,
        kind: key === 'params' ? 'param' : 'workspace',
        detail: isRequired ? 'required' : 'optional',
        description: textField(node, 'description'),
      };
    })
    .sort((a, b) => Number(b.detail === 'required') - Number(a.detail === 'required'));
}

function definitionsOf(kind: string, own: Resource, { resources, library = [] }: Snapshot): Suggestion[] {
  const all = [...resources, ...library].filter(
    (each) =>
      each.kind === kind && !each.partial && each.name !== '' && (each.kind !== own.kind || each.name !== own.name),
  );
  const byName = new Map(all.map((each) => [each.name, each]));
  return [...byName.values()].map(({ name, file, spec }) => ({
    label: name,
    kind: 'definition',
    detail: file.path,
    description: textField(spec.node, 'description'),
  }));
}

function tasksToWaitFor({ resource, spec, task }: Scope, context: PlanContext): string[] {
  const plan = isPipeline(spec) ? planIn(resource, context, spec) : undefined;
  const own = plan?.tasks.find(({ source }) => source === task);
  if (plan === undefined || own === undefined) return [];
  const isListed = (name: string): boolean => own.source.runAfter.some(({ text }) => text === name);
  return plan.tasks
    .filter((other) => !other.isFinally && other !== own && !isListed(other.name) && !ancestorsOf(plan, other).has(own))
    .map(({ name }) => name);
}

export function namesAt(
  { keys, path }: FieldAt,
  resource: Resource,
  offset: number,
  snapshot: Snapshot,
  context: PlanContext,
): Suggestion[] {
  const scope = scopeAt(resource, offset);
  const [last, end] = [keys.at(-1), keys.slice(-2).join('.')];
  const labelled = (kind: Suggestion['kind'], names: readonly string[]): Suggestion[] =>
    names.filter(Boolean).map((label) => ({ label, kind }));
  const workspaces = [
    ...declaredIn(scope.spec, 'workspaces'),
    ...(scope.outer ? passedIn(scope.outer, 'workspaces') : []),
  ].map(({ name }) => name);
  const kind = REFERRED_KINDS.get(end);
  if (kind !== undefined) return definitionsOf(kind, resource, snapshot);
  if (last === 'runAfter') return labelled('task', tasksToWaitFor(scope, context));
  if (end === 'workspaces.workspace' || (end === 'workspaces.name' && scope.step))
    return labelled('workspace', [...new Set(workspaces)]);
  if (end === 'params.name' && /^(?:taskRef|pipelineRef|ref)$/.test(keys.at(-3) ?? ''))
    return labelled('param', paramsOfResolver(textField(path.at(-3)?.holder, 'resolver')));
  if (end === 'params.name' || end === 'workspaces.name') {
    const isDeclaration = scope.spec !== undefined && (scope.task ?? scope.step) === undefined;
    return isDeclaration ? [] : notPassedYet(scope, end === 'params.name' ? 'params' : 'workspaces', context);
  }
  const callee = calleeOf(scope, context.catalog)?.spec;
  if (last === 'pipelineTaskName')
    return labelled('task', isPipeline(callee) ? allTasks(callee).map(({ name }) => name) : []);
  const param =
    end === 'params.value'
      ? callee?.params.find(({ name }) => name === textField(path.at(-1)?.holder, 'name'))
      : undefined;
  return labelled('value', param?.enum.map(({ text }) => text) ?? []);
}
