/** Picks what `run` runs, which may be a Task or TaskRun too. */
import type { Plan } from '../engine/plan.ts';
import { selectPlan, selectResource } from '../engine/select-plan.ts';
import { planOfTask } from '../runner/task-plan.ts';
import type { Resource } from '../tekton/model.ts';
import type { Inputs } from './inputs.ts';

export interface Target {
  readonly plan: Plan;
  readonly resource: Resource;
  /** It is a Task or TaskRun. */
  readonly standalone: boolean;
}

/** Unless it is named, a Task is taken only where there is no pipeline that it could be a part of. */
export function chooseTarget({ project, semantics }: Inputs, name: string | undefined): Target {
  const hasPipeline = project.resources.some(({ kind, partial }) => kind.startsWith('Pipeline') && !partial);
  const kinds = [
    'PipelineRun',
    'Pipeline',
    ...(name === undefined && hasPipeline ? [] : (['TaskRun', 'Task'] as const)),
  ] as const;
  const resource = selectResource(project, kinds, name);
  if (resource.kind === 'Task' || resource.kind === 'TaskRun')
    return { plan: planOfTask(resource, { catalog: project.catalog, semantics }), resource, standalone: true };
  return { plan: selectPlan(project, semantics, name), resource, standalone: false };
}
