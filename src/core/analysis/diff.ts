/** What a change does to which tasks run, and to how a run can fail. Both versions are asked about the same scenarios. */
import { missingParams } from '../engine/placeholders.ts';
import { type Plan, type PlannedTask, taskNamed, tasksInOrder } from '../engine/plan.ts';
import type { Scenario } from '../engine/scenario.ts';
import { simulate } from '../engine/simulate.ts';
import { quote } from '../text/wording.ts';
import { type Example, MOST_REPLAYS } from './analysis.ts';
import { describe } from './describe.ts';
import { collectDomains, constantsOf, type Domains } from './domains.ts';
import { type Formula, negate } from './logic/circuit.ts';
import { all, any, constant } from './logic/combine.ts';
import { lostOrders } from './lost-order.ts';
import { Paths } from './paths.ts';
import { cannotStart, runSucceeds } from './questions.ts';
import { runView } from './run-view.ts';
import { scenarioOf, withoutEmptyKeys } from './scenario-of.ts';
import { BUDGET, Search } from './search.ts';
import { shrink } from './shrink.ts';
import { type Assumptions, FOR_DESCRIPTIONS, NO_FAILURES, Space, WITH_FAILURES } from './space.ts';
import type { View } from './view.ts';
import type { FactsOf } from './written-results.ts';

export interface Change {
  readonly kind: 'added' | 'removed' | 'now-runs' | 'now-skipped' | 'now-fails' | 'order-lost';
  readonly task: string | undefined;
  /** When the change shows, provided that no task fails; `true` for always. */
  readonly condition: string | true | undefined;
  /** It shows only in runs in which a task fails or leaves a result unwritten. */
  readonly needsFailure?: boolean;
  /** For `order-lost`: the tasks that it no longer waits for. */
  readonly earlier?: readonly string[];
  /** The same scenario on both versions. Absent where the change depends on something that cannot be modelled. */
  readonly before: Example | undefined;
  readonly after: Example | undefined;
}

export interface PlanDiff {
  readonly changes: readonly Change[];
  readonly undecided: readonly string[];
}

/** A question about the runs that the two versions make of one scenario. */
type PairQuestion = <Truth>(before: View<Truth>, after: View<Truth>) => Truth;

interface Pair {
  readonly before: Paths;
  readonly after: Paths;
  readonly search: Search;
}

const MOST_ALTERNATIVES = 4;

/**
 * Makes a scenario of either version fit this plan: drops what the plan lacks, and adds the params that it requires.
 */
function scenarioFor(plan: Plan, ...scenarios: Scenario[]): Scenario {
  const params = Object.fromEntries(
    scenarios
      .flatMap((each) => Object.entries(each.params ?? {}))
      .filter(([name]) => plan.params.some((param) => param.name === name)),
  );
  const tasks = scenarios
    .flatMap((each) => Object.entries(each.tasks ?? {}))
    .flatMap(([name, listed]) => {
      const task = taskNamed(plan, name);
      const results = Object.entries(listed.results ?? {}).filter(([result]) =>
        task?.results.some((each) => each.name === result),
      );
      return task === undefined
        ? []
        : [[name, withoutEmptyKeys({ ...listed, results: Object.fromEntries(results) })] as const];
    });
  return withoutEmptyKeys({
    ...scenarios.at(-1),
    params: { ...missingParams(plan, params), ...params },
    workspaces: scenarios
      .at(-1)
      ?.workspaces?.filter((name) => plan.workspaces.some((workspace) => workspace.name === name)),
    tasks: withoutEmptyKeys(Object.fromEntries(tasks)),
    finishOrder: scenarios.at(-1)?.finishOrder?.filter((name) => taskNamed(plan, name) !== undefined),
  });
}

class Differ {
  readonly undecided = new Set<string>();
  readonly #plans: readonly [Plan, Plan];
  readonly #factsOf: readonly [FactsOf, FactsOf];
  readonly #domains: Domains;
  readonly #budget = { visits: BUDGET.pipeline };
  readonly #pairs = new Map<string, Pair>();

  constructor(plans: readonly [Plan, Plan], factsOf: readonly [FactsOf, FactsOf]) {
    this.#plans = plans;
    this.#factsOf = factsOf;
    this.#domains = collectDomains(plans, (plan, ...rest) => factsOf[plan === plans[0] ? 0 : 1](plan, ...rest));
  }

