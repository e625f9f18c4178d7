import type { Analysis, Example } from '../../analysis/analysis.ts';
import { constant } from '../../analysis/logic/combine.ts';
import { firstAbsentIs, guardsAsk, lostWith, skippedForResult, succeeded } from '../../analysis/questions.ts';
import { runView } from '../../analysis/run-view.ts';
import { NO_FAILURES, WITH_FAILURES } from '../../analysis/space.ts';
import type { Question } from '../../analysis/view.ts';
import { placeOfMention, type Plan, type PlannedTask, tasksInOrder } from '../../engine/plan.ts';
import { type SkipAnswers, skipCausesOf } from '../../engine/possible-skips.ts';
import { stateOf } from '../../engine/state.ts';
import { quote, shortList } from '../../text/wording.ts';
import { analysesOf, whenClause, witnessOf } from '../analyses.ts';
import type { Problem, Rule } from '../rule.ts';
import { absenceIn, readersByProducer } from './absence.ts';
import { deadTasks } from './dead-tasks.ts';

const MOST_LABELLED = 4;
const MOST_NAMED = 60;

/** Where the producer succeeds without writing, the fault is its script's, and is reported there. */
function starved(task: PlannedTask, producer: PlannedTask): Question {
  return (view) =>
    view.and(
      view.and(skippedForResult(view, task), view.not(succeeded(view, producer))),
      firstAbsentIs(view, task, ({ target }) => constant(view, target.task === producer.name)),
    );
}

/** The followers that would run if the starving tasks were skipped by guards of their own. */
function sparedByGuards(
  plan: Plan,
  starving: readonly PlannedTask[],
  followers: readonly PlannedTask[],
): PlannedTask[] {
  const stillSkipped = new Set<PlannedTask | undefined>();
  const withGuards: SkipAnswers = {
    maySkip: (task) => stillSkipped.has(task) || starving.some((each) => each === task),
    mayCascade: (task) => stillSkipped.has(task),
  };
  for (const task of followers)
    if (skipCausesOf(plan, task, withGuards).some(({ edge }) => edge !== undefined)) stillSkipped.add(task);
  return followers.filter((task) => !stillSkipped.has(task));
}

function helpFor(
  plan: Plan,
  producer: PlannedTask,
  starving: readonly PlannedTask[],
  followers: readonly PlannedTask[],
  isUnfilled: boolean,
): string {
  const [names, source] = [
    shortList(
      starving.map(({ name }) => name),
      3,
    ),
    quote(producer.name),
  ];
  if (producer.guards.length === 0) return `give the result a default, or let ${names} do without it`;
  if (isUnfilled)
    return `guards compare unreplaced text while any result is missing; guard on a param, or let ${source} always run and write empty results`;
  const spared = sparedByGuards(plan, starving, followers).map(({ name }) => name);
  return `give ${names} the same guard as ${source}, ${spared.length === 0 ? 'to say that this is meant' : `and ${shortList(spared, 3)} will still run`}; or give the result a default`;
}

/** `readers` are all that the producer can starve, on this path or another. */
function report(
  analysis: Analysis,
  producer: PlannedTask,
  readers: readonly PlannedTask[],
  example: Example,
): Problem | undefined {
  const { state } = example;
  const view = runView(state);
  const starving = readers.filter((reader) => starved(reader, producer)(view));
  const [task] = starving;
  const mention = task && stateOf(state, task).evidence?.firstAbsent;
  const absence = mention && absenceIn(state, mention);
  if (task === undefined || mention === undefined || absence === undefined) return undefined;
  const lost = new Set(
    starving.flatMap((each) => [...lostWith(view, each)].flatMap(([other, isLost]) => (isLost ? other : []))),
  );
  const others = tasksInOrder(state.plan).filter(
    (each) => each !== task && (starving.includes(each) || lost.has(each)),
  );
  const elsewhere = readers.filter((reader) => reader !== task && !others.includes(reader));
  const namesOf = (tasks: readonly PlannedTask[]): string =>
    shortList(
      tasks.map(({ name }) => name),
      MOST_NAMED,
    );
  const when = whenClause(analysis, starved(task, producer)) ?? `when ${absence.phrase}`;
  const withIt = others.length === 0 ? '' : `, and ${namesOf(others)} with it`;
  const onOtherPaths =
    elsewhere.length === 0 ? '' : `; on other paths so ${elsewhere.length === 1 ? 'is' : 'are'} ${namesOf(elsewhere)}`;
  const unfilled = task.guards.find((guard) => view.guardHolds(task, guard) !== view.guardAsks(task, guard));
  const alsoReading = starving
    .slice(1, MOST_LABELLED)
    .flatMap((each) => stateOf(state, each).evidence?.firstAbsent ?? []);
  return {
    message: `${quote(task.name)} is skipped ${when}${withIt}${onOtherPaths}`,
    place: placeOfMention(mention),
    label: 'so this result is missing',
    related: [
      ...absence.labels,
      ...(unfilled === undefined
        ? []
        : [{ place: unfilled.place, label: 'and this guard compares "$(tasks.…)" as text' }]),
      ...alsoReading.map((each) => ({ place: placeOfMention(each), label: 'and this one' })),
    ],
    help: helpFor(
      state.plan,
      producer,
      starving,
      others.filter((each) => !starving.includes(each)),
      unfilled !== undefined,
    ),
    pipeline: state.plan.name,
    task: task.name,
    witness: witnessOf(example),
    // Its guard would have skipped it anyway, and nothing else is lost.
    atMost: others.length + elsewhere.length === 0 && !guardsAsk(view, task) ? 'info' : undefined,
  };
}

function* reportsFor(analysis: Analysis): Generator<Problem> {
  for (const [producer, candidates] of readersByProducer(analysis.plan)) {
    const topic = `whether the readers of ${quote(producer.name)} can be skipped for its results`;
    const readers = candidates.filter(
      (reader) =>
        analysis.can(topic, starved(reader, producer), [NO_FAILURES, WITH_FAILURES]) === true &&
        !deadTasks(analysis).has(reader),
    );
    for (const reader of readers) {
      const example = analysis.witness(topic, starved(reader, producer));
      const found = example && report(analysis, producer, readers, example);
      if (found === undefined) continue;
      yield found;
      break;
    }
  }
}

export const rule: Rule = {
  id: 'flow/skip-cascade',
  level: 'warning',
  summary: 'A task is skipped for a missing result although its guards were not false',
  *check(context): Iterable<Problem> {
    for (const analysis of analysesOf(context)) yield* reportsFor(analysis);
  },
};
