import type { Analysis, Example } from '../../analysis/analysis.ts';
import { constant } from '../../analysis/logic/combine.ts';
import { firstAbsentIs, guardsHoldAsMeant, lostWith, skippedForResult, succeeded } from '../../analysis/questions.ts';
import { runView } from '../../analysis/run-view.ts';
import { NO_FAILURES, WITH_FAILURES } from '../../analysis/space.ts';
import type { Question } from '../../analysis/view.ts';
import { placeOfGuards, placeOfMention, type Plan, type PlannedTask, tasksInOrder } from '../../engine/plan.ts';
import { type SkipAnswers, skipCausesOf } from '../../engine/possible-skips.ts';
import { stateOf } from '../../engine/state.ts';
import { has, since } from '../../tekton/differences.ts';
import { quote, shortList } from '../../text/wording.ts';
import { sameGuardOffer, WITH_A_DEFAULT } from '../advice.ts';
import { analysesOf, whenClause, witnessOf } from '../analyses.ts';
import { placesOf } from '../former-ids.ts';
import type { Problem, Rule } from '../rule.ts';
import { absenceIn, readersByProducer } from './absence.ts';
import { bystandersLostWith, guardAsksFor, losesBystander } from './intent.ts';
import { neverRunningTasks } from './never-running-tasks.ts';

const MOST_LABELLED = 4;
const MOST_NAMED = 60;

/**
 * Whether a task is skipped for lack of this producer's result. A producer that succeeds without writing it is left to
 * `script/unwritten-result`.
 */
function skippedForResultOf(task: PlannedTask, producer: PlannedTask): Question {
  return (view) =>
    view.and(
      view.and(skippedForResult(view, task), view.not(succeeded(view, producer))),
      firstAbsentIs(view, task, ({ target }) => constant(view, target.task === producer.name)),
    );
}

/** Readers that go with the task whose work they need are the design. The harm is what is lost besides. */
function doesHarm(reader: PlannedTask, producer: PlannedTask): Question {
  // Most readers have neither a guard nor a task after them, and then there is nothing to work out.
  if (reader.guards.length + reader.children.length === 0) return (view) => constant(view, false);
  return (view) =>
    view.and(
      skippedForResultOf(reader, producer)(view),
      view.or(losesBystander(view, reader), guardAsksFor(view, reader, producer)),
    );
}

/** The later tasks that would run if the skipped readers were skipped by guards of their own. */
function followersThatWouldRun(
  plan: Plan,
  skippedReaders: readonly PlannedTask[],
  followers: readonly PlannedTask[],
): PlannedTask[] {
  const stillSkipped = new Set<PlannedTask | undefined>();
  const withGuards: SkipAnswers = {
    maySkip: (task) => stillSkipped.has(task) || skippedReaders.some((each) => each === task),
    mayCascade: (task) => stillSkipped.has(task),
  };
  for (const task of followers)
    if (skipCausesOf(plan, task, withGuards).some(({ edge }) => edge !== undefined)) stillSkipped.add(task);
  return followers.filter((task) => !stillSkipped.has(task));
}

function helpFor(
  plan: Plan,
  producer: PlannedTask,
  skippedReaders: readonly PlannedTask[],
  followers: readonly PlannedTask[],
  comparesUnreplacedText: boolean,
): string {
  const [names, source] = [
    shortList(
      skippedReaders.map(({ name }) => name),
      3,
    ),
    quote(producer.name),
  ];
  if (!has(plan.tekton, 'guard-comes-first'))
    return `let ${names} do without the result, as by passing it through a workspace; a guard ends such a cascade only from Tekton ${since('guard-comes-first')} on`;
  if (producer.guards.length === 0) return `let ${names} do without the result; or ${WITH_A_DEFAULT}`;
  if (comparesUnreplacedText)
    return `guards compare unreplaced text while any result is missing; guard ${names} on a param, or pass the value through a workspace`;
  const skipStopsAtParent = followersThatWouldRun(plan, skippedReaders, followers).map(({ name }) => name);
  return `give ${names} the same guard as ${source}, ${skipStopsAtParent.length === 0 ? 'to say that this is meant' : `and ${shortList(skipStopsAtParent, 3)} will still run`}; or ${WITH_A_DEFAULT}`;
}

