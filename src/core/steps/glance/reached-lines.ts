/** Where something can get to within an outline, through variables, files and functions. */
import { matchesOf } from '../../text/matches.ts';
import { type Line, linesOf, type OutlineLines } from './outline-lines.ts';

/** The variables that a line sets, and the last parts of the files that it writes. */
const FILLED =
  /(?<![^\s;(])(\w+)\+?=|(?:(?<!2)>|\btee(?: -a)?| -[a-zA-Z]{0,8}[oO]| --output(?:-file)?[ =]) ?(?!\/dev\/|&)(?:\S{0,200}[/${])?["']?([\w.-]+)/g;
const WORDS = /[\w.-]+/g;
const ARGUMENT = /\$\{?[1-9@*]/;
/** The words that may name a function that is being called. */
const COMMAND_NAMES = /(?<![\w$./"'-])[\w-]+(?![\w.=-]| *\(\))/g;
const ENDS_GROUP = /^\s*(?:[})]|done\b|fi\b|EOF\b)/;

/** These print about as much as they are given, or are not programs. */
const PASSES_ON = String.raw`(?:echo|printf|cat|tac|tee|tr|xargs|cp|mv|sort|uniq|paste|base64|sed|(?:head|tail)(?=[^|]*(?:-c|--bytes)[ =]?\d+(?:\d{3}|[kKM]))|[jy]q(?! +(?:-[rej]+ +)?['"]?\.\w(?!.*\|\s*[{[]))|if|then|else|elif|do|done|fi|for|while|until|case|export|local|declare|readonly|sudo|exec|env|command|time|timeout|nohup|npx|retry|eval)(?![\w-])`;
/** One command of a pipeline, of any other program. Neither the size nor the quotes of its input get past that. */
const STOPS = new RegExp(
  String.raw`(?:^|\$\(|\x60|(?<!\|)\|)\s*(?!${PASSES_ON})([a-z][\w-]*)(?= |\)|$)(?:'[^']*'|[^|;&>'])*`,
  'g',
);
const RESULT_IN_VARIABLE = /^[ \t]*(?:\w+ )?(\w+)=["']?(?:\$\((?:step\.)?|\/tekton\/)results.*/gm;
const ASSIGNMENT = /^\s*(?:\w+ (?:! )?)?\w+="?(?:\$\(|`)/;
/** Tekton's references and redirections of errors look like more than they are. */
const HARMLESS = /\$\([\w.-]+\)|2>(?:&1|\/dev\/null)/g;

/** A pipeline without the commands up to the last that stops a value. A line that does more than that stays whole. */
function afterLastStop(line: string, source: RegExp, functions: OutlineLines['functions']): string {
  const stop = matchesOf(line, STOPS).findLast(
    ([command, program = '']) => !source.test(command) && !functions.has(program),
  );
  if (stop === undefined) return line;
  const assignment = ASSIGNMENT.exec(line)?.[0] ?? '';
  const before = line.slice(assignment.length, stop.index).replace(HARMLESS, '');
  const isNested = (/^[$`]/.test(stop[0]) && stop.index >= assignment.length) || before.split("'").length % 2 === 0;
  const doesMore = isNested || /[;>(`]|&&|\|\||\btee\b| -\w*[oO]\b/.test(before);
  return doesMore ? line : assignment + line.slice(stop.index + stop[0].length);
}

/** What is followed through an outline. */
interface Followed {
  /** The lines on which it starts. */
  readonly source: RegExp;
  /** The calls of a function on which it starts too. */
  readonly asArgument?: RegExp;
  /** It is a program's output, which most programs do not pass on. */
  readonly isOutput?: boolean;
}

/** Functions that call each other can multiply the lines to look at. */
const MOST_LINES_IN_CALLS = 2000;

/** The lines on which something starts, and the later ones that may use what those give. */
export function linesReached(outline: string, { source, asArgument, isOutput }: Followed): readonly string[] {
  if (!source.test(outline) && asArgument?.test(outline) !== true) return [];
  const { lines, functions } = linesOf(outline);
  const carriers = new Set<string>();
  const reached: string[] = [];
  let linesLeft = MOST_LINES_IN_CALLS;
  const holds = (text: string, isInArguments: boolean): boolean =>
    source.test(text) ||
    (isInArguments && ARGUMENT.test(text)) ||
    (carriers.size > 0 && text.match(WORDS)?.some((word) => carriers.has(word)) === true);
  const visit = ({ text: line, document }: Line, isInArguments: boolean): boolean => {
    let isReached =
      (document !== undefined && holds(document, isInArguments)) ||
      (holds(line, isInArguments) &&
        (isOutput !== true || holds(afterLastStop(line, source, functions), isInArguments)));
    const called = functions.size > 0 ? (line.match(COMMAND_NAMES) ?? []) : [];
    const passesIt = isReached || (called.length > 0 && asArgument?.test(line) === true);
    for (const name of called)
      for (const inner of functions.get(name) ?? []) if (linesLeft-- > 0 && visit(inner, passesIt)) isReached = true;
    if (!isReached && !ENDS_GROUP.test(line)) return false;
    reached.push(line);
    for (const [, variable, file] of matchesOf(line, FILLED)) carriers.add(variable ?? file ?? '');
    return isReached;
  };
  for (const line of lines) visit(line, false);
  return linesLeft > 0 ? reached : lines.map(({ text }) => text);
}

/** Whether one of these lines of an outline may write the result. An empty name stands for any. */
export function mayWriteResult(lines: readonly string[], name: string, outline: string): boolean {
  if (lines.some((line) => /results[./[]/.test(line) && line.includes(name))) return true;
  // A result's path is often kept in a variable.
  const assignments = lines.length === 0 ? [] : matchesOf(outline, RESULT_IN_VARIABLE);
  const variables = new Set(assignments.filter(([line]) => line.includes(name)).map((match) => match[1]));
  return variables.size > 0 && lines.some((line) => line.match(/\w+/g)?.some((word) => variables.has(word)));
}
