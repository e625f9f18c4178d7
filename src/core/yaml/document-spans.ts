/** Where a file's documents lie, found without parsing. Kubernetes also cuts a file at its `---` lines first. */
import { matchesOf } from '../text/matches.ts';
import type { SourceFile, Span } from '../text/span.ts';

/** A directive such as `%YAML 1.1` belongs to the document after it. */
const DOCUMENT_START = /^(?:%.*\r?\n){0,8}---(?=\s|$)/gm;

/** In order, and together they cover the file. */
export function documentSpans(file: SourceFile): Span[] {
  const starts = [...new Set([0, ...matchesOf(file.text, DOCUMENT_START).map(({ index }) => index)])];
  return starts.map((start, position) => ({ file, start, end: starts[position + 1] ?? file.text.length }));
}

/** The file's text with spaces for all but these spans, so that offsets stay as they are. */
export function blankedBut({ text }: SourceFile, kept: readonly Span[]): string {
  const blank = (from: number, to?: number): string => text.slice(from, to).replace(/[^\r\n]/g, ' ');
  const parts = kept.map(
    ({ start, end }, position) => blank(kept[position - 1]?.end ?? 0, start) + text.slice(start, end),
  );
  return parts.join('') + blank(kept.at(-1)?.end ?? 0);
}
