/** A page holds only the source that it shows. The rest of each file is blanked, so places keep their lines and columns. */
import type { PlannedTask } from '../../core/engine/plan.ts';
import { type SourceFile, type Span, textOf } from '../../core/text/span.ts';

/** Enough to rebuild a file with everything blanked except `pieces`. */
export interface FileOutline {
  readonly lineLengths: readonly number[];
  /** In order, with no overlap. */
  readonly pieces: readonly { readonly start: number; readonly text: string }[];
}

export function contains(outer: Span, inner: Span): boolean {
  return outer.file.path === inner.file.path && outer.start <= inner.start && inner.end <= outer.end;
}

/** The task's entry in the pipeline, then the guards that it takes from elsewhere by an alias. */
export function shownSpans(task: PlannedTask): Span[] {
  const { node } = task.source;
  return [node, ...task.guards.map((guard) => guard.place).filter((place) => !contains(node, place))];
}

export function outlineOf(file: SourceFile, shown: readonly Span[]): FileOutline {
  let reached = 0;
  const pieces = shown
    .filter((span) => span.file === file)
    .sort((a, b) => a.start - b.start)
    .flatMap(({ start, end }) => {
      const from = Math.max(start, reached);
      reached = Math.max(reached, end);
      return from < end ? { start: from, text: textOf({ file, start: from, end }) } : [];
    });
  return { lineLengths: file.text.split('\n').map((line) => line.length), pieces };
}

export function textFrom({ lineLengths, pieces }: FileOutline): string {
  const blank = lineLengths.map((length) => ' '.repeat(length)).join('\n');
  let text = '';
  for (const piece of pieces) text += blank.slice(text.length, piece.start) + piece.text;
  return text + blank.slice(text.length);
}
