/** Reads a command line by the rules that most Unix programs share, so that an option's value is not taken for a file. */

/**
 * Long options that take no value. Any other is taken to have the next word as its value: to miss a file is harmless,
 * and to invent one is not.
 */
const SWITCH =
  /^--(?:no-?.*|quiet|silent|verbose|force|recursive|archive|delete|decode|check|create|extract|list|gzip|in-?place|parents|append|fail|location|show-error|insecure|remote-name|login|raw-output|compact-output|exit-status|slurp|sort-keys|args|jsonargs)$/;
/** Only jq has options that take two values. */
export const TAKES_TWO = /^--(?:arg|argjson|slurpfile|rawfile)$/;

export class Options {
  readonly operands: string[] = [];
  readonly #given: { readonly name: string; readonly value: string | undefined }[] = [];

  /** `valued` has the letters of the short options that take a value. An interpreter's options end at its script. */
  constructor(args: readonly string[], valued = '', endsAtOperand = false) {
    let hasEnded = false;
    for (let at = 0; at < args.length; at++) {
      const arg = args[at] ?? '';
      if (hasEnded || arg === '-' || !arg.startsWith('-')) {
        this.operands.push(arg);
        hasEnded ||= endsAtOperand;
      } else if (arg === '--') {
        hasEnded = true;
      } else {
        at += arg.startsWith('--') ? this.#readLong(arg, args[at + 1]) : this.#readLetters(arg, args[at + 1], valued);
      }
    }
  }

  /** Returns how many further words it takes. */
  #readLong(arg: string, next: string | undefined): number {
    const equals = arg.indexOf('=');
    if (equals !== -1) {
      this.#given.push({ name: arg.slice(2, equals), value: arg.slice(equals + 1) });
      return 0;
    }
    const takesNext = next !== undefined && !/^-./.test(next) && !SWITCH.test(arg);
    this.#given.push({ name: arg.slice(2), value: takesNext ? next : undefined });
    return TAKES_TWO.test(arg) ? 2 : Number(takesNext);
  }

  /** The same for a run of letters, as in `-xzf`. The first that takes a value has the rest of the word, or the next. */
  #readLetters(arg: string, next: string | undefined, valued: string): number {
    for (let at = 1; at < arg.length; at++) {
      const name = arg.charAt(at);
      const rest = arg.slice(at + 1).replace(/^=/, '');
      const takesValue = valued.includes(name);
      this.#given.push({ name, value: takesValue ? rest || next : undefined });
      if (takesValue) return Number(rest === '');
    }
    return 0;
  }

  /** Names are given without their dashes. */
  has(...names: string[]): boolean {
    return this.#given.some(({ name }) => names.includes(name));
  }

  all(...names: string[]): string[] {
    return this.#given.flatMap(({ name, value }) => (names.includes(name) ? (value ?? []) : []));
  }

  last(...names: string[]): string | undefined {
    return this.all(...names).at(-1);
  }
}
