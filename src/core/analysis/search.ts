/** Asks the solver, within a budget, and keeps what it finds for later questions. */
import { FALSE, type Formula, type Model, negate, TRUE } from './logic/circuit.ts';
import { all, atMost } from './logic/combine.ts';
import { type Budget, type Solution, Solver } from './logic/solver.ts';
import type { Space } from './space.ts';

/** In visits to clauses; `docs/limits.md` states them. */
export const BUDGET = { question: 5_000_000, pipeline: 100_000_000 } as const;

/** A witness is valid at any size, so making it smaller gets a smaller budget. */
const SHRINKING_VISITS = 200_000;
const MOST_DEPARTURES_TO_SHRINK = 8;
const MODELS_KEPT = 16;

export class Search {
  readonly space: Space;
  readonly #solver: Solver;
  readonly #budget: Budget;
  readonly #models: Model[] = [];

  constructor(space: Space, budget: Budget) {
    this.space = space;
    this.#solver = new Solver(space.circuit);
    this.#budget = budget;
  }

  solve(conditions: readonly Formula[], visits: number = BUDGET.question): Solution {
    const allowed = Math.min(visits, this.#budget.visits);
    const budget = { visits: allowed };
    const solution = this.#solver.solve(conditions, budget);
    this.#budget.visits -= allowed - budget.visits;
    if (solution.kind === 'found' && this.#models.unshift(solution.model) > MODELS_KEPT) this.#models.pop();
    return solution;
  }

  /** Like `solve`, but tries the models of earlier questions first, since one of them usually fits. */
  find(conditions: readonly Formula[]): Solution {
    const model = conditions.includes(FALSE)
      ? undefined
      : this.#models.find((each) => conditions.every((condition) => each.holds(condition)));
    return model === undefined ? this.solve(conditions) : { kind: 'found', model };
  }

  /** A model of `goal` and `given` that departs from the usual in the fewest of the choices that `goal` depends on. */
  smallest(goal: Formula, given: readonly Formula[]): Solution {
    const { circuit, choices } = this.space;
    let best = this.solve([...given, goal]);
    if (best.kind !== 'found') return best;
    const departuresIn = (model: Model, among: readonly Formula[]): number =>
      among.filter((departure) => model.holds(departure)).length;
    const counted = [...choices.values()].filter(({ addsToWitness }) => addsToWitness);
    const departureOf = ({ options }: (typeof counted)[number]): Formula => negate(options[0]?.when ?? TRUE);
    if (departuresIn(best.model, counted.map(departureOf)) <= 1) return best;
    const relevant = circuit.variablesOf(goal);
    const departures = counted
      .filter(({ variables }) => variables.some((variable) => relevant.has(variable)))
      .map(departureOf);
    for (
      let count = departuresIn(best.model, departures);
      count > 1 && count <= MOST_DEPARTURES_TO_SHRINK;
      count = departuresIn(best.model, departures)
    ) {
      const smaller = this.solve(
        [...given, all(circuit, [goal, atMost(circuit, count - 1, departures)])],
        SHRINKING_VISITS,
      );
      if (smaller.kind !== 'found') break;
      best = smaller;
    }
    return best;
  }

  /** A formula that rules out a model's choices, for when the engine did not confirm them. */
  otherThan(model: Model): Formula {
    const taken = [...this.space.choices.values()]
      .filter(({ addsToWitness, domain }) => addsToWitness || domain !== undefined)
      .flatMap(({ options }) => options.find(({ when }) => model.holds(when))?.when ?? []);
    return negate(all(this.space.circuit, taken));
  }
}
