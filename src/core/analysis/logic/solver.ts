import { type Circuit, FALSE, type Formula, formulaOf, Model, negate, nodeOf, TRUE } from './circuit.ts';

/**
 * The work that the solver may still do. It is counted in visits to clauses, not in time, so that the answer is the
 * same on every machine.
 */
export interface Budget {
  visits: number;
}

export type Solution =
  | { readonly kind: 'found'; readonly model: Model }
  /** `because` is a subset of the requirements that cannot hold together. */
  | { readonly kind: 'impossible'; readonly because: readonly Formula[] }
  | { readonly kind: 'undecided' };

type Clause = Formula[];

/** Up to this many conflicts, the solver guesses only variables, and guesses false, which keeps models minimal. */
const EASY_CONFLICTS = 30;
const RECENT_CLAUSES = 64;

/** A clause-learning SAT solver for the formulas of one circuit. What it learns serves later questions too. */
export class Solver {
  readonly #circuit: Circuit;
  /** By formula: 1 if it is true so far. */
  readonly #isTrue: number[] = [0, 1];
  readonly #watchers: Clause[][] = [[], []];
  /** By node. */
  readonly #encoded: boolean[] = [true];
  readonly #levels: number[] = [0];
  readonly #reasons: (Clause | undefined)[] = [undefined];
  readonly #variables: Formula[] = [];
  readonly #learnt: Clause[] = [];
  /** The formulas that are true so far, in the order in which they became so. */
  readonly #trail: Formula[] = [];
  readonly #levelStarts: number[] = [];
  #propagated = 0;
  #nextVariable = 0;

  constructor(circuit: Circuit) {
    this.#circuit = circuit;
  }

