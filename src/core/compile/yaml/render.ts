/** Turns changed drafts into the smallest text edits that give them, so that all else keeps its bytes. */
import type { SourceFile } from '../../text/span.ts';
import { applyEdits, type TextEdit } from '../../text/text-edits.ts';
import { toJson, type YamlNode } from '../../yaml/nodes.ts';
import { parseYaml } from '../../yaml/parse-yaml.ts';
import { type Draft, isReplaced, type Slot } from './draft.ts';
import { commentsLostWith, indented, type Layout, printCollection, printSlot, scalarText } from './print.ts';

/** An edit to an anchored node shows in its aliases too. Each way rewrites more than the one before. */
const WAYS = ['in-place', 'without-aliases', 'afresh'] as const;

/** The slots whose text stands elsewhere: aliases, and entries from a merge key. */
function borrowedSlots(draft: Draft): Set<Slot> {
  const borrowed = new Set<Slot>();
  const start = draft.base?.start ?? 0;
  let reached = start;
  for (const slot of draft.allSlots) {
    if (slot.origin === undefined) continue;
    const { key, value } = slot.origin;
    if (key === undefined ? value.start < reached : key.start < start || value.start < key.end) borrowed.add(slot);
    else reached = value.end;
  }
  return borrowed;
}

function isFlow({ base }: Draft): boolean {
  return base !== undefined && base.kind !== 'scalar' && base.flow;
}

class Editor {
  readonly edits: TextEdit[] = [];
  readonly #file: SourceFile;
  readonly #way: (typeof WAYS)[number];
  readonly #layout: Layout;
  readonly lineBreak: string;

  constructor(file: SourceFile, way: (typeof WAYS)[number]) {
    this.#file = file;
    this.#way = way;
    this.#layout = { listIndent: /^( *)\w+:\r?\n\1- /m.test(file.text) ? '' : '  ' };
    this.lineBreak = file.text.includes('\r\n') ? '\r\n' : '\n';
  }

