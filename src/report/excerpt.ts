/** Source lines with labelled places under them. */
import { describePlace, lineText, locationOf, type Span } from '../core/text/span.ts';
import { type Colors, oneLine } from './style.ts';

export interface Mark {
  readonly place: Span;
  readonly label?: string;
}

const WITH_ANYTHING = 160;
const CONTEXT = 40;
const WIDE_CHARACTER = /[\u1100-\u115f\u2e80-\ua4cf\uac00-\ud7a3\uf900-\ufaff\uff00-\uff60]/g;

function widthOf(text: string): number {
  return text.length + (text.match(WIDE_CHARACTER)?.length ?? 0);
}

/** A place that spans lines is marked on its first. A long line is cut around the mark. */
function markedLine(place: Span): { line: number; text: string; indent: number; width: number } {
  const { line, column, endLine, endColumn } = locationOf(place);
  const whole = lineText(place.file, line);
  const from =
    whole.length > WITH_ANYTHING ? Math.max(0, Math.min(column - 1 - CONTEXT, whole.length - WITH_ANYTHING)) : 0;
  const cut = whole.slice(from, from + WITH_ANYTHING).replaceAll('\t', ' ');
  const text = oneLine(
    `${from > 0 ? `…${cut.slice(1)}` : cut}${from + WITH_ANYTHING < whole.length ? '…' : ''}`,
  ).trimEnd();
  const marked = text.slice(column - 1 - from, endLine === line ? endColumn - 1 - from : undefined);
  const start = column - 1 - from + (marked.trim() === '' ? 0 : marked.length - marked.trimStart().length);
  return { line, text, indent: widthOf(text.slice(0, start)), width: Math.max(1, widthOf(marked.trim())) };
}

/** The primary mark comes first, and is drawn with carets. Returns the lines and the width of their gutter. */
export function renderExcerpt(
  marks: readonly [Mark, ...Mark[]],
  paint: (text: string) => string,
  colors: Colors,
): { lines: string[]; gutter: string } {
  const rows = marks.map((mark) => ({ mark, ...markedLine(mark.place) }));
  const gutter = ' '.repeat(Math.max(2, ...rows.map(({ line }) => String(line).length)));
  const lines: string[] = [];
  for (const path of new Set(marks.map(({ place }) => place.file.path))) {
    const ofFile = rows.filter(({ mark }) => mark.place.file.path === path);
    const lead = (ofFile[0]?.mark ?? marks[0]).place;
    lines.push(`${gutter}${colors.dim(lines.length === 0 ? '┌─' : '├─')} ${oneLine(describePlace(lead))}`);
    if (lead.file.text === '') continue;
    let previous = 0;
    for (const { mark, line, text, indent, width } of ofFile.toSorted(
      (a, b) => a.mark.place.start - b.mark.place.start,
    )) {
      if (line !== previous) lines.push(`${colors.dim(`${String(line).padStart(gutter.length)}│`)} ${text}`.trimEnd());
      previous = line;
      const isPrimary = mark === marks[0];
      const underline = `${(isPrimary ? '^' : '─').repeat(width)} ${oneLine(mark.label ?? '')}`.trimEnd();
      lines.push(
        `${gutter}${colors.dim('│')} ${' '.repeat(indent)}${isPrimary ? paint(underline) : colors.cyan(underline)}`,
      );
    }
  }
  return { lines, gutter };
}
