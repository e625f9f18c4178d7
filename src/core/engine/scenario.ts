import type { Value } from '../tekton/value.ts';
import type { Plan } from './plan.ts';

/** How one TaskRun ends. */
export interface RunScenario {
  readonly status?: 'Succeeded' | 'Failed';
  /** What `$(tasks.X.reason)` reads, if not the status. */
  readonly reason?: string;
  /** `null` is a result that is not written. A task that succeeds writes placeholders for those not listed. */
  readonly results?: Readonly<Record<string, Value | null>>;
}

export interface TaskScenario extends RunScenario {
  /** A matrix, run by run. What a run leaves out comes from the task's own entry. */
  readonly runs?: readonly RunScenario[];
  /** For a child pipeline: how its tasks end. */
  readonly tasks?: Readonly<Record<string, TaskScenario>>;
  readonly finishOrder?: readonly string[];
}

/** Everything about one run that the pipeline does not fix. */
export interface Scenario {
  readonly pipeline?: string;
  readonly params?: Readonly<Record<string, Value>>;
  /** Optional workspaces that are bound. */
  readonly workspaces?: readonly string[];
  readonly namespace?: string;
  readonly runName?: string;
  readonly tasks?: Readonly<Record<string, TaskScenario>>;
  /** Of the running tasks, the one listed first ends next; then declaration order. */
  readonly finishOrder?: readonly string[];
}

/** Adds the name that selects the pipeline, so that the scenario can be saved to a file and replayed. */
export function namedScenario(plan: Plan, scenario: Scenario): Scenario {
  return { pipeline: (plan.runResource ?? plan.owner).name, ...scenario };
}
