/** The tasks that no scenario runs, which other rules leave to `flow/never-runs`. */
import type { Analysis } from '../../analysis/analysis.ts';
import { runs } from '../../analysis/questions.ts';
import { NO_FAILURES, WITH_FAILURES, WITH_UNKNOWNS } from '../../analysis/space.ts';
import { type PlannedTask, tasksInOrder } from '../../engine/plan.ts';
import { memoize } from '../../text/memoize.ts';
import { quote } from '../../text/wording.ts';

export const neverRunningTasks = memoize(
  (analysis: Analysis): Set<PlannedTask> =>
    new Set(
      tasksInOrder(analysis.plan).filter(
        (task) =>
          analysis.can(`whether ${quote(task.name)} can run`, runs(task), [
            NO_FAILURES,
            WITH_FAILURES,
            WITH_UNKNOWNS,
          ]) === false,
      ),
    ),
);
