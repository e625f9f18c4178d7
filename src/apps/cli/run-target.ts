/** Picks what `run` runs, which may be a Task or TaskRun too. */
import { planContextOf } from '../../core/engine/make-plan.ts';
import type { Plan } from '../../core/engine/plan.ts';
import type { Scenario } from '../../core/engine/scenario.ts';
import { selectPlan, selectResource } from '../../core/engine/select-plan.ts';
import type { Kind, Resource } from '../../core/tekton/model.ts';
import { planOfTask } from '../../core/engine/task-plan.ts';
import type { Inputs } from './inputs.ts';
import type { Io } from './io.ts';
import { loadScenario, type ScenarioFlags } from './scenario-flags.ts';

export interface Target {
  readonly plan: Plan;
  readonly scenario: Scenario;
  /** The Task or TaskRun that the plan stands for, if it is not a pipeline's. */
  readonly standalone: Resource | undefined;
}

/** Unless it is named, a Task is taken only where there is no pipeline that it could be a part of. */
export async function loadTarget(inputs: Inputs, flags: ScenarioFlags, io: Io): Promise<Target> {
  const { snapshot, semantics } = inputs;
  const hasPipeline = snapshot.resources.some(({ kind, partial }) => kind.startsWith('Pipeline') && !partial);
  let standalone: Resource | undefined;
  const { plan, scenario } = await loadScenario(flags, inputs, io, (name) => {
    const tasks: Kind[] = name === undefined && hasPipeline ? [] : ['TaskRun', 'Task'];
    const resource = selectResource(snapshot, ['PipelineRun', 'Pipeline', ...tasks], name);
    if (resource.kind !== 'Task' && resource.kind !== 'TaskRun') return selectPlan(snapshot, semantics, name);
    standalone = resource;
    return planOfTask(resource, planContextOf(snapshot, semantics));
  });
  return { plan, scenario, standalone };
}
