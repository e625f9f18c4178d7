/** Finds a small set of scenarios that reaches every coverage goal that can be reached. */
import type { Analysis, Example } from '../analysis/analysis.ts';
import { all, any } from '../analysis/logic/combine.ts';
import { runView } from '../analysis/run-view.ts';
import { type Assumptions, NO_FAILURES, WITH_FAILURES } from '../analysis/space.ts';
import type { Question } from '../analysis/view.ts';
import { goalsOf } from './coverage.ts';

/**
 * For each guard, the goal that it alone skips its task, with no result absent. A test that reaches this goal notices
 * if the guard is removed.
 */
function decisiveGoals({ plan }: Analysis): Question[] {
  return plan.tasks.flatMap((task) =>
    task.guards.map(
      (guard): Question =>
        (view) =>
          all(view, [
            view.verdict(task, 'guard'),
            ...task.guards.map((each) =>
              each === guard ? view.not(view.guardHolds(task, each)) : view.guardHolds(task, each),
            ),
            view.not(
              any(
                view,
                task.mentions.filter(({ site }) => site === 'when').map((mention) => view.absent(mention)),
              ),
            ),
          ]),
    ),
  );
}

/** Packs as many goals into one scenario as fit together, starting with the first. */
function pack(analysis: Analysis, goals: readonly Question[], assumptions: Assumptions): Example | undefined {
  const together =
    (chosen: readonly Question[]): Question =>
    (view) =>
      all(view, [view.not(view.aborts()), ...chosen.map((goal) => goal(view))]);
  const chosen: Question[] = [];
  for (const goal of goals)
    if (analysis.can('', together([...chosen, goal]), [assumptions]) === true) chosen.push(goal);
  const options = { assuming: [assumptions], keepsResults: true };
  return analysis.witness('', together(chosen), options) ?? analysis.witness('', together(chosen.slice(0, 1)), options);
}

export function coveringExamples(analysis: Analysis): Example[] {
  const goals = goalsOf(analysis.plan);
  const ofKind = (...outcomes: string[]): Question[] =>
    goals.filter(({ outcome }) => outcomes.includes(outcome)).map(({ reached }) => reached);
  let unreached = [...ofKind('run'), ...decisiveGoals(analysis), ...ofKind('true', 'false', 'skipped')];
  const examples: Example[] = [];
  const add = (example: Example | undefined): void => {
    if (example === undefined) return;
    const view = runView(example.state);
    examples.push(example);
    unreached = unreached.filter((goal) => !goal(view));
  };
  add(analysis.witness('', (view) => view.true, { keepsResults: true }));
  // Runs in which nothing fails come first, as they are the easier to read.
  for (const assumptions of [NO_FAILURES, WITH_FAILURES]) {
    let reachable = unreached.filter(
      (goal) => analysis.can('', (view) => view.and(goal(view), view.not(view.aborts())), [assumptions]) === true,
    );
    while (reachable.length > 0) {
      add(pack(analysis, reachable, assumptions));
      reachable = reachable.slice(1).filter((goal) => unreached.includes(goal));
    }
  }
  return examples;
}
