/** A run's outcome with the cause of each decision, as `simulate` and `run` print it. */
import { type Outcome, outcomeOf, type TaskOutcome } from '../core/engine/outcome.ts';
import type { PlannedTask } from '../core/engine/plan.ts';
import type { Simulation } from '../core/engine/simulate.ts';
import { hasEnded, stateOf } from '../core/engine/state.ts';
import { own } from '../core/tekton/value.ts';
import { locationOf } from '../core/text/span.ts';
import { becauseOf, causeChain } from './causes.ts';
import { describeOrigin, runNotes } from './run-notes.ts';

export interface ExplainedTask extends TaskOutcome {
  /** Why it did not run, in a sentence. */
  readonly because?: string;
}

export interface ExplainedOutcome extends Outcome {
  readonly tasks: Readonly<Record<string, ExplainedTask>>;
  /** Why the run ended at once, if it did. */
  readonly message?: string;
  readonly notes: readonly string[];
}

const LONGEST_CHAIN = 20;

/** A long chain of causes loses its middle. */
export function shortChain<Link>(chain: readonly Link[]): readonly Link[] {
  return chain.length > LONGEST_CHAIN ? chain.toSpliced(LONGEST_CHAIN / 2, chain.length - LONGEST_CHAIN) : chain;
}

function explainTask({ state, children }: Simulation, task: PlannedTask): object {
  const current = stateOf(state, task);
  const chain = causeChain(state, task);
  const child = children.get(task.name);
  const values = (current.evidence?.resolutions ?? []).map((resolution) => {
    const { source, place } = describeOrigin(resolution);
    return {
      reference: resolution.mention.reference.text,
      value: resolution.value,
      source,
      ...(place && locationOf(place)),
    };
  });
  return {
    ...(hasEnded(current) && { reason: current.reason, results: current.results }),
    ...(chain.length > 0 && {
      because: becauseOf(chain),
      causes: shortChain(chain).map(({ place, ...link }) => ({ ...link, ...locationOf(place) })),
    }),
    ...(current.evidence?.guards.length && {
      guards: current.evidence.guards.map(({ guard, error, ...check }) => ({
        operator: guard.kind,
        ...check,
        fault: error,
      })),
    }),
    ...(values.length > 0 && { values }),
    ...(child && { pipeline: outcomeJson(child) }),
  };
}

export function outcomeJson(simulation: Simulation): ExplainedOutcome {
  const { state } = simulation;
  const { status, reason, tasks, results } = outcomeOf(state);
  const explained = state.plan.tasks.map((task): [string, ExplainedTask] => [
    task.name,
    { state: 'NotStarted', ...own(tasks, task.name), ...explainTask(simulation, task) },
  ]);
  return {
    status,
    reason,
    message: state.abort?.message,
    tasks: Object.fromEntries(explained),
    results,
    notes: runNotes(state),
  };
}
