import { type Circuit, FALSE, type Formula, Model, TRUE } from './circuit.ts';

/** Counted in clause visits, not time, so that the answer is the same on every machine. */
export interface Budget {
  steps: number;
}

export type Solution =
  | { readonly kind: 'found'; readonly model: Model }
  /** `because` is a part of the assumptions that already cannot hold. */
  | { readonly kind: 'impossible'; readonly because: readonly Formula[] }
  | { readonly kind: 'undecided' };

type Clause = Formula[];

/** Until this many conflicts, only inputs are guessed, and as false, which keeps models minimal. */
const PATIENCE = 30;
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
  readonly #inputs: Formula[] = [];
  readonly #learnt: Clause[] = [];
  readonly #trail: Formula[] = [];
  readonly #levelStarts: number[] = [];
  #propagated = 0;
  #nextInput = 0;

  constructor(circuit: Circuit) {
    this.#circuit = circuit;
  }

  solve(assumptions: readonly Formula[], budget: Budget): Solution {
    if (assumptions.includes(FALSE)) return { kind: 'impossible', because: [FALSE] };
    if (budget.steps <= 0) return { kind: 'undecided' };
    this.#backtrack(0);
    for (const assumption of assumptions) this.#encode(assumption);
    for (let conflicts = 0; budget.steps > 0;) {
      const conflict = this.#propagate(budget);
      if (conflict !== undefined) {
        this.#learn(conflict);
        conflicts++;
        continue;
      }
      const assumption = assumptions[this.#levelStarts.length];
      if (assumption !== undefined && this.#isTrue[assumption ^ 1] === 1)
        return { kind: 'impossible', because: this.#blame(assumption) };
      const guess = assumption ?? (conflicts > PATIENCE ? this.#fromRecentClause() : undefined) ?? this.#openInput();
      if (guess === undefined)
        return {
          kind: 'found',
          model: new Model(this.#circuit, new Set(this.#inputs.filter((input) => this.#isTrue[input] === 1))),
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
    const pending = [formula >> 1];
    for (let node = pending.pop(); node !== undefined; node = pending.pop()) {
      if (this.#encoded[node] === true) continue;
      this.#encoded[node] = true;
      const gate = node * 2;
      const a = left[node] ?? 0;
      const b = right[node] ?? 0;
      if (a === 0) {
        this.#inputs.push(gate);
        continue;
      }
      this.#watch([gate ^ 1, a]);
      this.#watch([gate ^ 1, b]);
      this.#watch([gate, a ^ 1, b ^ 1]);
      pending.push(a >> 1, b >> 1);
      // The new clauses must also see what is known for good.
      this.#propagated = 0;
    }
  }

  #watch(clause: Clause): void {
    this.#watchers[clause[0] ?? TRUE]?.push(clause);
    this.#watchers[clause[1] ?? TRUE]?.push(clause);
  }

  #assign(literal: Formula, reason: Clause | undefined): void {
    this.#isTrue[literal] = 1;
    this.#levels[literal >> 1] = this.#levelStarts.length;
    this.#reasons[literal >> 1] = reason;
    this.#trail.push(literal);
  }

  /** Returns a clause that has become false, if one has. Each clause is watched by its first two literals. */
  #propagate(budget: Budget): Clause | undefined {
    const isTrue = this.#isTrue;
    while (this.#propagated < this.#trail.length) {
      const falsified = (this.#trail[this.#propagated++] ?? TRUE) ^ 1;
      const watchers = this.#watchers[falsified] ?? [];
      budget.steps -= watchers.length + 1;
      for (let at = watchers.length - 1; at >= 0; at--) {
        const clause = watchers[at] ?? [];
        const other = (clause[0] === falsified ? clause[1] : clause[0]) ?? TRUE;
        if (isTrue[other] === 1) continue;
        let spare = 2;
        while (spare < clause.length && isTrue[(clause[spare] ?? TRUE) ^ 1] === 1) spare++;
        if (spare < clause.length) {
          const literal = clause[spare] ?? TRUE;
          clause[0] = other;
          clause[1] = literal;
          clause[spare] = falsified;
          this.#watchers[literal]?.push(clause);
          watchers[at] = watchers[watchers.length - 1] ?? clause;
          watchers.pop();
        } else if (isTrue[other ^ 1] === 1) {
          return clause;
        } else {
          this.#assign(other, clause);
        }
      }
    }
    return undefined;
  }

  /** Resolves a conflict back to one literal of its level, keeps the result, and jumps back to where that decides. */
  #learn(conflict: Clause): void {
    const level = this.#levelStarts.length;
    const levelOf = (literal: Formula): number => this.#levels[literal >> 1] ?? 0;
    const seen = new Set<number>();
    const earlier: Formula[] = [];
    let open = 0;
    let pivot = TRUE;
    let at = this.#trail.length;
    for (
      let clause: Clause | undefined = conflict;
      clause !== undefined;
      clause = --open > 0 ? this.#reasons[pivot >> 1] : undefined
    ) {
      for (const literal of clause) {
        if (seen.has(literal >> 1) || levelOf(literal) === 0) continue;
        seen.add(literal >> 1);
        if (levelOf(literal) === level) open++;
        else earlier.push(literal);
      }
      do pivot = this.#trail[--at] ?? TRUE;
      while (at > 0 && !seen.has(pivot >> 1));
    }
    const learnt = [pivot ^ 1, ...earlier.sort((a, b) => levelOf(b) - levelOf(a))];
    this.#backtrack(levelOf(earlier[0] ?? TRUE));
    if (learnt.length > 1) this.#watch(learnt);
    this.#learnt.push(learnt);
    this.#assign(pivot ^ 1, learnt);
  }

  /** The assumptions that have made this one false, with it. */
  #blame(assumption: Formula): Formula[] {
    const blamed = [assumption];
    const seen = new Set([assumption >> 1]);
    for (const node of seen) {
      if (this.#levels[node] === 0) continue;
      const reason = this.#reasons[node];
      if (reason === undefined) blamed.push(node * 2 + (this.#isTrue[node * 2] === 1 ? 0 : 1));
      else for (const literal of reason) seen.add(literal >> 1);
    }
    return blamed;
  }

  #backtrack(level: number): void {
    const start = this.#levelStarts[level];
    if (start === undefined) return;
    for (let at = start; at < this.#trail.length; at++) this.#isTrue[this.#trail[at] ?? FALSE] = 0;
    this.#trail.length = start;
    this.#levelStarts.length = level;
    this.#propagated = Math.min(this.#propagated, start);
    this.#nextInput = 0;
  }

  #isOpen(literal: Formula): boolean {
    return this.#isTrue[literal] === 0 && this.#isTrue[literal ^ 1] === 0;
  }

  #openInput(): Formula | undefined {
    for (; this.#nextInput < this.#inputs.length; this.#nextInput++) {
      const input = this.#inputs[this.#nextInput] ?? TRUE;
      if (this.#isOpen(input)) return input ^ 1;
    }
    return undefined;
  }

  /** On a hard question, works where the last conflicts were. */
  #fromRecentClause(): Formula | undefined {
    const unmet = this.#learnt
      .slice(-RECENT_CLAUSES)
      .findLast((clause) => !clause.some((literal) => this.#isTrue[literal] === 1));
    return unmet?.find((literal) => this.#isOpen(literal));
  }
}
