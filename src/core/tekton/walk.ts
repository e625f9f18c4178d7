/** Ways to visit the parts of a resource, wherever they are embedded. */
import type { ScalarNode } from '../yaml/nodes.ts';
import type { Guard, Param, PipelineSpec, PipelineTask, Resource, TaskSpec } from './model.ts';

export function allTasks(spec: PipelineSpec): PipelineTask[] {
  return [...spec.tasks, ...spec.finally];
}

/** A resource's pipeline spec, then those of its child pipelines. */
export function pipelineSpecsIn(resource: Resource): PipelineSpec[] {
  const root =
    resource.kind === 'Pipeline'
      ? resource.spec
      : resource.kind === 'PipelineRun'
        ? resource.spec.pipelineSpec
        : undefined;
  const specs = root === undefined ? [] : [root];
  for (const spec of specs) for (const task of allTasks(spec)) if (task.pipelineSpec) specs.push(task.pipelineSpec);
  return specs;
}

export function taskSpecsIn(resource: Resource): TaskSpec[] {
  if (resource.kind === 'Task') return [resource.spec];
  if (resource.kind === 'TaskRun') return resource.spec.taskSpec ? [resource.spec.taskSpec] : [];
  return pipelineSpecsIn(resource)
    .flatMap(allTasks)
    .flatMap((task) => task.taskSpec ?? []);
}

/** A matrix's axes, then the params of its includes. */
export function matrixParams(task: PipelineTask): Param[] {
  return task.matrix ? [...task.matrix.params, ...task.matrix.include.flatMap((entry) => entry.params)] : [];
}

export function guardScalars(guard: Guard): ScalarNode[] {
  return [guard.input, guard.cel, ...guard.values].filter((scalar) => scalar !== undefined);
}
