import type { Logic } from '../../engine/decision-table.ts';

/** A node's number times two, plus one if it is negated. */
export type Formula = number;

export const FALSE: Formula = 0;
export const TRUE: Formula = 1;

const KEY_FACTOR = 0x9e3779b1;

/**
 * Formulas as a graph of inputs and two-way "and" gates, with equal parts shared. Unlike a decision diagram it
 * grows only as fast as the pipeline does, however the guards interleave.
 */
export class Circuit implements Logic<Formula> {
  readonly true = TRUE;
  /** By node: a gate's two operands, or 0 for an input. Node 0 is the constant. */
  readonly left: number[] = [0];
  readonly right: number[] = [0];
  readonly #gates = new Map<number, Formula>();

  #add(left: Formula, right: Formula): Formula {
    this.right.push(right);
    return (this.left.push(left) - 1) * 2;
  }

  input(): Formula {
    return this.#add(0, 0);
  }

  not(a: Formula): Formula {
    return a ^ 1;
  }

  and(a: Formula, b: Formula): Formula {
    const low = a < b ? a : b;
    const high = a < b ? b : a;
    if (low === FALSE || low === (high ^ 1)) return FALSE;
    if (low === TRUE || low === high) return high;
    // A key that is a small integer needs no allocation; one that is taken by another gate passes to the next.
    for (let key = Math.imul(Math.imul(low, KEY_FACTOR) + high, KEY_FACTOR) >> 1; ; key++) {
      let gate = this.#gates.get(key);
      if (gate === undefined) this.#gates.set(key, (gate = this.#add(low, high)));
      if (this.left[gate >> 1] === low && this.right[gate >> 1] === high) return gate;
    }
  }

  or(a: Formula, b: Formula): Formula {
    return this.and(a ^ 1, b ^ 1) ^ 1;
  }

  either(condition: Formula, then: Formula, otherwise: Formula): Formula {
    return then === otherwise ? then : this.or(this.and(condition, then), this.and(condition ^ 1, otherwise));
  }

  /** The inputs that a formula depends on. */
  inputsOf(formula: Formula): Set<Formula> {
    const inputs = new Set<Formula>();
    const seen = new Set([formula >> 1]);
    for (const node of seen) {
      const left = this.left[node] ?? 0;
      if (left !== 0) seen.add(left >> 1).add((this.right[node] ?? 0) >> 1);
      else if (node !== 0) inputs.add(node * 2);
    }
    return inputs;
  }
}

/** A value for every input; those not listed are false. It answers for gates that are added later, too. */
export class Model {
  readonly #circuit: Circuit;
  readonly #trueInputs: ReadonlySet<Formula>;
  readonly #values: number[] = [0];

  constructor(circuit: Circuit, trueInputs: ReadonlySet<Formula>) {
    this.#circuit = circuit;
    this.#trueInputs = trueInputs;
  }

  holds(formula: Formula): boolean {
    const values = this.#values;
    const { left, right } = this.#circuit;
    if (left[formula >> 1] === 0) return this.#trueInputs.has(formula & ~1) !== ((formula & 1) === 1);
    for (let node = values.length; node <= formula >> 1; node++) {
      const a = left[node] ?? 0;
      const b = right[node] ?? 0;
      values.push(
        a === 0
          ? Number(this.#trueInputs.has(node * 2))
          : ((values[a >> 1] ?? 0) ^ (a & 1)) & ((values[b >> 1] ?? 0) ^ (b & 1)),
      );
    }
    return values[formula >> 1] !== (formula & 1);
  }
}
