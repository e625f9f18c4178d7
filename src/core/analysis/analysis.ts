/** Questions about all the paths of one pipeline. */
import type { Plan } from '../engine/plan.ts';
import type { Scenario } from '../engine/scenario.ts';
import { simulate } from '../engine/simulate.ts';
import type { RunState } from '../engine/state.ts';
import { type Cancellation, stopIfCancelled } from '../text/cancellation.ts';
import { cached } from '../text/memoize.ts';
import { describe } from './describe.ts';
import { collectDomains, type Comparison, constantsOf, type Domains } from './domains.ts';
import { FALSE, type Formula, negate } from './logic/circuit.ts';
import type { Budget } from './logic/solver.ts';
import { Paths } from './paths.ts';
import { runView } from './run-view.ts';
import { scenarioOf, withoutEmptyKeys } from './scenario-of.ts';
import { BUDGET, Search } from './search.ts';
import { shrink } from './shrink.ts';
import { type Assumptions, FOR_DESCRIPTIONS, NO_FAILURES, Space, WITH_FAILURES } from './space.ts';
import type { Question } from './view.ts';
import type { FactsOf } from './written-results.ts';

/** A scenario, and the run that the engine made of it. */
export interface Example {
  readonly scenario: Scenario;
  readonly state: RunState;
}

export interface WitnessOptions {
  /** Tried in order. By default a run in which nothing goes wrong is preferred. */
  readonly assuming?: readonly Assumptions[];
  /**
   * For a question about a run that aborts: the goal that the solver gets in place of the question, which may be
   * stricter. Without it, runs that abort are left out.
   */
  readonly aborting?: (paths: Paths) => Formula;
  /** Keeps the results that scripts would write even where a placeholder does as well. */
  readonly keepsResults?: boolean;
  /** The witness of a wider question. If it answers this one too, it is the smallest that does. */
  readonly candidate?: Example;
}

export interface AnalysisOptions {
  readonly comparisons?: readonly Comparison[];
  /** The solver's budget for all questions together. */
  readonly budget?: number;
  readonly cancellation?: Cancellation;
}

/**
 * The formulas can allow runs that the engine does not, as with an unmodelled guard, so a few candidates are replayed.
 */
export const MOST_REPLAYS = 4;
const MOST_CACHED_REPLAYS = 16;

interface Formulas {
  readonly paths: Paths;
  readonly search: Search;
}

export class Analysis {
  readonly plan: Plan;
  readonly factsOf: FactsOf;
  /** The topics of the questions that were still open when the budget ran out. */
  readonly undecided = new Set<string>();
  readonly #domains: Domains;
  readonly #budget: Budget;
  readonly #cancellation: Cancellation | undefined;
  readonly #replays = new Map<string, RunState>();
  readonly #byAssumptions = new Map<Assumptions, Formulas>();
  /** By the text of the assumptions, since two objects can say the same. */
  readonly #byText = new Map<string, Formulas>();

  constructor(
    plan: Plan,
    factsOf: FactsOf,
    { comparisons, budget = BUDGET.pipeline, cancellation }: AnalysisOptions = {},
  ) {
    this.plan = plan;
    this.factsOf = factsOf;
    this.#domains = collectDomains([plan], factsOf, comparisons);
    this.#budget = { visits: budget };
    this.#cancellation = cancellation;
  }

  #under(assumptions: Assumptions): Formulas {
    // Every question passes through here, and none takes long by itself.
    stopIfCancelled(this.#cancellation);
    return cached(this.#byAssumptions, assumptions, () => this.#sharedFormulas(assumptions));
  }

  #sharedFormulas(assumptions: Assumptions): Formulas {
    // Where no params are given, "declared" and "given" allow the same runs, so they share their formulas.
    const nothingGiven = this.plan.run === undefined && this.plan.pinned === undefined;
    const key = JSON.stringify({
      ...assumptions,
      params: nothingGiven && assumptions.params === 'declared' ? 'given' : assumptions.params,
    });
    return cached(this.#byText, key, () => {
      const space = new Space(this.#domains);
      return { paths: new Paths(this.plan, space, assumptions, this.factsOf), search: new Search(space, this.#budget) };
    });
  }

  /**
   * Simulates a scenario, with a cache: shrinking tries some scenarios twice, and many witnesses are the default run.
   */
  #replay(scenario: Scenario): RunState {
    const key = JSON.stringify(withoutEmptyKeys(scenario));
    if (this.#replays.size >= MOST_CACHED_REPLAYS) this.#replays.clear();
    let state = this.#replays.get(key);
    if (state === undefined) this.#replays.set(key, (state = simulate(this.plan, scenario).state));
    return state;
  }

  /**
   * Whether the question can hold under any of the assumptions. Undefined if the budget ran out, which adds `topic` to
   * `undecided`. Runs that abort are counted as if they went on, so an abort is never the cause of a "no".
   */
  can(topic: string, question: Question, assuming: readonly Assumptions[]): boolean | undefined {
    let answer: boolean | undefined = false;
    for (const assumptions of assuming) {
      const { paths, search } = this.#under(assumptions);
      const { kind } = search.find([question(paths), paths.possible()]);
      if (kind === 'found') return true;
      if (kind === 'undecided') answer = undefined;
    }
    if (answer === undefined) this.undecided.add(topic);
    return answer;
  }

  /** The smallest scenario in which the question holds, confirmed by the engine. */
  witness(
    topic: string,
    question: Question,
    { assuming = [NO_FAILURES, WITH_FAILURES], aborting, keepsResults = false, candidate }: WitnessOptions = {},
  ): Example | undefined {
    if (candidate !== undefined && question(runView(candidate.state))) return candidate;
    const shows = (scenario: Scenario): boolean => {
      const view = runView(this.#replay(scenario));
      return question(view) && view.aborts() === (aborting !== undefined);
    };
    let isUndecided = false;
    for (const assumptions of assuming) {
      const { paths, search } = this.#under(assumptions);
      const goal = aborting === undefined ? question(paths) : aborting(paths);
      const given = [paths.possible(), ...(aborting === undefined ? [negate(paths.aborts())] : [])];
      for (let attempt = 0; goal !== FALSE && attempt < MOST_REPLAYS; attempt++) {
        const solution = search.smallest(goal, given);
        isUndecided ||= solution.kind === 'undecided';
        if (solution.kind !== 'found') break;
        const solved = scenarioOf(paths, search.space, solution.model);
        // The order in which tasks end seldom matters, and leaving it out first saves a replay.
        const found = [{ ...solved, finishOrder: [] }, solved].find(shows);
        if (found !== undefined) {
          const scenario = shrink(found, shows, keepsResults ? undefined : constantsOf(this.plan, this.factsOf));
          return { scenario, state: this.#replay(scenario) };
        }
        given.push(search.otherThan(solution.model));
      }
    }
    if (isUndecided) this.undecided.add(topic);
    return undefined;
  }

  /**
   * When the question holds, provided that no task fails: in words, `true` for always or `false` for never. Undefined
   * if it takes more than `most` alternatives.
   */
  condition(question: Question, most: number, freeStatuses = false): string | boolean | undefined {
    const { paths, search } = this.#under(freeStatuses ? { ...FOR_DESCRIPTIONS, freeStatuses } : FOR_DESCRIPTIONS);
    return describe(search, question(paths), [paths.possible()], [this.plan], most);
  }
}
