/** Where something can get to within an outline, through variables and files. */
import { matchesOf } from '../../text/matches.ts';

/** The variables that a line sets, and the last parts of the files that it writes. */
const FILLED = /(?<![^\s;(])(\w+)\+?=|(?:(?<!2)>|\btee(?: -a)?| -o) ?(?!\/dev\/|&)(?:\S{0,200}[/${])?["']?([\w.-]+)/g;
const WORDS = /[\w.-]+/g;
const ENDS_GROUP = /^\s*(?:[})]|done\b|fi\b|EOF\b)/;

/** These print about as much as they are given, or are not programs. */
const PASSES_ON = String.raw`(?:echo|printf|cat|tac|tee|tr|xargs|cp|mv|sort|uniq|paste|base64|sed|[jy]q(?! +(?:-[rej]+ +)?['"]?\.\w(?!.*\|\s*[{[]))|if|then|else|elif|do|done|fi|for|while|until|case|export|local|declare|readonly|sudo|exec|env|command|time|timeout|nohup|retry|eval)(?![\w-])`;
/** One command of a pipeline, of any other program. Neither the size nor the quotes of its input get past that. */
const STOPS = new RegExp(
  String.raw`(?:^|\$\(|[|\x60])\s*(?!${PASSES_ON})([a-z][\w-]*)(?= |\)|$)(?:'[^']*'|[^|;&>'])*`,
  'g',
);
const RESULT_IN_VARIABLE = /^[ \t]*(?:\w+ )?(\w+)=["']?(?:\$\((?:step\.)?|\/tekton\/)results.*/gm;
const FUNCTION_NAMES = /(?<![\w-])[\w-]+(?= ?\(\))|(?<=\bfunction )[\w-]+/g;
const ASSIGNMENT = /^\s*(?:\w+ (?:! )?)?\w+="?(?:\$\(|`)/;
/** Tekton's references and redirections of errors look like more than they are. */
const HARMLESS = /\$\([\w.-]+\)|2>(?:&1|\/dev\/null)/g;

/** A pipeline without the commands up to the last that stops a value. A line that does more than that stays whole. */
function afterLastStop(line: string, source: RegExp, functions: ReadonlySet<string | undefined>): string {
  const stop = matchesOf(line, STOPS).findLast(
    ([command, program]) => !source.test(command) && !functions.has(program),
  );
  if (stop === undefined) return line;
  const assignment = ASSIGNMENT.exec(line)?.[0] ?? '';
  const before = line.slice(assignment.length, stop.index).replace(HARMLESS, '');
  const isNested = (/^[$`]/.test(stop[0]) && stop.index >= assignment.length) || before.split("'").length % 2 === 0;
  const doesMore = isNested || /[;>(`]|&&|\|\||\btee\b| -\w*[oO]\b/.test(before);
  return doesMore ? line : assignment + line.slice(stop.index + stop[0].length);
}

/**
 * The lines that match `source`, and the later ones that may use what those give. `partOf` gives the part of a line
 * that can pass it on.
 */
export function linesReached(outline: string, source: RegExp, partOf = (line: string): string => line): string[] {
  const first = outline.search(source);
  if (first === -1) return [];
  const carriers = new Set<string>();
  const isReached = (text: string): boolean =>
    source.test(text) || (carriers.size > 0 && text.match(WORDS)?.some((word) => carriers.has(word)) === true);
  const reached: string[] = [];
  for (const line of outline.slice(outline.lastIndexOf('\n', first) + 1).split('\n')) {
    if (!(isReached(line) && isReached(partOf(line))) && !ENDS_GROUP.test(line)) continue;
    reached.push(line);
    for (const [, variable, file] of matchesOf(line, FILLED)) carriers.add(variable ?? file ?? '');
  }
  return reached;
}

/** The lines that may get what a command that matches `source` prints, with its size and its quotes. */
export function linesFedBy(outline: string, source: RegExp): string[] {
  let functions: Set<string> | undefined;
  return linesReached(outline, source, (line) =>
    afterLastStop(line, source, (functions ??= new Set(outline.match(FUNCTION_NAMES)))),
  );
}

/** Whether one of these lines of an outline may write the result. An empty name stands for any. */
export function mayWriteResult(lines: readonly string[], name: string, outline: string): boolean {
  if (lines.some((line) => /results[./[]/.test(line) && line.includes(name))) return true;
  // A result's path is often kept in a variable.
  const assignments = lines.length === 0 ? [] : matchesOf(outline, RESULT_IN_VARIABLE);
  const variables = new Set(assignments.filter(([line]) => line.includes(name)).map((match) => match[1]));
  return variables.size > 0 && lines.some((line) => line.match(/\w+/g)?.some((word) => variables.has(word)));
}
