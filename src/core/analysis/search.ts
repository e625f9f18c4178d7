/** Asks the solver, within a budget, and keeps what it finds for later questions. */
import { FALSE, type Formula, type Model, TRUE } from './logic/circuit.ts';
import { all, atMost } from './logic/combine.ts';
import { type Budget, type Solution, Solver } from './logic/solver.ts';
import type { Space } from './space.ts';

/** In solver steps; `docs/limits.md` states them. */
export const BUDGET = { question: 5_000_000, pipeline: 100_000_000 } as const;

/** Making a witness smaller is a nicety, and gets less. */
const SHRINKING_STEPS = 200_000;
const LARGEST_COUNTED = 8;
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

  solve(conditions: readonly Formula[], steps: number = BUDGET.question): Solution {
    const allowed = Math.min(steps, this.#budget.steps);
    const budget = { steps: allowed };
    const solution = this.#solver.solve(conditions, budget);
    this.#budget.steps -= allowed - budget.steps;
    if (solution.kind === 'found' && this.#models.unshift(solution.model) > MODELS_KEPT) this.#models.pop();
    return solution;
  }

  /** Most questions are answered by a model that an earlier one found. */
  find(conditions: readonly Formula[]): Solution {
    const model = conditions.includes(FALSE)
      ? undefined
      : this.#models.find((each) => conditions.every((condition) => each.holds(condition)));
    return model === undefined ? this.solve(conditions) : { kind: 'found', model };
  }

  /** A model of `goal` and `given` that departs from the usual in the fewest of the choices that `goal` depends on. */
  smallest(goal: Formula, given: readonly Formula[]): Solution {
    const { circuit, atoms } = this.space;
    let best = this.solve([...given, goal]);
    if (best.kind !== 'found') return best;
    const departuresIn = (model: Model, among: readonly Formula[]): number =>
      among.filter((departure) => model.holds(departure)).length;
    const counted = [...atoms.values()].filter(({ counts }) => counts);
    const departureOf = ({ options }: (typeof counted)[number]): Formula => (options[0]?.when ?? TRUE) ^ 1;
    if (departuresIn(best.model, counted.map(departureOf)) <= 1) return best;
    const relevant = circuit.inputsOf(goal);
    const departures = counted.filter(({ inputs }) => inputs.some((input) => relevant.has(input))).map(departureOf);
    for (
      let count = departuresIn(best.model, departures);
      count > 1 && count <= LARGEST_COUNTED;
      count = departuresIn(best.model, departures)
    ) {
      const smaller = this.solve(
        [...given, all(circuit, [goal, atMost(circuit, count - 1, departures)])],
        SHRINKING_STEPS,
      );
      if (smaller.kind !== 'found') break;
      best = smaller;
    }
    return best;
  }

  /** Rules out the choices of a model that the engine did not bear out. */
  otherThan(model: Model): Formula {
    const taken = [...this.space.atoms.values()]
      .filter(({ counts, domain }) => counts || domain !== undefined)
      .flatMap(({ options }) => options.find(({ when }) => model.holds(when))?.when ?? []);
    return all(this.space.circuit, taken) ^ 1;
  }
}
