/** An outline cut into lines, with the two things that make a command's parts stand elsewhere. */

export interface OutlineLines {
  /** A here-document is on the line of its command. */
  readonly lines: readonly string[];
  /** The lines of each function's body. */
  readonly functions: ReadonlyMap<string, readonly string[]>;
}

const OPENS_DOCUMENT = /(?<!<)<<-? *['"\\]?([A-Za-z_]\w*)/;
const OPENS_FUNCTION = /^([ \t]*)(?:function +([\w-]+)(?: *\(\))?|([\w-]+) *\(\))[ \t]*\{?(.*)/;
/** So that a here-document which never ends costs no more than that. */
const MOST_DOCUMENT_LINES = 200;

function withDocumentsJoined(lines: readonly string[]): string[] {
  const joined: string[] = [];
  for (let at = 0; at < lines.length; at++) {
    const line = lines[at] ?? '';
    const delimiter = line.includes('<<') ? OPENS_DOCUMENT.exec(line)?.[1] : undefined;
    const following = delimiter === undefined ? [] : lines.slice(at + 1, at + MOST_DOCUMENT_LINES);
    const length = following.findIndex((each) => each.trim() === delimiter);
    // The `;` tells that the line is more than one pipeline.
    joined.push(length === -1 ? line : `${following.slice(0, length).join(' ')} ; ${line}`);
    at += length + 1;
  }
  return joined;
}

/** A function is taken to end at the next `}` with its own indent. */
function functionsIn(lines: readonly string[]): Map<string, string[]> {
  const functions = new Map<string, string[]>();
  let open: { readonly end: string; readonly body: string[] } | undefined;
  for (const line of lines) {
    if (open !== undefined) {
      open.body.push(line);
      if (line.startsWith(open.end)) open = undefined;
      continue;
    }
    const match = OPENS_FUNCTION.exec(line);
    if (match === null) continue;
    const { 1: indent, 2: afterKeyword, 3: name = afterKeyword ?? '', 4: rest = '' } = match;
    const body = [rest];
    functions.set(name, body);
    if (!rest.trimEnd().endsWith('}')) open = { end: `${indent}}`, body };
  }
  return functions;
}

export function linesOf(outline: string): OutlineLines {
  const written = outline.split('\n');
  const lines = outline.includes('<<') ? withDocumentsJoined(written) : written;
  return { lines, functions: /\(\)|\bfunction /.test(outline) ? functionsIn(lines) : new Map() };
}
