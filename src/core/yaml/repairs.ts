/** Kubernetes' parser takes some things that the YAML standard forbids. A repair rewrites one as the standard has it. */
import { LIMITS } from '../text/limits.ts';

export interface ParserError {
  readonly reason: string;
  readonly offset: number;
}

/** Lines that can only go on with a bracketed value, or else stand inside a script, where more indent does no harm. */
const CONTINUED_LINE =
  /^(?= *[\]}])(?<![|>][-+\d]*(?: +#.{0,200})?\s*\n)|^(?<=[[{,] *\r?\n)(?= *(["'])[^"'\n]*\1 *(?:[,\]]|$))/gm;
const WIDEST_PADDING = 200;

/** A text with spaces added in places, and the way back to the offsets that it had. */
export class RepairedText {
  #text: string;
  /** Where each padding starts in `text`, in order. */
  #paddings: number[] = [];
  #width = 0;

  constructor(text: string) {
    this.#text = text;
  }

  get text(): string {
    return this.#text;
  }

  originalOffset(offset: number): number {
    let [low, high] = [0, this.#paddings.length];
    while (low < high) {
      const middle = (low + high) >> 1;
      if ((this.#paddings[middle] ?? 0) < offset) low = middle + 1;
      else high = middle;
    }
    const last = this.#paddings[low - 1];
    return last === undefined ? offset : offset - (low - 1) * this.#width - Math.min(this.#width, offset - last);
  }

  /** Tells whether there was a repair for the error. */
  repair({ reason, offset }: ParserError): boolean {
    const text = this.#text;
    const lineStart = text.lastIndexOf('\n', offset - 1) + 1;
    if (reason === 'deficient indentation') return this.#padAt(lineStart);
    // A comment may touch the quote or bracket before it.
    if (text[offset] === '#' && /["',[\]{}]/.test(text.charAt(offset - 1))) return this.#padAt(offset);
    // A script's `|` may stand right under its key.
    if (/^[|>]/.test(text.charAt(offset)) && /[:-]\s*\n *$/.test(text.slice(Math.max(0, offset - 200), offset)))
      return this.#padAt(lineStart);
    if (reason !== 'unknown escape sequence' || text[offset] !== "'") return false;
    this.#text = `${text.slice(0, offset)}/${text.slice(offset + 1)}`;
    return true;
  }

  /** A quoted or bracketed value may go on at any indent. The usual forms are all mended with the first. */
  #padAt(position: number): boolean {
    const text = this.#text;
    if (position === 0 || this.#paddings.includes(position)) return false;
    const starts = [position];
    if (this.#width === 0) {
      for (const [lead] of text.matchAll(/^[ -]+/gm)) this.#width = Math.max(this.#width, lead.length);
      this.#width = Math.min(this.#width + 1, WIDEST_PADDING);
      for (const { index } of text.matchAll(CONTINUED_LINE)) if (index > position) starts.push(index);
      starts.length = Math.min(starts.length, Math.ceil(LIMITS.fileBytes / this.#width));
    }
    const earlier = this.#paddings.map((at) => (at > position ? at + this.#width : at));
    this.#paddings = [...earlier, ...starts.map((at, count) => at + count * this.#width)].sort((a, b) => a - b);
    this.#text = [0, ...starts].map((from, index) => text.slice(from, starts[index])).join(' '.repeat(this.#width));
    return true;
  }
}
