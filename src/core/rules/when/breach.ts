/** Whether a breach of the guidelines changes what runs. One that does not is a note, unless the rules are enforced. */
import { all, any } from '../../analysis/logic/combine.ts';
import { guardsHoldAsMeant } from '../../analysis/questions.ts';
import type { Question } from '../../analysis/view.ts';
import { type Plan, type PlannedTask, taskAt, taskNamed } from '../../engine/plan.ts';
import { mayContinue, possibleSkips } from '../../engine/possible-skips.ts';
import { quote } from '../../text/wording.ts';
import { analysesOf, witnessOf } from '../analyses.ts';
import { losesBystander } from '../flow/intent.ts';
import type { CheckContext, Problem } from '../rule.ts';

const HARMLESS: Problem['unlessEnforced'] = {
  atMost: 'info',
  help: 'only the guidelines object to this; --preset when-guidelines enforces them, and shows their remedy',
};

/** The guard should skip this task alone, but it holds on unreplaced text, and the tasks after it are lost too. */
function letsCascadeThrough(task: PlannedTask): Question {
  return (view) =>
    all(view, [
      view.verdict(task, 'missing-result'),
      view.not(guardsHoldAsMeant(view, task)),
      losesBystander(view, task),
    ]);
}

/** The guard should hold, but it is false on unreplaced text, and the tasks after it go ahead without this one. */
function isPassedBy(task: PlannedTask): Question {
  return (view) => {
    const followers = task.children.map((index) => taskAt(view.plan, index)).filter(({ isFinally }) => !isFinally);
    return all(view, [
      view.verdict(task, 'guard'),
      guardsHoldAsMeant(view, task),
      any(
        view,
        followers.map((each) => view.verdict(each, 'runs')),
      ),
    ]);
  };
}

/** The fields of a problem that say what its guard's breach does. */
export function effectOfBreach(
  context: CheckContext,
  plan: Plan,
  task: PlannedTask,
): Pick<Problem, 'witness' | 'unlessEnforced'> {
  // Most guards read only tasks that always run, and then there is no need to ask the solver.
  const producers = task.mentions.flatMap(({ target }) => taskNamed(plan, target.task) ?? []);
  if (!producers.some((each) => possibleSkips(plan).maySkip(each) || mayContinue(each)))
    return { unlessEnforced: HARMLESS };
  const example = analysesOf(context)
    .find((analysis) => analysis.plan === plan)
    ?.witness(`whether the guard of ${quote(task.name)} changes what runs`, (view) =>
      view.or(letsCascadeThrough(task)(view), isPassedBy(task)(view)),
    );
  return example === undefined ? { unlessEnforced: HARMLESS } : { witness: witnessOf(example) };
}
