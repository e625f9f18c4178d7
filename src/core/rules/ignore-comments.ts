/** `# plumbline-ignore: RULE reason` comments, and the text that each one covers. */
import { matchesOf } from '../text/matches.ts';
import { memoize } from '../text/memoize.ts';
import type { SourceFile, Span } from '../text/span.ts';
import type { IgnoreComment, Problem } from './rule.ts';

const COMMENT = /(?<=^|[ \t])#[ \t]*plumbline-ignore:[ \t]*((?:[^\s,]+,[ \t]*)*[^\s,]*)/gm;

function lineEnd(text: string, from: number): number {
  const end = text.indexOf('\n', from);
  return end === -1 ? text.length : end + 1;
}

function isBlank(line: string): boolean {
  return /^\s*(?:#|$)/.test(line);
}

/** The end of a line and of all that is nested under it. The first line of a document covers the whole document. */
function blockAt(text: string, start: number, coversDocument: boolean): number {
  const first = text.slice(start, lineEnd(text, start));
  const indent = first.search(/\S/);
  let end = lineEnd(text, start);
  for (; end < text.length; end = lineEnd(text, end)) {
    const line = text.slice(end, lineEnd(text, end));
    // A list may stand at the indent of its key.
    const isItemOfKey =
      line.startsWith('- ', indent) && line.search(/\S/) === indent && !first.startsWith('- ', indent);
    if (line.startsWith('---') || !(coversDocument || isBlank(line) || line.search(/\S/) > indent || isItemOfKey))
      break;
  }
  return end;
}

function scopeOf(file: SourceFile, at: number): Span {
  const { text } = file;
  let start = text.lastIndexOf('\n', at - 1) + 1;
  const standsAlone = at === 0 || text.slice(start, at).trim() === '';
  if (!standsAlone) return { file, start, end: blockAt(text, start, false) };
  const before = text.slice(text.lastIndexOf('\n---', at) + 1, at).split('\n');
  for (start = lineEnd(text, at); start < text.length; start = lineEnd(text, start)) {
    const line = text.slice(start, lineEnd(text, start));
    if (!isBlank(line) && !line.startsWith('---')) break;
  }
  return {
    file,
    start,
    end: blockAt(
      text,
      start,
      before.every((line) => isBlank(line) || line.startsWith('---')),
    ),
  };
}

const hasComments = memoize(({ text }: SourceFile) => text.includes('plumbline-ignore'));

export function ignoreCommentsIn(file: SourceFile): IgnoreComment[] {
  if (!hasComments(file)) return [];
  return matchesOf(file.text, COMMENT).flatMap((match) => {
    const place = { file, start: match.index, end: match.index + match[0].length };
    return (match[1] ?? '')
      .split(',')
      .map((pattern) => ({ pattern: pattern.trim(), place, scope: scopeOf(file, match.index), used: false }));
  });
}

export function matchesRule(pattern: string, rule: string): boolean {
  return pattern === rule || (pattern.endsWith('/*') && rule.startsWith(pattern.slice(0, -1)));
}

/** Whether a comment covers any of a problem's places. The comments that do are marked as used. */
export function isIgnored(comments: readonly IgnoreComment[], rule: string, { place, related = [] }: Problem): boolean {
  const places = [place, ...related.map((label) => label.place)];
  const covering = comments.filter(
    ({ pattern, scope }) =>
      matchesRule(pattern, rule) &&
      places.some(({ file, start }) => file === scope.file && scope.start <= start && start < scope.end),
  );
  for (const comment of covering) comment.used = true;
  return covering.length > 0;
}
