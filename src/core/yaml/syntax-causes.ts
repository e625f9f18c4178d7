/** Turns a parser's error into a message about the typing mistake behind it. */
import { lineText, positionOf, type SourceFile } from '../text/span.ts';
import type { SourceProblem } from './problem.ts';
import type { ParserError } from './repairs.ts';

/** A double-quoted value with a double-quoted default inside, as TEP-0048's examples have it. */
const NESTED_QUOTES = /^(\s*(?:- +)*(?:[\w-]+: +)?)("[^"]*\$\((?:tasks|finally)\.[^"]*\|\|[^"]*".*")\s*(?:#[^"]*)?$/;
/** A default that only breaks because its value is unquoted or stands between brackets. */
const ANY_DEFAULT = /\$\((?:tasks|finally)\.[^()|]*\|\|/;

interface Line {
  readonly text: string;
  readonly place: (from: number, to: number) => SourceProblem['place'];
}

function unquotedDefault({ text, place }: Line): SourceProblem | undefined {
  if (!ANY_DEFAULT.test(text)) return undefined;
  const [, lead, value] = NESTED_QUOTES.exec(text) ?? [];
  if (lead !== undefined && value !== undefined) {
    const replacement = `'${value.slice(1, -1).replaceAll("'", "''")}'`;
    return {
      kind: 'unquoted-default',
      message: 'the double quotes of this default end the YAML string around it',
      place: place(lead.length, lead.length + value.length),
      help: `put the value in single quotes: ${replacement}`,
      replacement,
    };
  }
  return {
    kind: 'unquoted-default',
    message: 'YAML takes the punctuation of this default for its own',
    place: place(text.search(ANY_DEFAULT), text.trimEnd().length),
    help: `put the whole value in single quotes, as in '$(tasks.a.results.x || "y")'`,
  };
}

const CHARACTER_CAUSES: readonly { pattern: RegExp; message: string; help: string }[] = [
  { pattern: /^(?:<{7}|={7}|>{7})/, message: 'a merge conflict is not resolved', help: 'remove the conflict markers' },
  {
    pattern: /^```/,
    message: 'this is a Markdown code fence, which is not YAML',
    help: 'remove it, and the one at the end',
  },
  {
    pattern: /(?<=^\s*)\/[/*]/,
    message: 'neither YAML nor JSON has this kind of comment',
    help: 'remove it; in YAML, use "#"',
  },
  {
    pattern: /\uFFFD\\/,
    message: 'this file is not UTF-8, so a part of this character is read as a backslash',
    help: 'save it as UTF-8',
  },
  { pattern: /(?<=^ *)\t+/, message: 'this line is indented with a tab', help: 'YAML indents with spaces only' },
  {
    pattern: /(?<=^ *(?:[\w-]+:|-)?)\u00a0+/,
    message: 'this is a no-break space, which YAML does not take for a space',
    help: 'type a plain space',
  },
  { pattern: /[“”‘’]/, message: 'this is a curly quote, which YAML does not take for a quote', help: `type " or '` },
];

function strayCharacter({ text, place }: Line): SourceProblem | undefined {
  for (const { pattern, message, help } of CHARACTER_CAUSES) {
    const match = text.trimStart().startsWith('#') ? null : pattern.exec(text);
    if (match !== null)
      return { kind: 'syntax', message, place: place(match.index, match.index + match[0].length), help };
  }
  return undefined;
}

/** Parsers name a symptom. This looks at the lines they point to for the slip that a person made. */
export function explainParserError(file: SourceFile, errors: readonly [ParserError, ...ParserError[]]): SourceProblem {
  for (const { offset } of errors) {
    const { line, column } = positionOf(file, offset);
    const lineStart = offset - column + 1;
    const brokenLine: Line = {
      text: lineText(file, line).slice(0, 2000),
      place: (from, to) => ({ file, start: lineStart + from, end: lineStart + to }),
    };
    const cause = unquotedDefault(brokenLine) ?? strayCharacter(brokenLine);
    if (cause !== undefined) return cause;
  }
  const [{ reason, offset }] = errors;
  const message = `not valid YAML: ${reason.charAt(0).toLowerCase()}${reason.slice(1)}`;
  const help = /compact mappings|mapping values/.test(reason)
    ? 'quote a value that contains ": ", and check the indent of the next line'
    : undefined;
  return { kind: 'syntax', message, place: { file, start: offset, end: Math.min(offset + 1, file.text.length) }, help };
}
