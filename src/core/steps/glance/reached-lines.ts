/** Where something can get to within an outline, through variables and files. */
import { matchesOf } from '../../text/matches.ts';

/** The variables that a line sets, and the last parts of the files that it writes. */
const FILLED = /\b(\w+)\+?=|(?:>|\btee(?: -a)?| -o) ?(?:\S{0,200}[/${])?["']?([\w.-]+)/g;
const WORDS = /[\w.-]+/g;
const ENDS_GROUP = /^\s*(?:[})]|done\b|fi\b|EOF\b)/;

/** These print only what they pick from their input, so neither its size nor its quotes get past them. */
const PICKS =
  /(?:^|[|(`])\s*(?:e?grep|head|tail|cut|awk|wc|\w+sum|[jy]q(?: -[rej]+)? +['"]?\.\w(?!.*\|\s*[{[]))(?:'[^']*'|[^|;&>'])*/;
const ASSIGNMENT = /^\s*(?:\w+ )?\w+="?(?:\$\(|`)/;
const REFERENCES = /\$\([\w.-]+\)/g;

/** A pipeline without the commands up to one that picks. A line that does more than that stays whole. */
export function afterPicking(line: string): string {
  const picker = PICKS.exec(line);
  if (picker === null) return line;
  const assignment = ASSIGNMENT.exec(line)?.[0] ?? '';
  const before = line.slice(assignment.length, picker.index).replace(REFERENCES, '');
  return /[;>(`]|&&|\|\||\btee\b| -\w*[oO]\b/.test(before)
    ? line
    : assignment + line.slice(picker.index + picker[0].length);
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
