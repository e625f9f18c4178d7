/** Ways to visit the parts of a resource, wherever they are embedded. */
import { mapField, scalarField, type ScalarNode } from '../source/nodes.ts';
import type { Container, Guard, Named, Param, PipelineSpec, PipelineTask, Resource, TaskSpec } from './model.ts';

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

/** The fields of an embedded step or sidecar in which a result reference makes a dependency, in Tekton's order. */
export function dependencyScalars(container: Container & Named): ScalarNode[] {
  const env = container.env.flatMap(({ value, valueFrom }) => [
    value,
    ...['secretKeyRef', 'configMapKeyRef'].flatMap((source) =>
      ['key', 'name'].map((key) => scalarField(mapField(valueFrom, source), key)),
    ),
  ]);
  const { nameNode, image, script, workingDir, command, args } = container;
  const pullPolicy = scalarField(container.node, 'imagePullPolicy');
  return [nameNode, image, pullPolicy, script, workingDir, ...command, ...args, ...env].filter(
    (scalar) => scalar !== undefined,
  );
}
