/** Finds `$(…)` references in text, with the proposed `|| default` chains. */
import { type Fallback, parseTarget, PATH, type Reference } from './references.ts';
import type { Value } from './value.ts';

/** A `||` that was meant as a default and cannot be read as one. Tekton would leave it as text. */
export interface MalformedDefault {
  readonly start: number;
  /** Where reading stopped. */
  readonly offset: number;
  readonly message: string;
}

export interface ParsedText {
  readonly references: readonly Reference[];
  readonly malformed: readonly MalformedDefault[];
}

const NOTHING: ParsedText = { references: [], malformed: [] };
const NO_FALLBACKS: readonly Fallback[] = [];
const SPACES = /\s*/y;
const BARE_WORD = /[^\s()[\]{},|"'=]+/y;
const DOUBLE_QUOTED = /"(?:[^"\\]|\\[^]){0,4096}"/y;
const SINGLE_QUOTED = /'[^']{0,4096}'/y;
const ESCAPES: Readonly<Record<string, string>> = { n: '\n', t: '\t', '"': '"', '\\': '\\' };

class ChainError extends Error {}

/** Reads the alternatives of one reference, from its first `||` to its `)`. */
class ChainReader {
  readonly #text: string;
  at: number;

  constructor(text: string, at: number) {
    this.#text = text;
    this.at = at;
  }

  read(): Fallback[] {
    const fallbacks: Fallback[] = [];
    while (!this.#skip(')')) {
      if (this.#text[this.at] === '|' && fallbacks.at(-1)?.source.kind === 'literal') {
        throw new ChainError('nothing can follow a fixed default, which always exists');
      }
      if (!this.#skip('||')) throw new ChainError(this.#unexpected());
      this.#match(SPACES);
      const start = this.at;
      fallbacks.push({ source: this.#alternative(), start, end: this.at });
    }
    return fallbacks;
  }

  #unexpected(): string {
    if (this.#text[this.at] === '|') return 'a default follows "||", not "|"';
    return this.at >= this.#text.length
      ? 'the closing ")" is missing'
      : 'expected ")" or "||"; quote a default with spaces or punctuation';
  }

  #alternative(): Fallback['source'] {
    const start = this.at;
    if (this.#text.startsWith('$(', start)) throw new ChainError('write a reference after "||" without "$(" and ")"');
    if (!/^(?:tasks|finally|params)[.[]/.test(this.#text.slice(start, start + 8)))
      return { kind: 'literal', value: this.#value() };
    const target = parseTarget(this.#match(PATH) ?? '');
    if (target.kind === 'result') return { ...target, bracketed: false };
    if (target.kind === 'param') return target;
    this.at = start;
    throw new ChainError('this names neither a result nor a param; quote it if it is meant as text');
  }

  #value(): Value {
    if (this.#skip('[')) return this.#sequence(']', () => this.#string());
    if (!this.#skip('{')) return this.#string();
    return Object.fromEntries(
      this.#sequence('}', (): [string, string] => {
        const key = this.#string();
        if (!this.#skip('=')) throw new ChainError('expected "=": an object default is written {key="value"}');
        return [key, this.#string()];
      }),
    );
  }

  #sequence<Item>(closer: string, readItem: () => Item): Item[] {
    const items: Item[] = [];
    while (!this.#skip(closer)) {
      if (items.length > 0 && !this.#skip(',')) throw new ChainError(`expected "," or "${closer}"`);
      if (items.length > 0 && this.#skip(closer)) break;
      items.push(readItem());
    }
    return items;
  }

  #string(): string {
    this.#match(SPACES);
    const double = this.#match(DOUBLE_QUOTED);
    if (double !== undefined)
      return double.slice(1, -1).replace(/\\(.)/g, (escape, letter: string) => ESCAPES[letter] ?? escape);
    const text = this.#match(SINGLE_QUOTED)?.slice(1, -1) ?? this.#match(BARE_WORD);
    if (text !== undefined) return text;
    const next = this.#text[this.at];
    throw new ChainError(
      next === '"' || next === "'" ? 'this quote is never closed' : 'expected a default; an empty one is written ""',
    );
  }

  #match(pattern: RegExp): string | undefined {
    pattern.lastIndex = this.at;
    const found = pattern.exec(this.#text)?.[0];
    this.at += found?.length ?? 0;
    return found;
  }

  #skip(token: string): boolean {
    this.#match(SPACES);
    const found = this.#text.startsWith(token, this.at);
    if (found) this.at += token.length;
    return found;
  }
}

function startsChain(text: string, at: number): boolean {
  SPACES.lastIndex = at;
  return text[at + (SPACES.exec(text)?.[0].length ?? 0)] === '|';
}

/** Never throws. Shell text such as `$(cat f || true)` is neither a reference nor malformed. */
export function parseReferences(text: string): ParsedText {
  let start = text.indexOf('$(');
  if (start === -1) return NOTHING;
  const references: Reference[] = [];
  const malformed: MalformedDefault[] = [];
  for (let end = 0; start !== -1; start = text.indexOf('$(', Math.max(end, start + 2))) {
    PATH.lastIndex = start + 2;
    const path = PATH.exec(text)?.[0];
    if (path === undefined) continue;
    const afterPath = start + 2 + path.length;
    if (text[afterPath] === ')') {
      end = afterPath + 1;
      references.push({ text: text.slice(start, end), start, end, target: parseTarget(path), fallbacks: NO_FALLBACKS });
      continue;
    }
    const target = startsChain(text, afterPath) ? parseTarget(path) : undefined;
    if (target?.kind === 'param') {
      malformed.push({
        start,
        offset: start + 2,
        message: 'only a result takes a default here; give the param its own "default"',
      });
    } else if (target?.kind === 'result') {
      const reader = new ChainReader(text, afterPath);
      try {
        const fallbacks = reader.read();
        end = reader.at;
        references.push({
          text: text.slice(start, end),
          start,
          end,
          target: { ...target, bracketed: false },
          fallbacks,
        });
      } catch (error) {
        if (!(error instanceof ChainError)) throw error;
        malformed.push({ start, offset: reader.at, message: error.message });
      }
    }
  }
  return { references, malformed };
}
