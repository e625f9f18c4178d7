/** Exactly when one task runs, each way in which it does not, and what is lost then. */
import { branchVerdicts, CASCADING, type Verdict } from '../engine/decision-table.ts';
import { type PlannedGuard, type PlannedTask, taskAt, taskNamed } from '../engine/plan.ts';
import { quote } from '../text/wording.ts';
import type { Analysis, Example } from './analysis.ts';
import { type GuidelineVerdict, guidelineVerdicts } from './guidelines.ts';
import { all, any, constant } from './logic/combine.ts';
import { firstAbsentIs, lostWith, runs, runSucceeds } from './questions.ts';
import { NO_FAILURES, WITH_UNKNOWNS } from './space.ts';
import type { Question } from './view.ts';

/** One way in which a task does not run. */
export interface WayNotToRun {
  readonly verdict: Verdict;
  /** The guard that is false, where it is one guard's doing. */
  readonly guard: PlannedGuard | undefined;
  /** When it happens, in words. Absent where it takes a failure, or too many words. */
  readonly condition: string | undefined;
  readonly example: Example;
}

export interface Explanation {
  readonly task: PlannedTask;
  /**
   * When it runs, provided that no task fails: in words, `true` for always or `false` for never. Absent if that takes
   * too many words.
   */
  readonly condition: string | boolean | undefined;
  readonly example: Example | undefined;
  /** It runs in no scenario at all. */
  readonly neverRuns: boolean;
  readonly ways: readonly WayNotToRun[];
  /** The tasks that are lost when it is skipped: `always`, or only on some paths. */
  readonly lostTasks: readonly { readonly task: PlannedTask; readonly always: boolean }[];
  readonly lostResults: readonly string[];
  readonly guideline: GuidelineVerdict | undefined;
  readonly undecided: readonly string[];
}

const MOST_ALTERNATIVES = 12;
const MOST_ALTERNATIVES_OF_A_WAY = 3;

/** The first are those of the task's guards, in order. */
function waysToAsk(analysis: Analysis, task: PlannedTask): [Verdict, Question][] {
  const { plan } = analysis;
  const parents = task.isFinally ? [] : task.parents.map(({ parent }) => taskAt(plan, parent));
  const producers = new Set(task.mentions.flatMap(({ target }) => taskNamed(plan, target.task) ?? []));
  const way = (verdict: Verdict, detail: Question): [Verdict, Question] => [
    verdict,
    (view) => view.and(view.verdict(task, verdict), detail(view)),
  ];
  const after = (verdict: Verdict, parent: PlannedTask, verdicts: readonly Verdict[]): [Verdict, Question] =>
    way(verdict, (view) =>
      view.and(
        view.tight(task, parent),
        any(
          view,
          verdicts.map((each) => view.verdict(parent, each)),
        ),
      ),
    );
  const withoutResultOf = (verdict: Verdict, producer: PlannedTask): [Verdict, Question] =>
    way(verdict, (view) => firstAbsentIs(view, task, ({ target }) => constant(view, target.task === producer.name)));
  const guardsReadResults = task.mentions.some(({ site }) => site === 'when') && !task.isFinally;
  return [
    ...task.guards.map((guard) =>
      way('guard', (view) =>
        view.not(
          any(view, [
            view.guardHolds(task, guard),
            ...(guardsReadResults ? task.mentions : []).map((mention) => view.absent(mention)),
          ]),
        ),
      ),
    ),
    ...(guardsReadResults ? [...producers] : []).map((producer) => withoutResultOf('guard', producer)),
    ...parents.map((parent) => after('branch', parent, branchVerdicts(parent.skipsBranch))),
    ...parents.map((parent) => after('parent', parent, CASCADING)),
    ...[...producers].flatMap((producer) =>
      (['missing-result', 'cannot-start', 'hangs'] as const).map((verdict) => withoutResultOf(verdict, producer)),
    ),
    way('empty-matrix', (view) => view.true),
    way('stopping', (view) => view.true),
  ];
}

function lostTasksOf(analysis: Analysis, task: PlannedTask): Explanation['lostTasks'] {
  const topic = `what is skipped with ${quote(task.name)}`;
  const after = new Set([task]);
  for (const each of after) for (const child of each.children) after.add(taskAt(analysis.plan, child));
  // Built once for all the tasks after it, since each formula is made of its parents'.
  const lostByView = new Map<object, Map<PlannedTask, unknown>>();
  const isLost =
    (other: PlannedTask): Question =>
    (view) => {
      if (!lostByView.has(view)) lostByView.set(view, lostWith(view, task));
      return (lostByView.get(view)?.get(other) as typeof view.true | undefined) ?? constant(view, false);
    };
  return analysis.plan.tasks
    .filter((other) => other !== task && after.has(other) && analysis.can(topic, isLost(other), [NO_FAILURES]) === true)
    .map((other) => ({
      task: other,
      always:
        analysis.can(topic, (view) => view.and(view.skipped(task), view.verdict(other, 'runs')), [NO_FAILURES]) ===
        false,
    }));
}

export function explain(analysis: Analysis, task: PlannedTask): Explanation {
  const { plan } = analysis;
  const name = quote(task.name);
  const ways = waysToAsk(analysis, task).flatMap(([verdict, question], position): WayNotToRun[] => {
    const example = analysis.witness(`whether ${name} can be skipped in some way`, question);
    const condition =
      example && verdict !== 'stopping'
        ? analysis.condition(question, MOST_ALTERNATIVES_OF_A_WAY, task.isFinally)
        : undefined;
    return example === undefined
      ? []
      : [
          {
            verdict,
            guard: task.guards[position],
            example,
            condition: typeof condition === 'string' ? condition : undefined,
          },
        ];
  });
  const example = analysis.witness(`whether ${name} can run`, runs(task));
  const lostTasks = lostTasksOf(analysis, task);
  const lostNames = new Set([task.name, ...lostTasks.map((lost) => lost.task.name)]);
  const lostResults = plan.results.filter(({ name: result, mentions }) => {
    const reads = mentions.filter(({ target }) => lostNames.has(target.task));
    const isLost: Question = (view) =>
      all(view, [
        view.skipped(task),
        any(
          view,
          reads.map((mention) => view.absent(mention)),
        ),
        runSucceeds(view),
      ]);
    return analysis.can(`whether the result ${quote(result)} can be lost`, isLost, [NO_FAILURES]) === true;
  });
  return {
    task,
    condition: analysis.condition(runs(task), MOST_ALTERNATIVES, task.isFinally),
    example,
    neverRuns: example === undefined && analysis.can(`whether ${name} can run`, runs(task), [WITH_UNKNOWNS]) === false,
    ways,
    lostTasks,
    lostResults: lostResults.map((result) => result.name),
    guideline: guidelineVerdicts(plan).get(task),
    undecided: [...analysis.undecided],
  };
}
