/** Each call of a Task in a pipeline, with those in its child pipelines, and the workspaces that it is given. */
import { templateOf } from '../tekton/template.ts';
import { cached, memoize } from '../text/memoize.ts';
import { type ScalarNode, scalarsIn } from '../yaml/nodes.ts';
import { ancestorsOf } from './plan-graph.ts';
import type { Plan, PlannedTask } from './plan.ts';

export interface TaskCall {
  readonly plan: Plan;
  readonly task: PlannedTask;
  /** The task that starts `plan`, where that is a child pipeline. */
  readonly parent: TaskCall | undefined;
}

/** A workspace as one task is given it. */
export interface GivenWorkspace {
  /** The Task's name for it. */
  readonly name: string;
  /** The pipeline's name for it. */
  readonly from: string;
  readonly subPath: ScalarNode | undefined;
  /** Where the task is given it, or refers to it. */
  readonly place: ScalarNode;
}

/** Nested child pipelines can make exponentially many calls. */
const MOST_CALLS = 20_000;

/** A child pipeline's task comes before the calls within it. */
export const taskCallsOf = memoize((root: Plan): readonly TaskCall[] => {
  const calls: TaskCall[] = [];
  const add = (plan: Plan, parent: TaskCall | undefined): void => {
    for (const task of plan.tasks) {
      const call = { plan, task, parent };
      calls.push(call);
      if (task.child !== undefined && calls.length < MOST_CALLS) add(task.child, call);
    }
  };
  add(root, undefined);
  return calls;
});

/** From the outermost task to this one. */
export function chainOf(call: TaskCall): TaskCall[] {
  return call.parent === undefined ? [call] : [...chainOf(call.parent), call];
}

export function outermostOf(call: TaskCall): TaskCall {
  return call.parent === undefined ? call : outermostOf(call.parent);
}

/** Such as `build`, or `release/sign` within a child pipeline. */
export function labelOf(call: TaskCall): string {
  return chainOf(call)
    .map(({ task }) => task.name)
    .join('/');
}

const ancestorsIn = memoize<Plan, Map<PlannedTask, Set<PlannedTask>>>(() => new Map());

/** Whether `later` is decided only once `earlier` has ended or been skipped. */
export function waitsFor(later: TaskCall, earlier: TaskCall): boolean {
  let [own, other] = [later, earlier];
  if (own.parent !== other.parent) {
    const [ownChain, otherChain] = [chainOf(later), chainOf(earlier)];
    const parting = ownChain.findIndex((call, depth) => call !== otherChain[depth]);
    [own = later, other = own] = [ownChain[parting], otherChain[parting]];
  }
  const { plan, task } = own;
  if (task.parents.some(({ parent }) => parent === other.task.index)) return true;
  return cached(ancestorsIn(plan), task, () => ancestorsOf(plan, task)).has(other.task);
}

/** An embedded Task also gets each workspace of the run that it refers to, whether or not it is given it. */
export const workspacesGivenTo = memoize(({ source }: PlannedTask): readonly GivenWorkspace[] => {
  const given = new Map<string, GivenWorkspace>();
  for (const { name, workspace, subPath } of source.workspaces)
    given.set(name, { name, from: workspace.text || name, subPath, place: workspace });
  for (const place of scalarsIn(source.taskSpec?.node).filter(({ text }) => text.includes('$(workspaces.'))) {
    for (const { target } of templateOf(place).references) {
      if (target.kind === 'workspace' && !given.has(target.name))
        given.set(target.name, { name: target.name, from: target.name, subPath: undefined, place });
    }
  }
  return [...given.values()];
});

/** One workspace on its way from the outermost pipeline down to a call, with the call that gets it at each level. */
export type WorkspaceRoute = readonly (GivenWorkspace & { readonly call: TaskCall })[];

/** Nothing, if a child pipeline is not given that workspace itself. */
function routeOf(call: TaskCall, given: GivenWorkspace): WorkspaceRoute | undefined {
  const { parent } = call;
  if (parent === undefined) return [{ call, ...given }];
  const outer = workspacesGivenTo(parent.task).find(({ name }) => name === given.from);
  const above = outer && routeOf(parent, outer);
  return above && [...above, { call, ...given }];
}

export interface BoundWorkspace extends GivenWorkspace {
  /** The outermost pipeline's name for it. */
  readonly volume: string;
  readonly route: WorkspaceRoute;
}

export const workspacesOf = memoize((call: TaskCall): readonly BoundWorkspace[] =>
  workspacesGivenTo(call.task).flatMap((given) => {
    const route = routeOf(call, given);
    return route?.[0] === undefined ? [] : [{ volume: route[0].from, route, ...given }];
  }),
);
