import type { Analysis } from '../../analysis/analysis.ts';
import { all } from '../../analysis/logic/combine.ts';
import { runs } from '../../analysis/questions.ts';
import { type Assumptions, WITH_ANYTHING, WITH_UNKNOWNS } from '../../analysis/space.ts';
import type { Question } from '../../analysis/view.ts';
import { placeOfGuards, placeOfMention, type PlannedTask, taskAt, taskNamed } from '../../engine/plan.ts';
import { quote, quotedList, shortList } from '../../text/wording.ts';
import { analysesOfRuns, isReferringRun } from '../analyses.ts';
import type { Problem, Rule, Severity } from '../rule.ts';
import { newlineComparisons } from '../script/newline-comparisons.ts';
import { impossibleValues } from './impossible-values.ts';
import { isLeftOff } from './intent.ts';
import { neverRunningTasks } from './never-running-tasks.ts';

type Diagnosis = Pick<Problem, 'place' | 'label' | 'related' | 'help'> & { readonly because: string };

const DECLARED: Assumptions = { ...WITH_UNKNOWNS, params: 'declared' };
const MOST_COMPARED = 12;

/** The level for a task that never runs. It is an error only if no params, failure or cancellation can make it run. */
function certaintyOf(
  analysis: Analysis,
  task: PlannedTask,
): { severity: Severity; proviso: string; assumptions: Assumptions } {
  const can = (assumptions: Assumptions): boolean =>
    analysis.can(`whether ${quote(task.name)} can run`, runs(task), [assumptions]) !== false;
  if (!can(WITH_ANYTHING)) return { severity: 'error', proviso: '', assumptions: DECLARED };
  const { run } = analysis.plan;
  const given = run === undefined ? ' with the given params' : ` with the params of the run ${quote(run.name)}`;
  if (can(DECLARED)) return { severity: 'info', proviso: given, assumptions: WITH_UNKNOWNS };
  const proviso = can({ ...DECLARED, interruptions: true })
    ? ' unless the run is cancelled or times out'
    : ' unless a param with an enum is given ""';
  return { severity: 'warning', proviso, assumptions: DECLARED };
}

function diagnose(analysis: Analysis, task: PlannedTask, assumptions: Assumptions): Diagnosis {
  const never = (question: Question): boolean =>
    analysis.can(
      `why ${quote(task.name)} never runs`,
      (view) => view.and(question(view), view.not(view.verdict(task, 'stopping'))),
      [assumptions],
    ) === false;
  const emptyAxis = task.matrix?.axes.find(({ value }) => value.type === 'array' && value.items.length === 0);
  if (emptyAxis !== undefined)
    return { because: `its matrix param ${quote(emptyAxis.name)} is empty`, place: emptyAxis.place };
  const present = task.mentions.filter(({ covered }) => !covered).slice(0, MOST_COMPARED);
  for (const [index, first] of present.entries()) {
    const second = present
      .slice(index + 1)
      .find((other) => never((view) => view.not(view.or(view.absent(first), view.absent(other)))));
    if (second === undefined) continue;
    const producers = [first, second].flatMap(({ target }) => taskNamed(analysis.plan, target.task) ?? []);
    return {
      because: `it needs results of both ${quotedList(producers.map(({ name }) => name))}, and they never both run`,
      place: placeOfMention(second),
      label: 'and this one, in the same run',
      related: [
        { place: placeOfMention(first), label: 'it needs this result' },
        ...producers
          .filter(({ guards }) => guards.length > 0)
          .map((each) => ({ place: placeOfGuards(each), label: `the guard of ${quote(each.name)}` })),
      ],
      help: `wait for them with runAfter and share a workspace; or read $(${first.reference.text.slice(2, -1)} || ${second.reference.text.slice(2, -1)}), and compile`,
    };
  }
  for (const guard of task.guards) {
    if (!never((view) => view.guardHoldsAsMeant(task, guard))) continue;
    const [value] = impossibleValues(analysis, task, guard);
    if (value !== undefined) return { ...value, label: 'this never matches' };
    return { because: 'its guard is never true', place: guard.place, label: 'never true' };
  }
  const guardLabels = task.guards.map(({ place }) => ({ place, label: 'this guard' }));
  if (
    task.guards.length > 1 &&
    never((view) =>
      all(
        view,
        task.guards.map((guard) => view.guardHoldsAsMeant(task, guard)),
      ),
    )
  ) {
    return {
      because: 'its guards are never all true',
      place: task.place,
      related: guardLabels,
      help: 'all the guards of a task must hold; for "or", list several values in one, or use CEL',
    };
  }
  const needed = present.find((mention) =>
    never((view) =>
      all(view, [view.not(view.absent(mention)), ...task.guards.map((guard) => view.guardHoldsAsMeant(task, guard))]),
    ),
  );
  if (needed !== undefined) {
    const because = `whenever its guards hold, ${quote(needed.target.task)} has not written ${quote(needed.target.result)}`;
    return { because, place: placeOfMention(needed), label: 'so this result is missing', related: guardLabels };
  }
  const help = `see each way that it is skipped: plumbline explain ${task.name}`;
  return {
    because: 'on every path it is skipped, or the run stops before it',
    place: task.place,
    related: guardLabels,
    help,
  };
}