/** `readers` are all the tasks that can be skipped for this producer's results, in this example or in another run. */
function cascadeProblem(
  producer: PlannedTask,
  readers: readonly PlannedTask[],
  example: Example,
  conditionFor: (task: PlannedTask) => string | undefined,
): Problem | undefined {
  const { state } = example;
  const view = runView(state);
  const skippedReaders = readers.filter((reader) => skippedForResultOf(reader, producer)(view));
  const [task] = skippedReaders;
  const mention = task && stateOf(state, task).evidence?.firstAbsent;
  const absence = mention && absenceIn(state, mention);
  if (task === undefined || mention === undefined || absence === undefined) return undefined;
  const lost = new Set(
    skippedReaders.flatMap((each) => [...lostWith(view, each)].flatMap(([other, isLost]) => (isLost ? other : []))),
  );
  const others = tasksInOrder(state.plan).filter(
    (each) => each !== task && (skippedReaders.includes(each) || lost.has(each)),
  );
  const elsewhere = readers.filter((reader) => reader !== task && !others.includes(reader));
  const namesOf = (tasks: readonly PlannedTask[]): string =>
    shortList(
      tasks.map(({ name }) => name),
      MOST_NAMED,
    );
  const when = conditionFor(task) ?? `when ${absence.phrase}`;
  const withIt = others.length === 0 ? '' : `, and ${namesOf(others)} with it`;
  const onOtherPaths =
    elsewhere.length === 0 ? '' : `; on other paths so ${elsewhere.length === 1 ? 'is' : 'are'} ${namesOf(elsewhere)}`;
  const unreplacedGuard = task.guards.find(
    (guard) => view.guardHolds(task, guard) !== view.guardHoldsAsMeant(task, guard),
  );
  const bystanders = new Set(
    skippedReaders.flatMap((each) =>
      [...bystandersLostWith(view, each)].flatMap(([other, isLost]) => (isLost ? other : [])),
    ),
  );
  const [bystander] = bystanders;
  const wanted = skippedReaders.find((each) => guardAsksFor(view, each, producer));
  const alsoReading = skippedReaders
    .slice(1, MOST_LABELLED)
    .flatMap((each) => stateOf(state, each).evidence?.firstAbsent ?? []);
  return {
    message: `${quote(task.name)} is skipped ${when}${withIt}${onOtherPaths}`,
    place: placeOfMention(mention),
    label: 'so this result is missing',
    related: [
      ...absence.labels,
      ...(unreplacedGuard === undefined
        ? []
        : [{ place: unreplacedGuard.place, label: 'and this guard compares "$(tasks.…)" as text' }]),
      ...alsoReading.map((each) => ({ place: placeOfMention(each), label: 'and this one' })),
      ...(bystander === undefined
        ? []
        : [{ place: bystander.place, label: 'this needs no missing result, and is lost too' }]),
      ...(wanted === undefined || unreplacedGuard
        ? []
        : [{ place: placeOfGuards(wanted), label: `this guard asks for ${quote(wanted.name)} then` }]),
    ],
    help: helpFor(
      state.plan,
      producer,
      skippedReaders,
      others.filter((each) => !skippedReaders.includes(each)),
      unreplacedGuard !== undefined,
    ),
    offer:
      unreplacedGuard === undefined && has(state.plan.tekton, 'guard-comes-first')
        ? sameGuardOffer(producer, skippedReaders)
        : undefined,
    pipeline: state.plan.name,
    task: task.name,
    witness: witnessOf(example),
    // Its guard would have skipped it anyway, and nothing else is lost.
    atMost: others.length + elsewhere.length === 0 && !guardsHoldAsMeant(view, task) ? 'info' : undefined,
  };
}

/** Shows a run in which the cascade does harm if there is one, and otherwise any run that has it. */
function problemFor(
  analysis: Analysis,
  topic: string,
  producer: PlannedTask,
  readers: readonly PlannedTask[],
): Problem | undefined {
  const examples = new Map<PlannedTask, Example | undefined>();
  const firstExample = (questionFor: typeof doesHarm): Example | undefined => {
    for (const reader of readers) {
      const example = analysis.witness(topic, questionFor(reader, producer), { candidate: examples.get(reader) });
      examples.set(reader, example);
      if (example !== undefined) return example;
    }
    return undefined;
  };
  const anyRun = firstExample(skippedForResultOf);
  if (anyRun === undefined) return undefined;
  const harmfulRun = firstExample(doesHarm);
  const conditionFor = (task: PlannedTask): string | undefined =>
    whenClause(analysis, skippedForResultOf(task, producer));
  const problem = cascadeProblem(producer, readers, harmfulRun ?? anyRun, conditionFor);
  if (problem === undefined || harmfulRun === anyRun) return problem;
  if (harmfulRun === undefined) return { ...problem, unlessEnforced: { atMost: 'info' } };
  const former = cascadeProblem(producer, readers, anyRun, () => undefined);
  return { ...problem, formerly: former && placesOf(former) };
}

function* problemsFor(analysis: Analysis): Generator<Problem> {
  for (const [producer, candidates] of readersByProducer(analysis.plan)) {
    const topic = `whether the readers of ${quote(producer.name)} can be skipped for its results`;
    const readers = candidates.filter(
      (reader) =>
        analysis.can(topic, skippedForResultOf(reader, producer), [NO_FAILURES, WITH_FAILURES]) === true &&
        !neverRunningTasks(analysis).has(reader),
    );
    const problem = problemFor(analysis, topic, producer, readers);
    if (problem !== undefined) yield problem;
  }
}

export const rule: Rule = {
  id: 'flow/skip-cascade',
  level: 'warning',
  summary: 'A task is skipped for a missing result although its guards were not false',
  *check(context): Iterable<Problem> {
    for (const analysis of analysesOf(context)) yield* problemsFor(analysis);
  },
};
