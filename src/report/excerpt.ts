/** Source lines with labelled places under them. */
import { describePlace, lineText, locationOf, type Span } from '../core/text/span.ts';
import { type Colors, oneLine } from './style.ts';
import { terminalWidth } from './terminal-width.ts';

export interface LabelledPlace {
  readonly place: Span;
  readonly label?: string;
}

const LONGEST_LINE = 160;
/** How many characters are kept before the place, when a line is cut. */
const CONTEXT = 40;

/** Whether the code unit at `index` is the first half of a surrogate pair. */
function startsPair(text: string, index: number): boolean {
  return (text.codePointAt(index) ?? 0) > 0xffff;
}

/** The part of a line around `index`, with an ellipsis where it is cut. `from` is where it starts in the line. */
function partAround(line: string, index: number): { from: number; part: string } {
  if (line.length <= LONGEST_LINE) return { from: 0, part: line };
  let from = Math.max(0, Math.min(index - CONTEXT, line.length - LONGEST_LINE));
  let to = from + LONGEST_LINE;
  // The first ellipsis replaces one code unit. Neither cut may leave half of a character behind.
  if (from > 0 && startsPair(line, from)) from++;
  if (startsPair(line, to - 1)) to--;
  const kept = from > 0 ? `…${line.slice(from + 1, to)}` : line.slice(0, to);
  return { from, part: to < line.length ? `${kept}…` : kept };
}

/** `indent` and `width` place the underline, in terminal columns. A place that spans lines is marked on its first. */
function markedLine(place: Span): { line: number; text: string; indent: number; width: number } {
  const { line, column, endLine, endColumn } = locationOf(place);
  const { from, part } = partAround(lineText(place.file, line), column - 1);
  const text = oneLine(part.replaceAll('\t', ' ')).trimEnd();
  const marked = text.slice(column - 1 - from, endLine === line ? endColumn - 1 - from : undefined);
  const start = column - 1 - from + (marked.trim() === '' ? 0 : marked.length - marked.trimStart().length);
  return { line, text, indent: terminalWidth(text.slice(0, start)), width: Math.max(1, terminalWidth(marked.trim())) };
}

/**
 * The first place is the primary one, and is underlined with carets. `gutter` is a blank as wide as the line numbers.
 */
export function renderExcerpt(
  places: readonly [LabelledPlace, ...LabelledPlace[]],
  paint: (text: string) => string,
  colors: Colors,
): { lines: string[]; gutter: string } {
  const rows = places.map((labelled) => ({ labelled, ...markedLine(labelled.place) }));
  const gutter = ' '.repeat(Math.max(2, ...rows.map(({ line }) => String(line).length)));
  const lines: string[] = [];
  for (const path of new Set(places.map(({ place }) => place.file.path))) {
    const ofFile = rows.filter(({ labelled }) => labelled.place.file.path === path);
    const firstPlace = (ofFile[0]?.labelled ?? places[0]).place;
    lines.push(`${gutter}${colors.dim(lines.length === 0 ? '┌─' : '├─')} ${oneLine(describePlace(firstPlace))}`);
    if (firstPlace.file.text === '') continue;
    let previous = 0;
    for (const { labelled, line, text, indent, width } of ofFile.toSorted(
      (a, b) => a.labelled.place.start - b.labelled.place.start,
    )) {
      if (line !== previous) lines.push(`${colors.dim(`${String(line).padStart(gutter.length)}│`)} ${text}`.trimEnd());
      previous = line;
      const isPrimary = labelled === places[0];
      const underline = `${(isPrimary ? '^' : '─').repeat(width)} ${oneLine(labelled.label ?? '')}`.trimEnd();
      lines.push(
        `${gutter}${colors.dim('│')} ${' '.repeat(indent)}${isPrimary ? paint(underline) : colors.cyan(underline)}`,
      );
    }
  }
  return { lines, gutter };
}
