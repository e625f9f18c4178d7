/** Puts a mark in the place of what is being typed, so that the text around it can be parsed. */
import type { SourceFile, Span } from '../../text/span.ts';
import { blankedBut, documentSpans } from '../../yaml/document-spans.ts';
import { parseYamlOnce } from '../../yaml/parse-yaml.ts';
import { type FieldAt, fieldAt } from '../field-at.ts';

export const MARK = 'plumblineCursor';
/** What may still be open at the end of the cursor's line. */
const CLOSERS = ['', '"', "'", ']', '}', '"]', "']", '"}', '}]', ']}', '"}]', ']}]', '"]}]', '}}'];

export interface Typing {
  /** The word under the cursor, which a suggestion replaces. */
  readonly word: Span;
  readonly isVariable: boolean;
  /** Nothing but indent and dashes stands before it, and no colon after it. */
  readonly mayBeNewKey: boolean;
  /** A `)` or a `:` follows already. */
  readonly isClosed: boolean;
}

/** Nothing in a comment. */
export function typingAt(file: SourceFile, offset: number): Typing | undefined {
  const { text } = file;
  const before = text.slice(Math.max(offset - 2000, offset === 0 ? 0 : text.lastIndexOf('\n', offset - 1) + 1), offset);
  const [after = ''] = /^.*/.exec(text.slice(offset, offset + 2000)) ?? [];
  const opening = before.lastIndexOf('$(');
  const isVariable = opening !== -1 && /^[\w.[\]*-]*$/.test(before.slice(opening + 2));
  if (!isVariable && /(?:^|\s)#/.test(before)) return undefined;
  const typed = isVariable ? before.slice(opening + 2) : (/(?:\w[\w./-]*)?$/.exec(before.slice(-200))?.[0] ?? '');
  const rest = (isVariable ? /^[\w.[\]*-]*(?=\))|^[\w.-]*/ : /^[\w./-]*/).exec(after)?.[0] ?? '';
  const isClosed = after.startsWith(isVariable ? ')' : ':', rest.length);
  const mayBeNewKey =
    !isVariable &&
    !isClosed &&
    /^ *(?:- +)*$/.test(before.slice(0, before.length - typed.length)) &&
    after.slice(rest.length).trim() === '';
  return { word: { file, start: offset - typed.length, end: offset + rest.length }, isVariable, mayBeNewKey, isClosed };
}

/** The field that the mark stands in. `mark` has `MARK` at its start. Other documents are blanked, so that offsets stay. */
export function markedField({ file, start, end }: Span, mark: string): FieldAt | undefined {
  const document = documentSpans(file).findLast((span) => span.start <= start);
  const text = document === undefined ? file.text : blankedBut(file, [document]).slice(0, document.end);
  const lineEnd = end + text.slice(end).search(/\r?\n|$/);
  const closed = (closer: string): SourceFile => ({
    ...file,
    text: text.slice(0, start) + mark + text.slice(end, lineEnd) + closer + text.slice(lineEnd),
  });
  const isOpen = /["'[{]/.test(text.slice(text.lastIndexOf('\n', start - 1) + 1, start));
  const plain = closed('');
  for (const closer of isOpen ? CLOSERS : []) {
    const tried = closer === '' ? plain : closed(closer);
    if (parseYamlOnce(tried).problems.every(({ kind }) => kind === 'duplicate-key')) return fieldAt(tried, start + 1);
  }
  return fieldAt(plain, start + 1);
}
