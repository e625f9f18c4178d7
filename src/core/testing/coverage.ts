/** Which guards were seen both true and false, and which tasks both run and skipped. */
import type { Analysis } from '../analysis/analysis.ts';
import { runView } from '../analysis/run-view.ts';
import { NO_FAILURES, WITH_FAILURES } from '../analysis/space.ts';
import type { Question } from '../analysis/view.ts';
import { type Plan, type PlannedGuard, type PlannedTask, tasksInOrder } from '../engine/plan.ts';
import type { RunState } from '../engine/state.ts';

/** One thing for tests to reach: a guard being true or false, or a task being run or skipped. */
export interface Goal {
  readonly task: PlannedTask;
  readonly guard: PlannedGuard | undefined;
  readonly outcome: 'true' | 'false' | 'run' | 'skipped';
  readonly reached: Question;
}

export interface Coverage {
  readonly plan: Plan;
  /** A goal that no scenario can reach does not count against the tests. */
  readonly goals: readonly (Goal & { readonly state: 'seen' | 'missed' | 'impossible' })[];
}

export function goalsOf(plan: Plan): Goal[] {
  return tasksInOrder(plan).flatMap((task): Goal[] => [
    { task, guard: undefined, outcome: 'run', reached: (view) => view.verdict(task, 'runs') },
    ...task.guards.flatMap((guard): Goal[] => [
      { task, guard, outcome: 'true', reached: (view) => view.guardHolds(task, guard) },
      {
        task,
        guard,
        outcome: 'false',
        reached: (view) => view.not(view.or(view.guardHolds(task, guard), view.verdict(task, 'stopping'))),
      },
    ]),
    { task, guard: undefined, outcome: 'skipped', reached: (view) => view.skipped(task) },
  ]);
}

export function coverageOf(analysis: Analysis, runs: readonly RunState[]): Coverage {
  const { plan } = analysis;
  // Each test file plans the pipeline anew, so a run is judged by its own plan's goals, which come in the same order.
  const seen = new Set(
    runs
      .filter(({ abort }) => abort === undefined)
      .flatMap((run) => {
        const view = runView(run);
        return goalsOf(run.plan).flatMap(({ reached }, index) => (reached(view) ? index : []));
      }),
  );
  const isPossible = ({ reached }: Goal): boolean =>
    analysis.can('', (view) => view.and(reached(view), view.not(view.aborts())), [
      NO_FAILURES,
      WITH_FAILURES,
      { ...WITH_FAILURES, unmodelledIsFree: true },
    ]) !== false;
  const goals = goalsOf(plan).map((goal, index) => ({
    ...goal,
    state: seen.has(index) ? ('seen' as const) : isPossible(goal) ? ('missed' as const) : ('impossible' as const),
  }));
  return { plan, goals };
}
