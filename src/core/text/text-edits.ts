import type { Span } from './span.ts';

/** Replaces a span with text; an empty span inserts. */
export interface TextEdit extends Span {
  readonly text: string;
}

/** Applies edits to one file's text. They must not overlap; insertions at one offset keep their order. */
export function applyEdits(text: string, edits: readonly TextEdit[]): string {
  let edited = '';
  let copied = 0;
  for (const edit of edits.toSorted((a, b) => a.start - b.start || a.end - b.end)) {
    if (edit.start < copied) throw new RangeError(`edits overlap at offset ${edit.start} of ${edit.file.path}`);
    edited += text.slice(copied, edit.start) + edit.text;
    copied = edit.end;
  }
  return edited + text.slice(copied);
}
