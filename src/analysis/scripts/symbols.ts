import { OverBudget } from './limits.ts';
import { FIRST_SYMBOL, LAST_SYMBOL } from './text.ts';

interface Traits {
  /** Everything that it can be. */
  readonly oneOf?: readonly string[];
  /** An exit status other than 0. */
  readonly isFailure?: boolean;
  /** Whoever runs the Task chooses it, so it can be a value that the script did not think of. */
  readonly isInput?: boolean;
  /** A variable that the script reads before it sets it. Only the image could give it a value. */
  readonly isLikelyEmpty?: boolean;
  /** Unknowns with one subject depend on each other, in a way that is not modelled. */
  readonly subject?: string;
}

const NO_TRAITS: Traits = {};

/** Hands out the characters that stand for unknown texts. */
export class Symbols {
  readonly #byKey = new Map<string, string>();
  readonly #traits: Traits[] = [];

  named(key: string, traits = NO_TRAITS): string {
    let symbol = this.#byKey.get(key);
    if (symbol === undefined) {
      const code = FIRST_SYMBOL + this.#traits.length;
      if (code > LAST_SYMBOL) throw new OverBudget();
      this.#byKey.set(key, (symbol = String.fromCharCode(code)));
      this.#traits.push(traits);
    }
    return symbol;
  }

  /** What an operation that is not modelled makes of a symbol. */
  derived(symbol: string, operation: string): string {
    const { isInput, isLikelyEmpty, oneOf } = this.traitsOf(symbol);
    const isFree = isInput === true && oneOf === undefined;
    return this.named(`${symbol} ${operation}`, { subject: this.subjectOf(symbol), isInput: isFree, isLikelyEmpty });
  }

  traitsOf(symbol: string): Traits {
    return this.#traits[symbol.charCodeAt(0) - FIRST_SYMBOL] ?? NO_TRAITS;
  }

  subjectOf(symbol: string): string {
    return this.traitsOf(symbol).subject ?? symbol;
  }
}
