/** Boolean formulas, stored as numbers that point into one shared graph. */
import type { Logic } from '../../engine/decision-table.ts';

/** A node's number times two, plus one if it is negated. */
export type Formula = number;

export const FALSE: Formula = 0;
export const TRUE: Formula = 1;

export function negate(formula: Formula): Formula {
  return formula ^ 1;
}

/** The node that a formula is, or negates. */
export function nodeOf(formula: Formula): number {
  return formula >> 1;
}

/** The formula that is true when the node is. */
export function formulaOf(node: number): Formula {
  return node * 2;
}

/** 1 if the formula negates its node, else 0. */
function negationBit(formula: Formula): number {
  return formula & 1;
}

/** An odd multiplier that spreads the keys of gates evenly. */
const KEY_FACTOR = 0x9e3779b1;

/**
 * Formulas as a graph of variables and two-way "and" gates, with equal parts shared. Unlike a decision diagram it grows
 * only as fast as the pipeline does, however the guards interleave.
 */
export class Circuit implements Logic<Formula> {
  readonly true = TRUE;
  /** By node: a gate's two operands, or 0 for a variable. Node 0 is the constant. */
  readonly left: number[] = [0];
  readonly right: number[] = [0];
  readonly #gates = new Map<number, Formula>();

  #add(left: Formula, right: Formula): Formula {
    this.right.push(right);
    return formulaOf(this.left.push(left) - 1);
  }

  variable(): Formula {
    return this.#add(0, 0);
  }

  not(a: Formula): Formula {
    return negate(a);
  }

  and(a: Formula, b: Formula): Formula {
    // Most operands are constants, since most tasks have no guard and cannot be skipped.
    if (a === TRUE || b === FALSE) return b;
    if (b === TRUE || a === FALSE || a === b) return a;
    const low = a < b ? a : b;
    const high = a < b ? b : a;
    if (low === negate(high)) return FALSE;
    // Gates are found by a small integer hash, which needs no allocation. On a collision the next integer is tried.
    for (let key = Math.imul(Math.imul(low, KEY_FACTOR) + high, KEY_FACTOR) >> 1; ; key++) {
      let gate = this.#gates.get(key);
      if (gate === undefined) this.#gates.set(key, (gate = this.#add(low, high)));
      if (this.left[nodeOf(gate)] === low && this.right[nodeOf(gate)] === high) return gate;
    }
  }

  or(a: Formula, b: Formula): Formula {
    if (a === FALSE) return b;
    return b === FALSE ? a : negate(this.and(negate(a), negate(b)));
  }

  either(condition: Formula, then: Formula, otherwise: Formula): Formula {
    return then === otherwise ? then : this.or(this.and(condition, then), this.and(negate(condition), otherwise));
  }

  /** The variables that a formula depends on. */
  variablesOf(formula: Formula): Set<Formula> {
    const variables = new Set<Formula>();
    const seen = new Set([nodeOf(formula)]);
    for (const node of seen) {
      const left = this.left[node] ?? 0;
      if (left !== 0) seen.add(nodeOf(left)).add(nodeOf(this.right[node] ?? 0));
      else if (node !== 0) variables.add(formulaOf(node));
    }
    return variables;
  }
}

/** A value for every variable; those not listed are false. It can also evaluate gates that are added later. */
export class Model {
  readonly #circuit: Circuit;
  readonly #trueVariables: ReadonlySet<Formula>;
  readonly #values: number[] = [0];

  constructor(circuit: Circuit, trueVariables: ReadonlySet<Formula>) {
    this.#circuit = circuit;
    this.#trueVariables = trueVariables;
  }

  holds(formula: Formula): boolean {
    const values = this.#values;
    const { left, right } = this.#circuit;
    if (left[nodeOf(formula)] === 0)
      return this.#trueVariables.has(formulaOf(nodeOf(formula))) !== (negationBit(formula) === 1);
    for (let node = values.length; node <= nodeOf(formula); node++) {
      const a = left[node] ?? 0;
      const b = right[node] ?? 0;
      values.push(
        a === 0
          ? Number(this.#trueVariables.has(formulaOf(node)))
          : ((values[nodeOf(a)] ?? 0) ^ negationBit(a)) & ((values[nodeOf(b)] ?? 0) ^ negationBit(b)),
      );
    }
    return values[nodeOf(formula)] !== negationBit(formula);
  }
}
