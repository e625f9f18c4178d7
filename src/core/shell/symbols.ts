import { OverBudget } from './limits.ts';
import { FIRST_SYMBOL, firstSymbolIn, LAST_SYMBOL } from './text.ts';

interface Traits {
  /** Everything that it can be. */
  readonly oneOf?: readonly string[];
  /** An exit status other than 0. */
  readonly isFailure?: boolean;
  /** Whoever runs the Task chooses it, so it can be a value that the script did not think of. */
  readonly isInput?: boolean;
  /** A variable that the script reads before it sets it. Only the image could give it a value. */
  readonly isLikelyEmpty?: boolean;
  /** It is empty seldom or never, so a path on which it is empty is in doubt. */
  readonly isLikelyFilled?: boolean;
  /** One of the words or lines that its subject gives. */
  readonly isItem?: boolean;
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

  /** The first word or line of a list that a loop goes through. */
  item(occasion: string, subject: string): string {
    return this.named(`item ${occasion}`, { subject, isItem: true, isLikelyFilled: true });
  }

  /** What an operation that is not modelled makes of a symbol. */
  derived(symbol: string, operation: string, fills = false): string {
    const { isInput, isLikelyEmpty, isLikelyFilled, isItem, oneOf } = this.traitsOf(symbol);
    const isFree = isInput === true && oneOf === undefined;
    return this.named(`${symbol} ${operation}`, {
      subject: this.subjectOf(symbol),
      isInput: isFree,
      isLikelyEmpty,
      isLikelyFilled: fills || isLikelyFilled,
      isItem,
    });
  }

  traitsOf(symbol: string): Traits {
    return this.#traits[symbol.charCodeAt(0) - FIRST_SYMBOL] ?? NO_TRAITS;
  }

  /** The subject of a text that is one symbol, and not one of a few values. */
  freeSubjectOf(text: string): string | undefined {
    return text === firstSymbolIn(text) && !this.traitsOf(text).oneOf ? this.subjectOf(text) : undefined;
  }

  subjectOf(symbol: string): string {
    return this.traitsOf(symbol).subject ?? symbol;
  }
}
