/** An outline cut into lines, with its here-documents and functions told apart. */

export interface Line {
  readonly text: string;
  /** The here-document that it reads, if any. */
  readonly document: string | undefined;
}

export interface OutlineLines {
  readonly lines: readonly Line[];
  /** The lines of each function's body. */
  readonly functions: ReadonlyMap<string, readonly Line[]>;
}

const OPENS_DOCUMENT = /(?<!<)<<-? *['"\\]?([A-Za-z_]\w*)/;
const OPENS_FUNCTION = /^([ \t]*)(?:function +([\w-]+)(?: *\(\))?|([\w-]+) *\(\))[ \t]*\{?(.*)/;
/** So that a here-document which never ends costs no more than that. */
const MOST_DOCUMENT_LINES = 400;

function withDocuments(lines: readonly string[]): Line[] {
  const joined: Line[] = [];
  for (let at = 0; at < lines.length; at++) {
    const text = lines[at] ?? '';
    const delimiter = text.includes('<<') ? OPENS_DOCUMENT.exec(text)?.[1] : undefined;
    const following = delimiter === undefined ? undefined : lines.slice(at + 1, at + MOST_DOCUMENT_LINES);
    const length = following?.findIndex((each) => each.trim() === delimiter) ?? -1;
    joined.push({ text, document: length === -1 ? undefined : following?.slice(0, length).join('\n') });
    at += length + 1;
  }
  return joined;
}

/** A function is taken to end at the next `}` with its own indent. */
function functionsIn(lines: readonly Line[]): Map<string, Line[]> {
  const functions = new Map<string, Line[]>();
  let open: { readonly end: string; readonly body: Line[] } | undefined;
  for (const line of lines) {
    if (open !== undefined) {
      open.body.push(line);
      if (line.text.startsWith(open.end)) open = undefined;
      continue;
    }
    const match = OPENS_FUNCTION.exec(line.text);
    if (match === null) continue;
    const { 1: indent, 2: afterKeyword, 3: name = afterKeyword ?? '', 4: rest = '' } = match;
    const body = [{ text: rest, document: line.document }];
    functions.set(name, body);
    if (!rest.trimEnd().endsWith('}')) open = { end: `${indent}}`, body };
  }
  return functions;
}

export function linesOf(outline: string): OutlineLines {
  const lines = withDocuments(outline.split('\n'));
  return { lines, functions: /\(\)|\bfunction /.test(outline) ? functionsIn(lines) : new Map() };
}
