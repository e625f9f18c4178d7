/** Lists each pipeline, pipeline task, Task and StepAction of a file, with what encloses it. */
import type { Plan, PlannedTask } from '../../engine/plan.ts';
import type { PipelineTask, Resource, Step, StepActionSpec, TaskSpec } from '../../tekton/model.ts';
import { memoize } from '../../text/memoize.ts';
import { isForPipelinesAsCode, isInlined, planWithoutRun } from '../other-files.ts';
import type { CheckContext } from '../rule.ts';
import { canCheckWiring } from './checkable.ts';

/** Where a call or a reference stands: the resource, and the pipeline, pipeline task and Task around it, if any. */
export interface CallSite {
  readonly resource: Resource;
  readonly plan?: Plan;
  readonly task?: PlannedTask;
  /** The pipeline task that embeds `plan`. */
  readonly parent?: TaskSite;
  /** The enclosing Task or StepAction. */
  readonly body?: TaskSpec | StepActionSpec;
  /** It will be embedded in a caller that is not known here, and may use that caller's variables. */
  readonly hasUnknownCaller?: boolean;
}

export interface PipelineSite extends CallSite {
  readonly plan: Plan;
}

export interface TaskSite extends PipelineSite {
  readonly task: PlannedTask;
}

export interface BodySite extends CallSite {
  readonly body: TaskSpec | StepActionSpec;
}

export function stepsOf({ body }: CallSite): readonly Step[] {
  return body !== undefined && 'steps' in body ? body.steps : [];
}

/** A site for each plan. Runs that only refer to a Pipeline come last. */
export const pipelineSites = memoize(({ plans, pipelines }: CheckContext): readonly PipelineSite[] => {
  const parents = new Map<Plan, TaskSite>();
  return [...new Set([...pipelines, ...plans])].map((plan) => {
    const site = { resource: plan.owner, plan, parent: parents.get(plan) };
    for (const task of plan.tasks)
      if (task.child && task.source.pipelineSpec) parents.set(task.child, { ...site, task });
    return site;
  });
});

function definitionOf({ definition, child, source }: PlannedTask): object {
  return definition ?? child?.spec ?? source;
}

/** A site for each pipeline task. A task is listed again only for a run that resolves it to another definition. */
export const taskSites = memoize((context: CheckContext): readonly TaskSite[] => {
  const definitionsSeen = new Map<PipelineTask, object[]>();
  const sites: TaskSite[] = [];
  for (const site of pipelineSites(context)) {
    const { plan } = site;
    // The Pipeline may stand in another file, and have its tasks checked there.
    const withoutRun =
      plan.runResource === undefined || plan.runResource === plan.owner
        ? undefined
        : planWithoutRun(context, plan.spec);
    for (const task of withoutRun?.tasks ?? [])
      if (!definitionsSeen.has(task.source)) definitionsSeen.set(task.source, [definitionOf(task)]);
    for (const task of plan.tasks) {
      const seen = definitionsSeen.get(task.source);
      const definition = definitionOf(task);
      if (seen !== undefined && (definition === task.source || seen.includes(definition))) continue;
      definitionsSeen.set(task.source, [...(seen ?? []), definition]);
      if (canCheckWiring(context, site.resource, task.source)) sites.push({ ...site, task });
    }
  }
  return sites;
});

export const bodySites = memoize((context: CheckContext): readonly BodySite[] => {
  const standalone = context.resources.flatMap((resource): BodySite[] => {
    if (resource.kind === 'StepAction') return [{ resource, body: resource.spec, hasUnknownCaller: true }];
    if (resource.kind === 'Task')
      return [
        {
          resource,
          body: resource.spec,
          hasUnknownCaller: isForPipelinesAsCode(resource) || isInlined(context, resource.spec),
        },
      ];
    return resource.kind === 'TaskRun' && resource.spec.taskSpec ? [{ resource, body: resource.spec.taskSpec }] : [];
  });
  const embedded = taskSites(context).flatMap((site) => {
    const body = site.task.source.taskSpec;
    return body ? [{ ...site, body }] : [];
  });
  return [...standalone.filter(({ resource }) => canCheckWiring(context, resource)), ...embedded];
});