  /** Looks for a model in which all the requirements hold. */
  solve(requirements: readonly Formula[], budget: Budget): Solution {
    if (requirements.includes(FALSE)) return { kind: 'impossible', because: [FALSE] };
    if (budget.visits <= 0) return { kind: 'undecided' };
    this.#backtrack(0);
    for (const requirement of requirements) this.#encode(requirement);
    for (let conflicts = 0; budget.visits > 0;) {
      const conflict = this.#propagate(budget);
      if (conflict !== undefined) {
        this.#learn(conflict);
        conflicts++;
        continue;
      }
      const requirement = requirements[this.#levelStarts.length];
      if (requirement !== undefined && this.#isTrue[negate(requirement)] === 1)
        return { kind: 'impossible', because: this.#conflictingRequirements(requirement) };
      const guess =
        requirement ?? (conflicts > EASY_CONFLICTS ? this.#fromRecentClause() : undefined) ?? this.#nextGuess();
      if (guess === undefined)
        return {
          kind: 'found',
          model: new Model(this.#circuit, new Set(this.#variables.filter((variable) => this.#isTrue[variable] === 1))),
        };
      this.#levelStarts.push(this.#trail.length);
      if (this.#isTrue[guess] !== 1) this.#assign(guess, undefined);
    }
    return { kind: 'undecided' };
  }

  /** Adds the clauses of the gates below a formula. They only define gates, so they never contradict each other. */
  #encode(formula: Formula): void {
    const { left, right } = this.#circuit;
    for (let node = this.#encoded.length; node < left.length; node++) {
      this.#encoded.push(false);
      this.#isTrue.push(0, 0);
      this.#watchers.push([], []);
      this.#levels.push(0);
      this.#reasons.push(undefined);
    }
    const pending = [nodeOf(formula)];
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (this.#encoded[node] === true) continue;
      this.#encoded[node] = true;
      const gate = formulaOf(node);
      const a = left[node] ?? 0;
      const b = right[node] ?? 0;
      if (a === 0) {
        this.#variables.push(gate);
        continue;
      }
      this.#watch([negate(gate), a]);
      this.#watch([negate(gate), b]);
      this.#watch([gate, negate(a), negate(b)]);
      pending.push(nodeOf(a), nodeOf(b));
      // What is true without any guess has to be propagated through the new clauses too.
      this.#propagated = 0;
    }
  }

  #watch(clause: Clause): void {
    this.#watchers[clause[0] ?? TRUE]?.push(clause);
    this.#watchers[clause[1] ?? TRUE]?.push(clause);
  }

  #assign(literal: Formula, reason: Clause | undefined): void {
    this.#isTrue[literal] = 1;
    this.#levels[nodeOf(literal)] = this.#levelStarts.length;
    this.#reasons[nodeOf(literal)] = reason;
    this.#trail.push(literal);
  }

  /** Returns a clause that has become false, if one has. Each clause is watched by its first two literals. */
  #propagate(budget: Budget): Clause | undefined {
    const isTrue = this.#isTrue;
    while (this.#propagated < this.#trail.length) {
      const falsified = negate(this.#trail[this.#propagated++] ?? TRUE);
      const watchers = this.#watchers[falsified] ?? [];
      budget.visits -= watchers.length + 1;
      for (let at = watchers.length - 1; at >= 0; at--) {
        const clause = watchers[at] ?? [];
        const other = (clause[0] === falsified ? clause[1] : clause[0]) ?? TRUE;
        if (isTrue[other] === 1) continue;
        let spare = 2;
        while (spare < clause.length && isTrue[negate(clause[spare] ?? TRUE)] === 1) spare++;
        if (spare < clause.length) {
          const literal = clause[spare] ?? TRUE;
          clause[0] = other;
          clause[1] = literal;
          clause[spare] = falsified;
          this.#watchers[literal]?.push(clause);
          watchers[at] = watchers[watchers.length - 1] ?? clause;
          watchers.pop();
        } else if (isTrue[negate(other)] === 1) {
          return clause;
        } else {
          this.#assign(other, clause);
        }
      }
    }
    return undefined;
  }

  /**
   * Learns a clause from a conflict, by resolving it until one literal of the current level is left. Then backtracks to
   * the level at which that clause forces the literal.
   */
  #learn(conflict: Clause): void {
    const level = this.#levelStarts.length;
    const levelOf = (literal: Formula): number => this.#levels[nodeOf(literal)] ?? 0;
    const seen = new Set<number>();
    const earlier: Formula[] = [];
    let unresolved = 0;
    let pivot = TRUE;
    let at = this.#trail.length;
    for (
      let clause: Clause | undefined = conflict;
      clause !== undefined;
      clause = --unresolved > 0 ? this.#reasons[nodeOf(pivot)] : undefined
    ) {
      for (const literal of clause) {
        if (seen.has(nodeOf(literal)) || levelOf(literal) === 0) continue;
        seen.add(nodeOf(literal));
        if (levelOf(literal) === level) unresolved++;
        else earlier.push(literal);
      }
      do pivot = this.#trail[--at] ?? TRUE;
      while (at > 0 && !seen.has(nodeOf(pivot)));
    }
    const learnt = [negate(pivot), ...earlier.sort((a, b) => levelOf(b) - levelOf(a))];
    this.#backtrack(levelOf(earlier[0] ?? TRUE));
    if (learnt.length > 1) this.#watch(learnt);
    this.#learnt.push(learnt);
    this.#assign(negate(pivot), learnt);
  }

  /** A requirement that has become false, and the requirements that made it so. */
  #conflictingRequirements(requirement: Formula): Formula[] {
    const conflicting = [requirement];
    const seen = new Set([nodeOf(requirement)]);
    for (const node of seen) {
      if (this.#levels[node] === 0) continue;
      const reason = this.#reasons[node];
      if (reason === undefined)
        conflicting.push(this.#isTrue[formulaOf(node)] === 1 ? formulaOf(node) : negate(formulaOf(node)));
      else for (const literal of reason) seen.add(nodeOf(literal));
    }
    return conflicting;
  }

  #backtrack(level: number): void {
    const start = this.#levelStarts[level];
    if (start === undefined) return;
    for (let at = start; at < this.#trail.length; at++) this.#isTrue[this.#trail[at] ?? FALSE] = 0;
    this.#trail.length = start;
    this.#levelStarts.length = level;
    this.#propagated = Math.min(this.#propagated, start);
    this.#nextVariable = 0;
  }

  #isUnassigned(literal: Formula): boolean {
    return this.#isTrue[literal] === 0 && this.#isTrue[negate(literal)] === 0;
  }

  #nextGuess(): Formula | undefined {
    for (; this.#nextVariable < this.#variables.length; this.#nextVariable++) {
      const variable = this.#variables[this.#nextVariable] ?? TRUE;
      if (this.#isUnassigned(variable)) return negate(variable);
    }
    return undefined;
  }

  /** A guess from the newest learnt clause that does not hold yet. It keeps a hard search near its last conflicts. */
  #fromRecentClause(): Formula | undefined {
    const unmet = this.#learnt
      .slice(-RECENT_CLAUSES)
      .findLast((clause) => !clause.some((literal) => this.#isTrue[literal] === 1));
    return unmet?.find((literal) => this.#isUnassigned(literal));
  }
}
