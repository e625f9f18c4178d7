/** How a file was stored, so that it can be written back the same way. */
export interface Encoding {
  readonly name: 'utf-8' | 'utf-16le' | 'utf-16be';
  readonly byteOrderMark: boolean;
  /** Its lines end in a lone CR, which the text has as LF. */
  readonly carriageReturns?: boolean;
  /** The bytes of each line that is not valid UTF-8, by the text it decodes to. */
  readonly strayLines?: ReadonlyMap<string, Uint8Array>;
}

export interface SourceFile {
  /** As shown to the user: relative to the current folder, with forward slashes. */
  readonly path: string;
  readonly text: string;
  /** Absent for standard input and for text that never was a file. */
  readonly absolutePath?: string;
  readonly encoding?: Encoding;
}

/** A stretch of a file's text; `end` is exclusive. */
export interface Span {
  readonly file: SourceFile;
  readonly start: number;
  readonly end: number;
}

/** Lines and columns count from 1; `endColumn` is one past the last character. */
export interface Location {
  readonly file: string;
  readonly line: number;
  readonly column: number;
  readonly endLine: number;
  readonly endColumn: number;
}

const lineStartsByFile = new WeakMap<SourceFile, Uint32Array>();

function lineStarts(file: SourceFile): Uint32Array {
  let starts = lineStartsByFile.get(file);
  if (starts === undefined) {
    const { text } = file;
    // Counted first, since a plain array that grows to millions of lines would fill the heap.
    let count = 1;
    for (let at = text.indexOf('\n'); at !== -1; at = text.indexOf('\n', at + 1)) count++;
    starts = new Uint32Array(count);
    for (let line = 1; line < count; line++) starts[line] = text.indexOf('\n', starts[line - 1]) + 1;
    lineStartsByFile.set(file, starts);
  }
  return starts;
}

export function positionOf(file: SourceFile, offset: number): { line: number; column: number } {
  const starts = lineStarts(file);
  let low = 0;
  let high = starts.length - 1;
  while (low < high) {
    const middle = (low + high + 1) >> 1;
    if ((starts[middle] ?? 0) <= offset) low = middle;
    else high = middle - 1;
  }
  return { line: low + 1, column: offset - (starts[low] ?? 0) + 1 };
}

export function locationOf(span: Span): Location {
  const start = positionOf(span.file, span.start);
  const end = positionOf(span.file, span.end);
  return { file: span.file.path, ...start, endLine: end.line, endColumn: end.column };
}

/** The text of a line, without its line break. */
export function lineText(file: SourceFile, line: number): string {
  const starts = lineStarts(file);
  return file.text.slice(starts[line - 1] ?? file.text.length, starts[line]).replace(/\r?\n$/, '');
}

/** `path:line:column`, as editors and terminals link it. */
export function describePlace(span: Span): string {
  const { line, column } = positionOf(span.file, span.start);
  return `${span.file.path}:${line}:${column}`;
}

export function textOf(span: Span): string {
  return span.file.text.slice(span.start, span.end);
}

export function contains(outer: Span, inner: Span): boolean {
  return outer.file === inner.file && outer.start <= inner.start && inner.end <= outer.end;
}

export function startOf(file: SourceFile): Span {
  return { file, start: 0, end: 0 };
}
