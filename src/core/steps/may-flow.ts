/**
 * A quick look at a script's text, to tell whether a survey can find anything, since parsing every script would take most
 * of a check's time. No finding is ever based on it.
 */
import { matchesOf } from '../text/matches.ts';

const CONTINUED = /\\\n|(?<=\|)[ \t]*\n/g;
/** The variables that a line sets, and the last parts of the files that it writes. */
const FILLED = /\b(\w+)\+?=|(?:>|\btee(?: -a)?| -o) ?(?:\S{0,200}[/${])?["']?([\w.-]+)/g;
const ENDS_GROUP = /^\s*(?:[})]|done\b|fi\b|EOF\b)/;

/** Whether something on a line that matches `source` may get to a line that matches `sink`, through variables and files. */
export function mayFlow(script: string, source: RegExp, sink: RegExp): boolean {
  if (!source.test(script) || !sink.test(script)) return false;
  const carriers = new Set<string>();
  let isSourceSeen = false;
  for (const line of script.replace(CONTINUED, ' ').split('\n')) {
    if (line.trimStart().startsWith('#')) continue;
    const isSource = source.test(line);
    isSourceSeen ||= isSource;
    if (!isSourceSeen) continue;
    if (!isSource && !ENDS_GROUP.test(line) && !line.match(/[\w.-]+/g)?.some((word) => carriers.has(word))) continue;
    if (sink.test(line)) return true;
    for (const [, variable, file] of matchesOf(line, FILLED)) carriers.add(variable ?? file ?? '');
  }
  return false;
}
