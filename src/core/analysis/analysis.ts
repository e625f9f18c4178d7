/** Questions about all the paths of one pipeline. */
import type { Plan } from '../engine/plan.ts';
import type { Scenario } from '../engine/scenario.ts';
import { simulate } from '../engine/simulate.ts';
import type { RunState } from '../engine/state.ts';
import { type Cancellation, stopIfCancelled } from '../text/cancellation.ts';
import { describe } from './describe.ts';
import { collectDomains, type Comparison, constantsOf, type Domains } from './domains.ts';
import { FALSE, type Formula } from './logic/circuit.ts';
import type { Budget } from './logic/solver.ts';
import { Paths } from './paths.ts';
import { runView } from './run-view.ts';
import { scenarioOf, tidy } from './scenario-of.ts';
import { BUDGET, Search } from './search.ts';
import { shrink } from './shrink.ts';
import { type Assumptions, NO_FAILURES, Space, WITH_FAILURES } from './space.ts';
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
  /** For a question about a run that ends at once: a stricter goal, in place of its not doing so. */
  readonly aborting?: (paths: Paths) => Formula;
  /** Keeps the results that scripts would write even where a placeholder does as well. */
  readonly keepsResults?: boolean;
}

export interface AnalysisOptions {
  readonly comparisons?: readonly Comparison[];
  readonly steps?: number;
  readonly cancellation?: Cancellation;
}

/** The model can be looser than the engine, as with an unmodelled guard, so a few candidates are tried. */
export const MOST_REPLAYS = 4;
const MOST_REPLAYS_KEPT = 16;

const WORDS: Assumptions = { ...NO_FAILURES, doubts: true };

export class Analysis {
  readonly plan: Plan;
  readonly factsOf: FactsOf;
  /** The questions that the budget did not stretch to. */
  readonly undecided = new Set<string>();
  readonly #domains: Domains;
  readonly #budget: Budget;
  readonly #cancellation: Cancellation | undefined;
  readonly #replays = new Map<string, RunState>();
  readonly #assuming = new Map<string, { paths: Paths; search: Search }>();

  constructor(
    plan: Plan,
    factsOf: FactsOf,
    { comparisons, steps = BUDGET.pipeline, cancellation }: AnalysisOptions = {},
  ) {
    this.plan = plan;
    this.factsOf = factsOf;
    this.#domains = collectDomains([plan], factsOf, comparisons);
    this.#budget = { steps };
    this.#cancellation = cancellation;
  }

  #in(assumptions: Assumptions): { paths: Paths; search: Search } {
    // Every question passes through here, and none takes long by itself.
    stopIfCancelled(this.#cancellation);
    // Where no params are given, two assuming are one.
    const nothingGiven = this.plan.run === undefined && this.plan.pinned === undefined;
    const key = JSON.stringify({
      ...assumptions,
      params: nothingGiven && assumptions.params === 'declared' ? 'given' : assumptions.params,
    });
    let built = this.#assuming.get(key);
    if (built === undefined) {
      const space = new Space(this.#domains);
      built = {
        paths: new Paths(this.plan, space, assumptions, this.factsOf),
        search: new Search(space, this.#budget),
      };
      this.#assuming.set(key, built);
    }
    return built;
  }

  /** Shrinking comes back to scenarios that it has tried, and many witnesses are the default run. */
  #replay(scenario: Scenario): RunState {
    const key = JSON.stringify(tidy(scenario));
    if (this.#replays.size >= MOST_REPLAYS_KEPT) this.#replays.clear();
    let state = this.#replays.get(key);
    if (state === undefined) this.#replays.set(key, (state = simulate(this.plan, scenario).state));
    return state;
  }

  /**
   * Whether it can be so in any of the assuming; nothing if the budget ran out, which is noted under `topic`.
   * Runs that end at once are counted as if they went on, so a "no" is never owed to one.
   */
  can(topic: string, question: Question, assuming: readonly Assumptions[]): boolean | undefined {
    let answer: boolean | undefined = false;
    for (const assumptions of assuming) {
      const { paths, search } = this.#in(assumptions);
      const { kind } = search.find([question(paths), paths.possible()]);
      if (kind === 'found') return true;
      if (kind === 'undecided') answer = undefined;
    }
    if (answer === undefined) this.undecided.add(topic);
    return answer;
  }

  /** The smallest scenario in which it is so, confirmed by the engine. */
  witness(
    topic: string,
    question: Question,
    { assuming = [NO_FAILURES, WITH_FAILURES], aborting, keepsResults = false }: WitnessOptions = {},
  ): Example | undefined {
    const shows = (scenario: Scenario): boolean => {
      const view = runView(this.#replay(scenario));
      return question(view) && view.aborts() === (aborting !== undefined);
    };
    let isUndecided = false;
    for (const assumptions of assuming) {
      const { paths, search } = this.#in(assumptions);
      const goal = aborting === undefined ? question(paths) : aborting(paths);
      const given = [paths.possible(), ...(aborting === undefined ? [paths.aborts() ^ 1] : [])];
      for (let attempt = 0; goal !== FALSE && attempt < MOST_REPLAYS; attempt++) {
        const solution = search.smallest(goal, given);
        isUndecided ||= solution.kind === 'undecided';
        if (solution.kind !== 'found') break;
        const found = scenarioOf(paths, search.space, solution.model);
        if (shows(found)) {
          const scenario = shrink(found, shows, keepsResults ? undefined : constantsOf(this.plan, this.factsOf));
          return { scenario, state: this.#replay(scenario) };
        }
        given.push(search.otherThan(solution.model));
      }
    }
    if (isUndecided) this.undecided.add(topic);
    return undefined;
  }

  /** When it is so, provided that no task fails: in words, or `true` or `false`, or nothing if that would be too long. */
  condition(question: Question, most: number, freeStatuses = false): string | boolean | undefined {
    const { paths, search } = this.#in(freeStatuses ? { ...WORDS, freeStatuses } : WORDS);
    return describe(search, question(paths), [paths.possible()], [this.plan], most);
  }
}
