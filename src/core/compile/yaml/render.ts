/** Turns changed drafts into the smallest text edits that give them, so that all else keeps its bytes. */
import type { SourceFile } from '../../text/span.ts';
import { applyEdits, type TextEdit } from '../../text/text-edits.ts';
import { toJson, type YamlNode } from '../../yaml/nodes.ts';
import { parseYaml } from '../../yaml/parse-yaml.ts';
import { type Draft, isReplaced, type Slot } from './draft.ts';
import { commentsLostWith, indented, type Layout, printCollection, printSlot, scalarText } from './print.ts';

/**
 * How much text to rewrite, least first. More is needed where an edit to an anchored node would show in its aliases
 * too.
 */
const STRATEGIES = ['changes-only', 'without-aliases', 'whole-document'] as const;

/** The slots whose text stands elsewhere: aliases, and entries from a merge key. */
function aliasedSlots(draft: Draft): Set<Slot> {
  const aliased = new Set<Slot>();
  const start = draft.base?.start ?? 0;
  let reached = start;
  for (const slot of draft.allSlots) {
    if (slot.origin === undefined) continue;
    const { key, value } = slot.origin;
    if (key === undefined ? value.start < reached : key.start < start || value.start < key.end) aliased.add(slot);
    else reached = value.end;
  }
  return aliased;
}

function isFlow({ base }: Draft): boolean {
  return base !== undefined && base.kind !== 'scalar' && base.flow;
}

class Editor {
  readonly edits: TextEdit[] = [];
  readonly #file: SourceFile;
  readonly #strategy: (typeof STRATEGIES)[number];
  readonly #layout: Layout;
  readonly lineBreak: string;

  constructor(file: SourceFile, strategy: (typeof STRATEGIES)[number]) {
    this.#file = file;
    this.#strategy = strategy;
    this.#layout = { listIndent: /^( *)\w+:\r?\n\1- /m.test(file.text) ? '' : '  ' };
    this.lineBreak = file.text.includes('\r\n') ? '\r\n' : '\n';
  }

  document(draft: Draft): void {
    const { base } = draft;
    if (base === undefined || !draft.isChanged) return;
    if (this.#strategy !== 'whole-document' && this.#canEdit(draft)) return this.#edit(draft, false);
    const lines = printCollection(draft, this.#layout);
    this.#put(base.start, this.#endOf(base), this.#column(base.start) === 0 ? lines : ['', ...lines], 0);
  }

  /** Whether a node's text can stay, with edits inside it. */
  #canEdit(draft: Draft): boolean {
    const { base } = draft;
    if (base?.kind === 'scalar') return !draft.isChanged || (base.style !== 'literal' && base.style !== 'folded');
    if (draft.isChanged && draft.slots.length === 0) return false;
    for (const slot of aliasedSlots(draft))
      if (this.#strategy !== 'changes-only' || isReplaced(slot) || slot.value.isChanged) return false;
    return !isFlow(draft) || draft.allSlots.every((slot) => !isReplaced(slot) && this.#canEdit(slot.value));
  }

  #edit(draft: Draft, inFlow: boolean): void {
    const { base } = draft;
    if (base === undefined || (this.#strategy === 'changes-only' && !draft.isChanged)) return;
    if (base.kind === 'scalar') {
      if (draft.isChanged) this.#put(base.start, base.end, [scalarText(draft.text, base.style, inFlow)], 0);
      return;
    }
    const column = this.#column(base.start);
    const aliased = aliasedSlots(draft);
    let previousEnd: number | undefined;
    for (const slot of draft.allSlots) {
      if (slot.origin === undefined) {
        this.#insert(slot, base.start, previousEnd);
        continue;
      }
      previousEnd = this.#endOf(aliased.has(slot) ? base : slot.origin.value);
      if (!isReplaced(slot) && (aliased.has(slot) || this.#canEdit(slot.value))) {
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

  /** Deletes a span, and its lines too unless they also hold a dash or a comment. */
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

/** The file's text with its documents as drafted. The text is read back, and kept only if it equals the drafts. */
export function render(file: SourceFile, documents: readonly Draft[]): string {
  if (!documents.some((document) => document.isChanged)) return file.text;
  const wanted = canonical(documents.map((document) => document.toJson()));
  for (const strategy of STRATEGIES) {
    const editor = new Editor(file, strategy);
    for (const document of documents) editor.document(document);
    if (overlap(editor.edits)) continue;
    const edited = applyEdits(file.text, editor.edits);
    // YAML readers disagree about a script whose last line has no end.
    const text = edited.endsWith('\n') ? edited : edited + editor.lineBreak;
    if (canonical(parseYaml({ path: file.path, text }).documents.map(toJson)) === wanted) return text;
  }
  throw new RangeError(`no edit of ${file.path} reads back as it should`);
}