  /** With `sharesTiming` the same tasks are slow in both versions. Otherwise each version has its own timing. */
  #pair(assumptions: Assumptions, sharesTiming: boolean): Pair {
    const key = JSON.stringify([assumptions, sharesTiming]);
    let pair = this.#pairs.get(key);
    if (pair === undefined) {
      const space = new Space(this.#domains);
      const before = new Paths(this.#plans[0], space, assumptions, this.#factsOf[0]);
      pair = {
        before,
        after: new Paths(this.#plans[1], space, assumptions, this.#factsOf[1], sharesTiming ? '' : 'new'),
        search: new Search(space, this.#budget),
      };
      this.#pairs.set(key, pair);
    }
    return pair;
  }

  #given({ before, after }: Pair, mayAbort: boolean): Formula[] {
    const { timing, results } = after;
    return [
      before.possible(),
      negate(before.aborts()),
      ...(mayAbort ? [timing.possible, results.constrained] : [after.possible(), negate(after.aborts())]),
    ];
  }

  #replay(scenario: Scenario): [Example, Example] {
    const run = (plan: Plan): Example => ({
      scenario: scenarioFor(plan, scenario),
      state: simulate(plan, scenarioFor(plan, scenario)).state,
    });
    return [run(this.#plans[0]), run(this.#plans[1])];
  }

  #witness(topic: string, question: PairQuestion, pair: Pair, isFailure: boolean): [Example, Example] | undefined {
    const { before, after, search } = pair;
    const shows = (scenario: Scenario): boolean => {
      const [old, current] = this.#replay(scenario);
      return (
        old.state.abort === undefined &&
        (isFailure || current.state.abort === undefined) &&
        question(runView(old.state), runView(current.state))
      );
    };
    const goal = question(before, after);
    const given = this.#given(pair, isFailure);
    for (let attempt = 0; attempt < MOST_REPLAYS; attempt++) {
      const solution = search.smallest(goal, given);
      if (solution.kind === 'undecided') this.undecided.add(topic);
      if (solution.kind !== 'found') return undefined;
      const [old, current] = [before, after].map((paths) => scenarioOf(paths, search.space, solution.model));
      const merged = {
        ...old,
        ...current,
        params: { ...old?.params, ...current?.params },
        tasks: { ...old?.tasks, ...current?.tasks },
      };
      const orders = [
        current?.finishOrder,
        old?.finishOrder,
        [...(old?.finishOrder?.slice(0, -1) ?? []), ...(current?.finishOrder ?? [])],
      ];
      const found = orders.map((finishOrder): Scenario => ({ ...merged, finishOrder })).find(shows);
      if (found !== undefined) return this.#replay(shrink(found, shows, constantsOf(this.#plans[1], this.#factsOf[1])));
      given.push(search.otherThan(solution.model));
    }
    this.undecided.add(topic);
    return undefined;
  }

  change(kind: Change['kind'], task: string | undefined, question: PairQuestion): Change[] {
    const isFailure = kind === 'now-fails';
    const topic = `whether ${task === undefined ? 'the run' : quote(task)} ${kind.replace('-', ' ').replace('skipped', 'is skipped')}`;
    const withoutFailures = this.#witness(topic, question, this.#pair(NO_FAILURES, !isFailure), isFailure);
    const examples =
      withoutFailures ?? this.#witness(topic, question, this.#pair(WITH_FAILURES, !isFailure), isFailure);
    const posed = (assumptions: Assumptions): { search: Search; formula: Formula; given: Formula[] } => {
      const pair = this.#pair(assumptions, !isFailure);
      return { search: pair.search, formula: question(pair.before, pair.after), given: this.#given(pair, isFailure) };
    };
    if (examples === undefined) {
      // A change in a guard that cannot be modelled is still a change, though there may be no scenario to show.
      const unmodelled = posed({ ...NO_FAILURES, unmodelledIsFree: true });
      if (unmodelled.search.find([unmodelled.formula, ...unmodelled.given]).kind !== 'found') return [];
    }
    const needsFailure = examples !== undefined && withoutFailures === undefined;
    const worded = needsFailure ? undefined : posed(FOR_DESCRIPTIONS);
    const condition = worded && describe(worded.search, worded.formula, worded.given, this.#plans, MOST_ALTERNATIVES);
    return [
      {
        kind,
        task,
        condition: condition === false ? undefined : condition,
        needsFailure,
        before: examples?.[0],
        after: examples?.[1],
      },
    ];
  }

  /**
   * An abort that every run which suited the old version would now meet: the plan's own, or one for a param or
   * workspace that has become required.
   */
  newCertainAbort(): Change[] {
    const [old, current] = this.#plans;
    const scenario = withoutEmptyKeys({
      params: Object.fromEntries(
        Object.entries(missingParams(old, {})).filter(([name]) => current.params.some((param) => param.name === name)),
      ),
    });
    const [before, after] = [
      { scenario: scenarioFor(old, scenario), state: simulate(old, scenarioFor(old, scenario)).state },
      { scenario, state: simulate(current, scenario).state },
    ];
    const isCertain = current.certainAbort !== undefined || /Param|Workspace/.test(after.state.abort?.reason ?? '');
    return before.state.abort === undefined && isCertain
      ? [{ kind: 'now-fails', task: after.state.abort?.task, condition: current.certainAbort && true, before, after }]
      : [];
  }
}

function ranIn<Truth>(view: View<Truth>, name: string): Truth {
  const task = taskNamed(view.plan, name);
  return task === undefined ? constant(view, false) : view.verdict(task, 'runs');
}

function newFailures(differ: Differ, current: Plan, kept: readonly PlannedTask[]): Change[] {
  const newly = (
    task: string | undefined,
    fails: <Truth>(after: View<Truth>, before: View<Truth>) => Truth,
  ): Change[] =>
    differ.change('now-fails', task, (before, after) => after.and(runSucceeds(before), fails(after, before)));
  const isOtherwiseFine = <Truth>(after: View<Truth>): Truth =>
    after.not(after.or(after.aborts(), after.refusesParams()));
  return [
    ...newly(undefined, (after) => after.refusesParams()),
    ...current.tasks.flatMap((task) =>
      newly(task.name, (after) =>
        any(
          after,
          task.guards.map((guard) => after.aborts(guard)),
        ),
      ),
    ),
    ...current.tasks.flatMap((task) =>
      newly(task.name, (after) => after.and(isOtherwiseFine(after), cannotStart(after, task))),
    ),
    // A task that now runs where it did not can also fail there. That is reported as "now-runs" only.
    ...kept.flatMap((task) =>
      newly(task.name, (after, before) =>
        all(after, [isOtherwiseFine(after), after.stopsRun(task), ranIn(before, task.name)]),
      ),
    ),
    ...newly(undefined, (after) => after.and(isOtherwiseFine(after), after.ends('CouldntGetPipelineResult'))),
  ];
}

/**
 * A change to what else runs once a task has failed. Most of these only follow from the failed task's having moved or
 * being skipped. A finally task that is lost for a missing result is no such thing, since failures are what it is for.
 */
export function isAside({ kind, task, needsFailure, after }: Change): boolean {
  if (needsFailure !== true || (kind !== 'now-runs' && kind !== 'now-skipped')) return false;
  const planned = after && taskNamed(after.state.plan, task ?? '');
  return !(
    kind === 'now-skipped' &&
    planned?.isFinally &&
    after &&
    runView(after.state).verdict(planned, 'missing-result')
  );
}

export function diffPlans(old: Plan, current: Plan, factsOf: readonly [FactsOf, FactsOf]): PlanDiff {
  const differ = new Differ([old, current], factsOf);
  const certainAborts = differ.newCertainAbort();
  if (current.certainAbort !== undefined || old.certainAbort !== undefined) {
    const undecided =
      certainAborts.length > 0
        ? []
        : [
            `which tasks run, since every run of one version ends at once: ${(current.certainAbort ?? old.certainAbort)?.message}`,
          ];
    return { changes: certainAborts, undecided };
  }
  // A task that cannot start changes what else runs. That failure is reported by itself, so such runs are left out
  // here.
  const nothingBlocked = <Truth>(view: View<Truth>): Truth =>
    view.not(
      any(
        view,
        view.plan.tasks.map((task) => cannotStart(view, task)),
      ),
    );
  const runsOnlyIn =
    (name: string, isAfter: boolean): PairQuestion =>
    (before, after) =>
      all(after, [
        ranIn(isAfter ? after : before, name),
        after.not(ranIn(isAfter ? before : after, name)),
        nothingBlocked(after),
      ]);
  const addedOrRemoved = (kind: 'added' | 'removed', name: string): Change[] => {
    const [change] = differ.change(kind, name, runsOnlyIn(name, kind === 'added'));
    return [change ?? { kind, task: name, condition: undefined, before: undefined, after: undefined }];
  };
  const kept = tasksInOrder(current).filter(({ name }) => taskNamed(old, name) !== undefined);
  const changes = [
    ...certainAborts,
    ...newFailures(differ, current, kept).filter(
      ({ after }) => !certainAborts.some((each) => each.after?.state.abort?.message === after?.state.abort?.message),
    ),
    ...kept.flatMap(({ name }) => differ.change('now-skipped', name, runsOnlyIn(name, false))),
    ...lostOrders(old, current).map((lost): Change => ({
      kind: 'order-lost',
      ...lost,
      condition: undefined,
      before: undefined,
      after: undefined,
    })),
    ...kept.flatMap(({ name }) => differ.change('now-runs', name, runsOnlyIn(name, true))),
    ...tasksInOrder(current).flatMap((task) => (kept.includes(task) ? [] : addedOrRemoved('added', task.name))),
    ...tasksInOrder(old).flatMap(({ name }) =>
      taskNamed(current, name) === undefined ? addedOrRemoved('removed', name) : [],
    ),
  ];
  return {
    changes: changes.toSorted((a, b) => Number(isAside(a)) - Number(isAside(b))),
    undecided: [...differ.undecided],
  };
}