/** The parent that never runs and so keeps this task from running, if there is one. */
function neverRunningParent(
  analysis: Analysis,
  task: PlannedTask,
  neverRunning: ReadonlySet<PlannedTask>,
): PlannedTask | undefined {
  return task.parents
    .filter(({ loose }) => !loose)
    .map((edge) => ({ edge, parent: taskAt(analysis.plan, edge.parent) }))
    .find(({ edge, parent }) => {
      if (!neverRunning.has(parent)) return false;
      if (edge.mentions.length > 0 || parent.skipsBranch) return true;
      // A false guard on the parent does not skip a task that only runs after it.
      const skipStopsAtParent: Question = (view) =>
        view.and(view.verdict(parent, 'guard'), view.not(view.verdict(task, 'parent')));
      return analysis.can(`why ${quote(task.name)} never runs`, skipStopsAtParent, [WITH_UNKNOWNS]) === false;
    })?.parent;
}

function* problemsFor(analysis: Analysis): Generator<Problem> {
  const { plan } = analysis;
  const neverRunning = neverRunningTasks(analysis);
  const rootOf = new Map<PlannedTask, PlannedTask>();
  for (const task of neverRunning)
    rootOf.set(task, rootOf.get(neverRunningParent(analysis, task, neverRunning) ?? task) ?? task);
  for (const task of new Set(rootOf.values())) {
    if (newlineComparisons(analysis).some(({ reader }) => reader === task)) continue;
    const { severity, proviso, assumptions } = certaintyOf(analysis, task);
    // The Pipeline has its own finding for what does not depend on the run.
    if (isReferringRun(plan) && severity !== 'info') continue;
    if (severity === 'info' && isLeftOff(plan, task)) continue;
    const { because, place, label, related, help } = diagnose(analysis, task, assumptions);
    const followers = [...rootOf]
      .filter(([follower, root]) => root === task && follower !== task)
      .map(([{ name }]) => name);
    const nor =
      followers.length === 0 ? '' : `, and neither ${followers.length === 1 ? 'does' : 'do'} ${shortList(followers)}`;
    yield {
      message: `${quote(task.name)} never runs${proviso}${nor}: ${because}`,
      place,
      label,
      related,
      help,
      pipeline: plan.name,
      task: task.name,
      atMost: severity,
    };
  }
}

export const rule: Rule = {
  id: 'flow/never-runs',
  level: 'error',
  summary: 'No scenario runs a task',
  *check(context): Iterable<Problem> {
    for (const analysis of analysesOfRuns(context)) yield* problemsFor(analysis);
  },
};
