/**
 * Finds the line of a Helm template that made a line of its output. Helm tells only the file, so lines are compared as text,
 * with each `{{ … }}` standing for anything, and the one whose neighbours agree best is taken.
 */
import { matchesOf } from '../../text/matches.ts';
import { memoize } from '../../text/memoize.ts';
import { type SourceFile, type Span, startOf, textOf } from '../../text/span.ts';

interface Line extends Span {
  /** Without its indent. */
  readonly text: string;
  /** The text around its actions. */
  readonly pieces: readonly string[];
}

/** A template's own lines, or those of one `define`. */
interface Block {
  readonly name: string | undefined;
  readonly lines: readonly Line[];
}

const ACTION = /\s*\{\{.*?\}\}\s*/;
const MOST_NEIGHBOURS = 25;

const linesOf = memoize((file: SourceFile): Line[] =>
  matchesOf(file.text, /\S(?:.*\S)?/g)
    .filter(([text]) => !text.startsWith('#'))
    .map(({ 0: text, index: start }) => ({ file, start, end: start + text.length, text, pieces: text.split(ACTION) })),
);

const blocksOf = memoize((file: SourceFile): Block[] => {
  const blocks = [{ name: undefined as string | undefined, lines: [] as Line[] }];
  for (const line of linesOf(file)) {
    const [, name] = /\{\{-?\s*define\s+"([^"]+)"/.exec(line.text) ?? [];
    if (name !== undefined) blocks.push({ name, lines: [] });
    blocks.at(-1)?.lines.push(line);
  }
  return blocks;
});

/** A line of nothing but actions can make any number of lines. */
function isOnlyActions({ pieces }: Line): boolean {
  return pieces.length > 1 && pieces.every((piece) => piece === '');
}

function canMake(line: Line | undefined, made: Line | undefined): boolean {
  if (line === undefined || made === undefined || isOnlyActions(line)) return false;
  const [first = '', ...others] = line.pieces;
  const last = others.pop();
  if (last === undefined) return first === made.text;
  let at = made.text.startsWith(first) ? first.length : -1;
  for (const piece of others)
    at = at === -1 || !made.text.includes(piece, at) ? -1 : made.text.indexOf(piece, at) + piece.length;
  return at !== -1 && made.text.slice(at).endsWith(last);
}

/** How many lines agree in one direction. Those of a branch that was not taken are passed over. */
function agreement(lines: readonly Line[], at: number, output: readonly Line[], madeAt: number, step: 1 | -1): number {
  let [count, made] = [0, madeAt + step];
  for (let own = at + step; Math.abs(own - at) <= MOST_NEIGHBOURS && lines[own] !== undefined; own += step) {
    if (!canMake(lines[own], output[made])) continue;
    // A near neighbour says more than a far one.
    count += 1 / Math.sqrt(Math.abs(own - at));
    made += step;
  }
  return count;
}

/** The template's own blocks, and the `define`s that they name, at any depth. */
function blocksUsedBy(template: SourceFile, others: readonly SourceFile[]): Block[] {
  const defined = others.flatMap(blocksOf).filter(({ name }) => name !== undefined);
  const used = new Set(blocksOf(template));
  for (const { lines } of used) {
    const calls = lines.filter(({ text }) => /\b(?:include|template)\b/.test(text));
    // A name that is put together at run time can be any.
    const isComputed = calls.some(({ text }) => /\{\{.*\binclude\s+[^"\s]/.test(text));
    for (const block of defined)
      if (isComputed || calls.some(({ text }) => text.includes(`"${block.name}"`))) used.add(block);
  }
  return [...used];
}

function narrowed(line: Line, place: Span): Span {
  const wanted = textOf(place).split('\n', 1)[0]?.trim() ?? '';
  const start = wanted === '' ? -1 : line.text.indexOf(wanted);
  if (start !== -1) return { file: line.file, start: line.start + start, end: line.start + start + wanted.length };
  return { file: line.file, start: line.start + Math.max(0, line.text.indexOf('{{')), end: line.end };
}

/** `others` are all the templates of the chart and of its dependencies. */
export function placeInTemplates(place: Span, template: SourceFile, others: readonly SourceFile[]): Span {
  const output = linesOf(place.file);
  const blocks = blocksUsedBy(template, others);
  const own = output.findIndex(({ end }) => place.start < end);
  // A line that comes from the values has no match, so the nearest above it that has one is taken.
  for (let madeAt = own; madeAt >= 0; madeAt--) {
    let best: { score: number; lines: readonly Line[]; at: number } | undefined;
    for (const { lines } of blocks) {
      for (const [at, line] of lines.entries()) {
        if (!canMake(line, output[madeAt])) continue;
        const around = agreement(lines, at, output, madeAt, 1) + agreement(lines, at, output, madeAt, -1);
        const score = around + Math.min(1, line.pieces.join('').length / 20);
        if (around > 0 && score > (best?.score ?? 0)) best = { score, lines, at };
      }
    }
    const [line, next] = best?.lines.slice(best.at) ?? [];
    if (line !== undefined)
      return madeAt === own ? narrowed(line, place) : next !== undefined && isOnlyActions(next) ? next : line;
  }
  return startOf(template);
}
