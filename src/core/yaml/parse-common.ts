/**
 * Reads the block YAML that nearly all Tekton files are written in, a line at a time, in a third of the time that a
 * full parser needs to warm up. It gives up on anything else, errors included, and the full parsers then take over.
 */
import { CHOMPING_MODE, EVENT_ID, getScalarValue, SCALAR_STYLE, type ScalarEvent } from 'js-yaml';
import type { SourceFile } from '../text/span.ts';
import { UnreadableYaml } from './problem.ts';
import { type ParsedYaml, TreeBuilder } from './tree-builder.ts';

/** Tabs, carriage returns, other kinds of space, and what YAML does not allow at all. */
const UNCOMMON_CHARACTER =
  /[^\n -~\u00a1-\u167f\u2010-\u2027\u2030-\u205e\u2070-\u2fff\u3001-\ud7ff\u{10000}-\u{10ffff}]/u;
const REST_OF_LINE = /(?: +#.*| *)(?:\n|$)(?: *(?:#.*)?(?:\n|$))*? *(?=[^\s#]|$)/y;
const KEY = /(?:[A-Za-z_][\w./-]{0,200}|<<):(?![^ \n])/y;
/** The rest of a line that holds one value with nothing in it to decode, and the indent of a next line with content. */
const SIMPLE_VALUE = / (?:[\w$/](?:[^\n#:]*[^\s#:])?|"[^\n"\\]*")\n+ +(?=[^\s#])/y;
const NAME = /[&*][\w-]+(?![^ \n])/y;
const QUOTED = /"(?:[^"\\\n]|\\["\\nt])*"|'(?:[^'\n]|'')*'/y;
const PLAIN_IN_LIST = /[\w$(][\w$()./-]*/y;
const BLOCK_HEADER = /[|>]-?\n +(?=\S)/y;
const STARTS_PLAIN = /[^\s\-?:,[\]{}#&*!|>'"%@`]|-[^\s]/y;
const LONGEST_QUOTED = 10_000;
const [SPACE, NEWLINE, DASH] = [32, 10, 45];

export class Uncommon extends Error {}

const blockPatterns = new Map<number, { end: RegExp; margin: RegExp }>();

const MOST_SHARED_KEYS = 2000;
const sharedKeys = new Map<string, string>();

/** V8's own copy of a key, as property names are: it takes no memory, and is compared by address. */
function sharedKey(key: string): string {
  let shared = sharedKeys.get(key);
  if (shared === undefined && sharedKeys.size < MOST_SHARED_KEYS)
    sharedKeys.set(key, (shared = Object.keys({ [key]: true })[0] ?? key));
  return shared ?? key;
}

/** What the reader tells of a file, in order. */
export type Builder = Pick<TreeBuilder, 'open' | 'close' | 'scalar' | 'alias'>;

class Reader {
  readonly builder: Builder;
  readonly #text: string;
  #at = 0;
  /** The column of `#at` when it is at the start of a line's content; -1 at the end of a document. */
  #indent = 0;

  constructor(file: SourceFile, builder: Builder) {
    this.builder = builder;
    this.#text = file.text;
  }

  /** Where a pattern that starts here ends, or 0. */
  #endOf(pattern: RegExp): number {
    pattern.lastIndex = this.#at;
    return pattern.test(this.#text) ? pattern.lastIndex : 0;
  }

  #skipSpaces(): void {
    while (this.#text.charCodeAt(this.#at) === SPACE) this.#at++;
  }

  /** Moves to the next content, if this line has no more. */
  #nextLine(): boolean {
    const text = this.#text;
    const end = this.#endOf(REST_OF_LINE);
    if (end === 0) return false;
    this.#at = end;
    this.#indent = end - text.lastIndexOf('\n', end - 1) - 1;
    if (end === text.length || (this.#indent === 0 && (text.startsWith('---', end) || text.startsWith('...', end))))
      this.#indent = -1;
    return true;
  }

  #isItem(): boolean {
    const next = this.#text.charCodeAt(this.#at + 1);
    return this.#text.charCodeAt(this.#at) === DASH && (next === SPACE || next === NEWLINE);
  }

  documents(): void {
    const text = this.#text;
    this.#at = /^(?: *(?:#.*)?\n)*/.exec(text)?.[0].length ?? 0;
    while (this.#at < text.length) {
      if (text.startsWith('---', this.#at)) {
        this.#at += 3;
        if (!this.#nextLine()) throw new Uncommon();
      }
      if (this.#indent === 0) this.#map(0, undefined);
      if (this.#indent !== -1 || text.startsWith('...', this.#at)) throw new Uncommon();
      this.builder.close();
    }
  }

  #map(column: number, anchor: string | undefined): void {
    this.builder.open('map', this.#at, false, anchor);
    do {
      const end = this.#endOf(KEY);
      if (end === 0) throw new Uncommon();
      this.builder.scalar(sharedKey(this.#text.slice(this.#at, end - 1)), 'plain', this.#at, end - 1);
      this.#at = end;
      if (!this.#simpleValue(column)) this.#value(column, true);
    } while (this.#indent === column);
    if (this.#indent > column) throw new Uncommon();
    this.builder.close();
  }

  /** Most lines are like this, and take one pattern instead of five. */
  #simpleValue(column: number): boolean {
    const text = this.#text;
    const next = this.#endOf(SIMPLE_VALUE);
    const start = this.#at + 1;
    const end = next === 0 ? -1 : text.indexOf('\n', start);
    if (end === -1) return false;
    let indent = next - end - 1;
    while (text.charCodeAt(next - indent) === NEWLINE) indent--;
    // A deeper line would go on with the value.
    if (indent > column) return false;
    if (text[start] === '"') this.builder.scalar(text.slice(start + 1, end - 1), 'double', start, end);
    else this.builder.scalar(text.slice(start, end), 'plain', start, end);
    this.#at = next;
    this.#indent = indent;
    return true;
  }

  #list(column: number, anchor: string | undefined): void {
    this.builder.open('list', this.#at, false, anchor);
    do {
      const dash = this.#at++;
      this.#skipSpaces();
      if (this.#endOf(KEY) > 0) {
        this.#map(column + this.#at - dash, undefined);
      } else {
        this.#at = dash + 1;
        this.#value(column, false);
      }
    } while (this.#indent === column && this.#isItem());
    if (this.#indent > column) throw new Uncommon();
    this.builder.close();
  }

  /** Starts after a `:` or `-` of a collection at `column`, and ends at the next content. */
  #value(column: number, isInMap: boolean, anchor?: string): void {
    if (this.#nextLine()) {
      if (this.#indent >= (isInMap ? column : column + 1) && this.#isItem()) this.#list(this.#indent, anchor);
      else if (this.#indent <= column) this.builder.scalar('', 'plain', -1, -1, anchor);
      else if (this.#endOf(KEY) > 0) this.#map(this.#indent, anchor);
      else this.#inline(column, anchor);
      return;
    }
    this.#skipSpaces();
    const end = this.#text[this.#at] === '&' && anchor === undefined ? this.#endOf(NAME) : 0;
    if (end === 0) return this.#inline(column, anchor);
    const name = this.#text.slice(this.#at + 1, end);
    this.#at = end;
    this.#value(column, isInMap, name);
  }

  #inline(column: number, anchor: string | undefined): void {
    const start = this.#at;
    const first = this.#text[start];
    if (first === '|' || first === '>') this.#block(column, anchor);
    else if (first === '"' || first === "'") this.#quoted(anchor);
    else if (first === '[' || first === '{') this.#bracketed(anchor);
    else if (first !== '*') this.#plain(column, anchor);
    else if (anchor !== undefined || (this.#at = this.#endOf(NAME)) === 0) throw new Uncommon();
    else this.builder.alias(this.#text.slice(start + 1, this.#at), start, this.#at);
    if (!this.#nextLine()) throw new Uncommon();
  }

  #decoded(
    style: ScalarEvent['style'],
    valueStart: number,
    valueEnd: number,
    block?: Pick<ScalarEvent, 'indent' | 'chomping'>,
  ): string {
    const none = { anchorStart: -1, anchorEnd: -1, tagStart: -1, tagEnd: -1, indent: -1, chomping: CHOMPING_MODE.CLIP };
    return getScalarValue(this.#text, {
      type: EVENT_ID.SCALAR,
      ...none,
      ...block,
      style,
      valueStart,
      valueEnd,
      fast: false,
    });
  }

  #quoted(anchor: string | undefined): void {
    const start = this.#at;
    const end = this.#text.indexOf('\n', start) - start > LONGEST_QUOTED ? 0 : this.#endOf(QUOTED);
    if (end === 0) throw new Uncommon();
    const isDouble = this.#text[start] === '"';
    const inner = this.#text.slice(start + 1, end - 1);
    const style = isDouble ? SCALAR_STYLE.DOUBLE_QUOTED : SCALAR_STYLE.SINGLE_QUOTED;
    const value = inner.includes(isDouble ? '\\' : "'") ? this.#decoded(style, start + 1, end - 1) : inner;
    this.builder.scalar(value, isDouble ? 'double' : 'single', start, (this.#at = end), anchor);
  }

  /** `{}`, or a list of simple scalars on one line. */
  #bracketed(anchor: string | undefined): void {
    const text = this.#text;
    const closer = text[this.#at] === '[' ? ']' : '}';
    this.builder.open(closer === ']' ? 'list' : 'map', this.#at++, true, anchor);
    for (this.#skipSpaces(); text[this.#at] !== closer; this.#skipSpaces()) {
      const start = this.#at;
      const end = this.#endOf(PLAIN_IN_LIST);
      if (closer === '}') throw new Uncommon();
      if (end === 0) this.#quoted(undefined);
      else this.builder.scalar(text.slice(start, end), 'plain', start, (this.#at = end));
      this.#skipSpaces();
      if (text[this.#at] === ',') this.#at++;
      else if (text[this.#at] !== closer) throw new Uncommon();
    }
    this.#at++;
    this.builder.close();
  }

  /** Moves over one line's worth of a plain scalar. */
  #plainLine(): void {
    const rest = this.#text.slice(this.#at, this.#text.indexOf('\n', this.#at));
    const comment = rest.indexOf(' #');
    const part = (comment === -1 ? rest : rest.slice(0, comment)).trimEnd();
    if (part.includes(': ') || part.endsWith(':')) throw new Uncommon();
    this.#at += part.length;
  }

  #plain(column: number, anchor: string | undefined): void {
    const start = this.#at;
    if (this.#endOf(STARTS_PLAIN) === 0) throw new Uncommon();
    this.#plainLine();
    const firstEnd = this.#at;
    let end = firstEnd;
    while (this.#nextLine() && this.#indent > column) {
      if (this.#text.slice(end, this.#at).includes('#')) throw new Uncommon();
      this.#plainLine();
      end = this.#at;
    }
    const value = end === firstEnd ? this.#text.slice(start, end) : this.#decoded(SCALAR_STYLE.PLAIN, start, end);
    this.builder.scalar(value, 'plain', start, (this.#at = end), anchor);
  }

  #block(column: number, anchor: string | undefined): void {
    const text = this.#text;
    const start = text.indexOf('\n', this.#at) + 1;
    const indent = this.#endOf(BLOCK_HEADER) - start;
    if (indent <= column) throw new Uncommon();
    const patterns = blockPatterns.get(indent) ?? {
      end: new RegExp(`\n(?! {${indent}}| *\n)`, 'g'),
      margin: new RegExp(`\n {1,${indent}}`, 'g'),
    };
    blockPatterns.set(indent, patterns);
    patterns.end.lastIndex = start;
    patterns.end.test(text);
    const end = patterns.end.lastIndex;
    const isLiteral = text[this.#at] === '|';
    const strips = text[this.#at + 1] === '-';
    let value: string;
    if (isLiteral) {
      value = text.slice(start + indent, end).replace(patterns.margin, '\n');
      let length = value.length;
      while (value.charCodeAt(length - 1) === NEWLINE) length--;
      value = value.slice(0, strips ? length : length + 1);
    } else {
      value = this.#decoded(SCALAR_STYLE.FOLDED_BLOCK, start, end, {
        indent,
        chomping: strips ? CHOMPING_MODE.STRIP : CHOMPING_MODE.CLIP,
      });
    }
    this.builder.scalar(value, isLiteral ? 'literal' : 'folded', start, end, anchor);
    this.#at = end - 1;
  }
}

export function parseCommon(file: SourceFile): ParsedYaml | undefined {
  return readCommon(file, new TreeBuilder(file));
}

/** Gives the builder back if it took the whole file. */
export function readCommon<Given extends Builder>(file: SourceFile, builder: Given): Given | undefined {
  if (!file.text.endsWith('\n') || UNCOMMON_CHARACTER.test(file.text)) return undefined;
  try {
    new Reader(file, builder).documents();
    return builder;
  } catch (error) {
    // A very long run of comments can exhaust a pattern's stack.
    if (error instanceof Uncommon || error instanceof UnreadableYaml || error instanceof RangeError) return undefined;
    throw error;
  }
}
