/** A run that an event might have started. */
import { makePlan, type PlanContext } from '../engine/make-plan.ts';
import type { Plan } from '../engine/plan.ts';
import { planOfTask } from '../engine/task-plan.ts';
import type { Resource } from '../tekton/model.ts';
import type { SourceFile } from '../text/span.ts';
import type { Decision } from './event.ts';

export interface EventRun extends Decision {
  readonly name: string;
  readonly file: SourceFile;
  /** With the event's values filled in. Given if it may start, and its pipeline is known. */
  readonly plan?: Plan;
  readonly notes: readonly string[];
}

export function planOfRun(run: Resource, context: PlanContext): Pick<EventRun, 'plan' | 'notes'> {
  if (run.kind === 'TaskRun') {
    const { taskRef, taskSpec } = run.spec;
    const whyUnknown = taskSpec
      ? undefined
      : taskRef
        ? context.catalog.find('Task', taskRef, run).whyUnknown
        : 'it names none';
    return whyUnknown === undefined
      ? { plan: planOfTask(run, context), notes: [] }
      : { notes: [`its Task is unknown: ${whyUnknown}`] };
  }
  if (run.kind !== 'PipelineRun') return { notes: [] };
  const plan = makePlan(run, context);
  return 'tasks' in plan ? { plan, notes: [] } : { notes: [`its Pipeline is unknown: ${plan.whyUnknown}`] };
}

/** A run that is not sure to start is not followed. */
export function startedPlans(runs: readonly EventRun[]): Plan[] {
  return runs.flatMap(({ matched, plan }) => (matched === true && plan) || []);
}
