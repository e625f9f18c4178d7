/** Each pipeline task, Task and StepAction, with what surrounds it. */
import type { Plan, PlannedTask } from '../../engine/plan.ts';
import type { PipelineTask, Resource, Step, StepActionSpec, TaskSpec } from '../../tekton/model.ts';
import { memoize } from '../../text/memoize.ts';
import { isForPipelinesAsCode, isInlined, planWithoutRun } from '../other-files.ts';
import type { CheckContext } from '../rule.ts';
import { isJudged } from './judged.ts';

export interface Setting {
  readonly resource: Resource;
  readonly plan?: Plan;
  readonly task?: PlannedTask;
  /** The pipeline task that embeds `plan`. */
  readonly parent?: TaskSetting;
  /** The Task or StepAction, for what stands inside one. */
  readonly body?: TaskSpec | StepActionSpec;
  /** It ends up inside something that is not known here, and may use that one's variables. */
  readonly open?: boolean;
}

export interface PipelineSetting extends Setting {
  readonly plan: Plan;
}

export interface TaskSetting extends PipelineSetting {
  readonly task: PlannedTask;
}

export interface BodySetting extends Setting {
  readonly body: TaskSpec | StepActionSpec;
}

export function stepsOf({ body }: Setting): readonly Step[] {
  return body !== undefined && 'steps' in body ? body.steps : [];
}

/** One for each plan, those of runs that only refer to a Pipeline last. */
export const pipelineSettings = memoize(({ plans, pipelines }: CheckContext): readonly PipelineSetting[] => {
  const parents = new Map<Plan, TaskSetting>();
  return [...new Set([...pipelines, ...plans])].map((plan) => {
    const setting = { resource: plan.owner, plan, parent: parents.get(plan) };
    for (const task of plan.tasks)
      if (task.child && task.source.pipelineSpec) parents.set(task.child, { ...setting, task });
    return setting;
  });
});

function definitionOf({ definition, child, source }: PlannedTask): object {
  return definition ?? child?.spec ?? source;
}

/** A task comes again only for a run that leads to another definition of it. */
export const taskSettings = memoize((context: CheckContext): readonly TaskSetting[] => {
  const definitionsSeen = new Map<PipelineTask, object[]>();
  const settings: TaskSetting[] = [];
  for (const setting of pipelineSettings(context)) {
    const { plan } = setting;
    // The Pipeline may stand in another file, and have its tasks checked there.
    const bare =
      plan.runResource === undefined || plan.runResource === plan.owner
        ? undefined
        : planWithoutRun(context, plan.spec);
    for (const task of bare?.tasks ?? [])
      if (!definitionsSeen.has(task.source)) definitionsSeen.set(task.source, [definitionOf(task)]);
    for (const task of plan.tasks) {
      const seen = definitionsSeen.get(task.source);
      const definition = definitionOf(task);
      if (seen !== undefined && (definition === task.source || seen.includes(definition))) continue;
      definitionsSeen.set(task.source, [...(seen ?? []), definition]);
      if (isJudged(context, setting.resource, task.source)) settings.push({ ...setting, task });
    }
  }
  return settings;
});

export const bodySettings = memoize((context: CheckContext): readonly BodySetting[] => {
  const standalone = context.resources.flatMap((resource): BodySetting[] => {
    if (resource.kind === 'StepAction') return [{ resource, body: resource.spec, open: true }];
    if (resource.kind === 'Task')
      return [
        { resource, body: resource.spec, open: isForPipelinesAsCode(resource) || isInlined(context, resource.spec) },
      ];
    return resource.kind === 'TaskRun' && resource.spec.taskSpec ? [{ resource, body: resource.spec.taskSpec }] : [];
  });
  const embedded = taskSettings(context).flatMap((setting) => {
    const body = setting.task.source.taskSpec;
    return body ? [{ ...setting, body }] : [];
  });
  return [...standalone.filter(({ resource }) => isJudged(context, resource)), ...embedded];
});
