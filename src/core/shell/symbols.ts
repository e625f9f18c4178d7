/** A symbol is a character that stands for one unknown text, such as a param's value; see text.ts. */
import { OverBudgetError } from './limits.ts';
import { FIRST_SYMBOL, firstSymbolIn, LAST_SYMBOL, SYMBOLS } from './text.ts';

interface Traits {
  /** Every value that it can have. */
  readonly oneOf?: readonly string[];
  /** An exit status other than 0. */
  readonly isFailure?: boolean;
  /** Whoever runs the Task chooses it, so it can have a value that the script does not expect. */
  readonly isInput?: boolean;
  /** A variable that the script reads before it sets it. Only the image could give it a value. */
  readonly isLikelyEmpty?: boolean;
  /** It is seldom or never empty, so a path on which it is empty is speculative. */
  readonly isLikelyNonEmpty?: boolean;
  /** It is one of the words or lines that its origin gives. */
  readonly isItem?: boolean;
  /** The command, file or variable that it comes from. Symbols with one origin are related in a way not modelled. */
  readonly origin?: string;
}

const NO_TRAITS: Traits = {};

/** Creates symbols, one for each key, and keeps what is known about them. */
export class Symbols {
  readonly #byKey = new Map<string, string>();
  readonly #keys: string[] = [];
  readonly #traits: Traits[] = [];

  named(key: string, traits = NO_TRAITS): string {
    let symbol = this.#byKey.get(key);
    if (symbol === undefined) {
      const code = FIRST_SYMBOL + this.#traits.length;
      if (code > LAST_SYMBOL) throw new OverBudgetError();
      this.#byKey.set(key, (symbol = String.fromCharCode(code)));
      this.#keys.push(key);
      this.#traits.push(traits);
    }
    return symbol;
  }

  /** A text that has the symbols of another table, with this one's in their place. */
  adopt(text: string, from: Symbols): string {
    return text.replace(SYMBOLS, (symbol) => this.named(from.#keys[symbol.charCodeAt(0) - FIRST_SYMBOL] ?? symbol));
  }

  /** The first word or line of a list that a loop goes through. */
  item(executionKey: string, origin: string): string {
    return this.named(`item ${executionKey}`, { origin, isItem: true, isLikelyNonEmpty: true });
  }

  /** The symbol for what an operation that is not modelled makes of another symbol. */
  derived(symbol: string, operation: string, makesNonEmpty = false): string {
    const { isInput, isLikelyEmpty, isLikelyNonEmpty, isItem, oneOf } = this.traitsOf(symbol);
    const isUnlimitedInput = isInput === true && oneOf === undefined;
    return this.named(`${symbol} ${operation}`, {
      origin: this.originOf(symbol),
      isInput: isUnlimitedInput,
      isLikelyEmpty,
      isLikelyNonEmpty: makesNonEmpty || isLikelyNonEmpty,
      isItem,
    });
  }

  traitsOf(symbol: string): Traits {
    return this.#traits[symbol.charCodeAt(0) - FIRST_SYMBOL] ?? NO_TRAITS;
  }

  /** The origin of a text that is a single symbol, unless that symbol is limited to a list of values. */
  unlimitedOriginOf(text: string): string | undefined {
    return text === firstSymbolIn(text) && !this.traitsOf(text).oneOf ? this.originOf(text) : undefined;
  }

  originOf(symbol: string): string {
    return this.traitsOf(symbol).origin ?? symbol;
  }
}