  document(draft: Draft): void {
    const { base } = draft;
    if (base === undefined || !draft.isChanged) return;
    if (this.#way !== 'afresh' && this.#canEdit(draft)) return this.#edit(draft, false);
    const lines = printCollection(draft, this.#layout);
    this.#put(base.start, this.#endOf(base), this.#column(base.start) === 0 ? lines : ['', ...lines], 0);
  }

  /** Whether a node's text can stay, with edits inside it. */
  #canEdit(draft: Draft): boolean {
    const { base } = draft;
    if (base?.kind === 'scalar') return !draft.isChanged || (base.style !== 'literal' && base.style !== 'folded');
    if (draft.isChanged && draft.slots.length === 0) return false;
    for (const slot of borrowedSlots(draft))
      if (this.#way !== 'in-place' || isReplaced(slot) || slot.value.isChanged) return false;
    return !isFlow(draft) || draft.allSlots.every((slot) => !isReplaced(slot) && this.#canEdit(slot.value));
  }

  #edit(draft: Draft, inFlow: boolean): void {
    const { base } = draft;
    if (base === undefined || (this.#way === 'in-place' && !draft.isChanged)) return;
    if (base.kind === 'scalar') {
      if (draft.isChanged) this.#put(base.start, base.end, [scalarText(draft.text, base.style, inFlow)], 0);
      return;
    }
    const column = this.#column(base.start);
    const borrowed = borrowedSlots(draft);
    let previousEnd: number | undefined;
    for (const slot of draft.allSlots) {
      if (slot.origin === undefined) {
        this.#insert(slot, base.start, previousEnd);
        continue;
      }
      previousEnd = this.#endOf(borrowed.has(slot) ? base : slot.origin.value);
      if (!isReplaced(slot) && (borrowed.has(slot) || this.#canEdit(slot.value))) {
        this.#edit(slot.value, base.flow);
        continue;
      }
      const start = slot.origin.key?.start ?? this.#dashBefore(slot.origin.value.start, column);
      const kept = commentsLostWith(slot);
      if (slot.removed && kept.length === 0) this.#delete(start, previousEnd);
      else this.#put(start, previousEnd, [...kept, ...(slot.removed ? [] : printSlot(slot, this.#layout))], column);
    }
  }

  #insert(slot: Slot, collectionStart: number, previousEnd: number | undefined): void {
    const at = this.#lineEnd(previousEnd ?? this.#lastCodeBefore(collectionStart));
    this.#put(at, at, ['', ...printSlot(slot, this.#layout)], this.#column(collectionStart));
  }

  /** Takes the lines away too, unless they also hold a dash or a comment. */
  #delete(start: number, end: number): void {
    const { text } = this.#file;
    const lineStart = start - this.#column(start);
    const lineEnd = this.#lineEnd(end);
    const isAlone = text.slice(lineStart, start).trim() === '' && text.slice(end, lineEnd).trim() === '';
    if (isAlone) this.#put(this.#lineEnd(lineStart - this.lineBreak.length), lineEnd, [], 0);
    else this.#put(start, end + (/^[ \t]*/.exec(text.slice(end, lineEnd))?.[0].length ?? 0), [], 0);
  }

  /** The first line goes at `start`, and the others at the column. */
  #put(start: number, end: number, [first = '', ...rest]: readonly string[], column: number): void {
    const text = [first, ...indented(rest, ' '.repeat(column))].join(this.lineBreak);
    this.edits.push({ file: this.#file, start, end, text });
  }

  #column(offset: number): number {
    return offset === 0 ? 0 : offset - this.#file.text.lastIndexOf('\n', offset - 1) - 1;
  }

  #lineEnd(offset: number): number {
    const { text } = this.#file;
    let at = offset;
    while (at < text.length && text[at] !== '\n' && text[at] !== '\r') at++;
    return at;
  }

  /** A block scalar's span takes in the blank lines after it, and an empty value's stops before its colon. */
  #endOf({ start, end }: YamlNode): number {
    const { text } = this.#file;
    let at = end;
    while (at > start && /\s/.test(text.charAt(at - 1))) at--;
    return text[at] === ':' ? at + 1 : at;
  }

  /** The start of the last line above an offset that is neither blank nor a comment. */
  #lastCodeBefore(offset: number): number {
    let at = offset - this.#column(offset);
    do at -= 1 + this.#column(at - 1);
    while (at > 0 && /^\s*(?:#|$)/.test(this.#file.text.slice(at, this.#lineEnd(at))));
    return at;
  }

  #dashBefore(offset: number, column: number): number {
    let lineStart = offset - this.#column(offset);
    while (lineStart > 0 && this.#file.text[lineStart + column] !== '-') lineStart -= 1 + this.#column(lineStart - 1);
    return lineStart + column;
  }
}

function overlap(edits: readonly TextEdit[]): boolean {
  const sorted = edits.toSorted((a, b) => a.start - b.start || a.end - b.end);
  return sorted.some((edit, index) => edit.start < (sorted[index - 1]?.end ?? 0));
}

/** Keys are sorted, since an entry that is added beside a merge key may come out in another place. */
function canonical(json: unknown): string {
  return JSON.stringify(json, (_, value: unknown) =>
    typeof value === 'object' && value !== null && !Array.isArray(value)
      ? Object.fromEntries(Object.entries(value).sort(([a], [b]) => (a < b ? -1 : 1)))
      : value,
  );
}

/** The file's text with its documents as drafted. The text is read back, and kept only if it says just that. */
export function render(file: SourceFile, documents: readonly Draft[]): string {
  if (!documents.some((document) => document.isChanged)) return file.text;
  const wanted = canonical(documents.map((document) => document.toJson()));
  for (const way of WAYS) {
    const editor = new Editor(file, way);
    for (const document of documents) editor.document(document);
    if (overlap(editor.edits)) continue;
    const edited = applyEdits(file.text, editor.edits);
    // YAML readers disagree about a script whose last line has no end.
    const text = edited.endsWith('\n') ? edited : edited + editor.lineBreak;
    if (canonical(parseYaml({ path: file.path, text }).documents.map(toJson)) === wanted) return text;
  }
  throw new RangeError(`no edit of ${file.path} reads back as it should`);
}
