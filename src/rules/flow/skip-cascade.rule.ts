import type { Analysis, Example } from '../../analysis/analysis.ts';
import { constant } from '../../analysis/logic/combine.ts';
import { firstAbsentIs, guardsAsk, lostWith, skippedForResult, succeeded } from '../../analysis/questions.ts';
import { runView } from '../../analysis/run-view.ts';
import type { Question } from '../../analysis/view.ts';
import { placeOfMention, type PlannedTask, taskNamed, tasksInOrder } from '../../engine/plan.ts';
import { stateOf } from '../../engine/state.ts';
import { quote, shortList } from '../../source/wording.ts';
import { analysesOf, whenClause, witnessOf } from '../analyses.ts';
import type { Report, Rule } from '../rule.ts';
import { absenceIn } from './absence.ts';
import { deadTasks } from './dead-tasks.ts';

const MOST_LABELLED = 4;

/** Where the producer succeeds without writing, the fault is its script's, and is reported there. */
function starved(task: PlannedTask, producer: PlannedTask): Question {
  return (view) =>
    view.and(
      view.and(skippedForResult(view, task), view.not(succeeded(view, producer))),
      firstAbsentIs(view, task, ({ target }) => constant(view, target.task === producer.name)),
    );
}

function helpFor(
  task: PlannedTask,
  producer: PlannedTask,
  example: Example,
  followers: readonly PlannedTask[],
): string {
  const [name, source] = [quote(task.name), quote(producer.name)];
  if (producer.guards.length === 0) return `give the result a default, or let ${name} do without it`;
  const guardIsUnfilled = task.mentions.some(({ site }) => site === 'when') && !guardsAsk(runView(example.state), task);
  if (guardIsUnfilled)
    return `its guard compares unreplaced text while any result is missing; guard on a param, or let ${source} always run and write empty results`;
  const spared =
    followers.length === 0
      ? 'to say that this is meant'
      : `and ${shortList(
          followers.map((each) => each.name),
          3,
        )} will still run`;
  return `give ${name} the same guard as ${source}, ${spared}; or give the result a default`;
}

function report(
  analysis: Analysis,
  producer: PlannedTask,
  starving: readonly PlannedTask[],
  example: Example,
): Report | undefined {
  const { state } = example;
  const view = runView(state);
  const [task] = starving;
  const mention = task && stateOf(state, task).evidence?.firstAbsent;
  const absence = mention && absenceIn(state, mention);
  if (task === undefined || mention === undefined || absence === undefined) return undefined;
  const followers = [
    ...new Set(
      starving.flatMap((each) => [...lostWith(view, each)].filter(([, isLost]) => isLost).map(([lost]) => lost)),
    ),
  ];
  const others = tasksInOrder(state.plan).filter(
    (each) => each !== task && (starving.includes(each) || followers.includes(each)),
  );
  const when = whenClause(analysis, starved(task, producer)) ?? `when ${absence.phrase}`;
  const withIt =
    others.length === 0
      ? ''
      : `, and ${shortList(
          others.map(({ name }) => name),
          30,
        )} with it`;
  const alsoReading = starving
    .slice(1, MOST_LABELLED)
    .flatMap((each) => stateOf(state, each).evidence?.firstAbsent ?? []);
  const unfilled = view.verdict(task, 'guard') || !guardsAsk(view, task) ? task.guards.slice(0, 1) : [];
  return {
    message: `${quote(task.name)} is skipped ${when}${withIt}`,
    place: placeOfMention(mention),
    label: 'so this result is missing',
    related: [
      ...absence.labels,
      ...unfilled.map(({ place }) => ({ place, label: 'and this guard compares "$(tasks.…)" as text' })),
      ...alsoReading.map((each) => ({ place: placeOfMention(each), label: 'and this one' })),
    ],
    help: helpFor(
      task,
      producer,
      example,
      followers.filter(({ isFinally }) => !isFinally),
    ),
    pipeline: state.plan.name,
    task: task.name,
    witness: witnessOf(example),
    // Its guard would have skipped it anyway, and nothing else is lost.
    atMost: others.length === 0 && !guardsAsk(view, task) ? 'info' : undefined,
  };
}

function* reportsFor(analysis: Analysis): Generator<Report> {
  const { plan } = analysis;
  const dead = deadTasks(analysis);
  const reported = new Set<string>();
  const readers = tasksInOrder(plan).filter((task) => !task.isFinally && !dead.has(task));
  for (const task of readers) {
    const producers = new Set(
      task.mentions.filter(({ covered }) => !covered).flatMap(({ target }) => taskNamed(plan, target.task) ?? []),
    );
    for (const producer of producers) {
      if (reported.has(`${producer.name} ${task.name}`)) continue;
      const example = analysis.witness(
        `whether ${quote(task.name)} can be skipped for a missing result`,
        starved(task, producer),
      );
      if (example === undefined) continue;
      const view = runView(example.state);
      const starving = readers.filter(
        (each) =>
          !reported.has(`${producer.name} ${each.name}`) &&
          producer.children.includes(each.index) &&
          starved(each, producer)(view),
      );
      for (const each of starving) reported.add(`${producer.name} ${each.name}`);
      const found = report(analysis, producer, starving, example);
      if (found !== undefined) yield found;
    }
  }
}

export const rule: Rule = {
  id: 'flow/skip-cascade',
  level: 'warning',
  summary: 'A task is skipped for a missing result although its guards were not false',
  *check(context): Iterable<Report> {
    for (const analysis of analysesOf(context)) yield* reportsFor(analysis);
  },
};
