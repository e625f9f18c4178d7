/**
 * References as the webhook finds them, which differs from how they are replaced later. It searches in two ways: for
 * any well-formed path (an `Expression`), and for whatever follows a given prefix (a `Variable`). A `||` chain counts
 * as each of its references.
 */
import { parseReferences } from '../tekton/parse-references.ts';
import { PATH, type Reference } from '../tekton/references.ts';
import { templateOf } from '../tekton/template.ts';
import { matchesOf } from '../text/matches.ts';
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import type { ScalarNode } from '../yaml/nodes.ts';
import { spanWithin } from '../yaml/scalar-span.ts';
import { didYouMean } from './constraints.ts';
import { isUnknown } from './presence.ts';
import { reject, type Review } from './review.ts';

/** Where a reference is written: offsets into a scalar's text. */
export interface WrittenReference {
  readonly node: ScalarNode;
  readonly start: number;
  readonly end: number;
}

export interface Expression extends WrittenReference {
  readonly path: string;
  readonly parts: readonly string[];
  readonly inChain: boolean;
}

export interface Variable extends WrittenReference {
  /** All that follows the prefix. */
  readonly rest: string;
  /** `rest`, split at its dots unless it is in brackets. A part keeps its index. */
  readonly parts: readonly string[];
}

const EXPRESSION = /\$\(([\w.-]+(?:\[(?:\d+|\*)\])?)\)/g;
const AFTER_PREFIX = /\.([^\n)]{0,500})\)|\["([^\n]{0,500}?)"\]\)|\['([^\n]{0,500}?)'\]\)/y;

const PARAM_WITH_DEFAULT = /^\.[\w.[\]*-]+\s*\|\|/;

export function placeOfReference({ node, start, end }: WrittenReference): Span {
  return spanWithin(node, start, end);
}

export function textOfReference({ node, start, end }: WrittenReference): string {
  return node.text.slice(start, end);
}

function chainsIn(node: ScalarNode): Reference[] {
  return node.text.includes('||') ? templateOf(node).references.filter((each) => each.fallbacks.length > 0) : [];
}

function pathAt(text: string, start: number): string {
  PATH.lastIndex = start;
  return PATH.exec(text)?.[0] ?? '';
}

/** Where the path of each reference in a chain starts. */
function pathStarts({ start, fallbacks }: Reference): number[] {
  return [start + 2, ...fallbacks.filter(({ source }) => source.kind !== 'literal').map((each) => each.start)];
}

/** The text with each chain cut down to its first reference; nothing if it is unknown, or a chain is malformed. */
export function withoutChains(node: ScalarNode): string | undefined {
  const { text } = node;
  if (isUnknown(node) || (text.includes('|') && parseReferences(text).malformed.length > 0)) return undefined;
  const dotted = (start: number): string => pathAt(text, start).replace(/\[['"](.*?)['"]\]/, '.$1');
  return chainsIn(node).reduceRight(
    (cut, { start, end }) => `${cut.slice(0, start)}$(${dotted(start + 2)})${cut.slice(end)}`,
    text,
  );
}

function chainExpressions(node: ScalarNode): Expression[] {
  return chainsIn(node)
    .flatMap(pathStarts)
    .map((start) => {
      const written = pathAt(node.text, start);
      const path = written.replace(/\[['"](.*?)['"]\]/, (_, name: string) => `.${name.replaceAll('.', '-')}`);
      return { node, start, end: start + written.length, path, parts: path.split('.'), inChain: true };
    });
}

export function expressionsIn(node: ScalarNode): Expression[] {
  if (!node.text.includes('$(') || isUnknown(node)) return [];
  const found = node.text.includes('||') ? chainExpressions(node) : [];
  for (const { 0: text, 1: path = '', index: start } of matchesOf(node.text, EXPRESSION))
    found.push({ node, start, end: start + text.length, path, parts: path.split('.'), inChain: false });
  return found;
}

export function namesResult({ parts }: Pick<Expression, 'parts'>): boolean {
  return parts.length >= 4 && (parts[0] === 'tasks' || parts[0] === 'finally') && parts[2] === 'results';
}

/** Whether it names a result, or one key of it. With more parts, Tekton does not treat it as a reference. */
export function isResultReference(expression: Pick<Expression, 'parts'>): boolean {
  return namesResult(expression) && expression.parts.length <= 5;
}

function variableAt(node: ScalarNode, start: number, end: number, match: RegExpExecArray): Variable {
  const dotted = match[1];
  const rest = dotted ?? match[2] ?? match[3] ?? '';
  return { node, start, end, rest, parts: dotted === undefined ? [rest] : rest.split('.') };
}

export function variablesIn(node: ScalarNode | undefined, prefix: string): Variable[] {
  if (node === undefined || !node.text.includes(prefix) || isUnknown(node)) return [];
  const { text } = node;
  const opener = `$(${prefix}`;
  const found: Variable[] = [];
  for (let start = text.indexOf(opener); start !== -1;) {
    AFTER_PREFIX.lastIndex = start + opener.length;
    const match = AFTER_PREFIX.exec(text);
    const end = start + opener.length + (match?.[0].length ?? 0);
    // `$(params.x || y)` is a malformed default, which a `proposal/` rule reports.
    const isDefault = prefix === 'params' && PARAM_WITH_DEFAULT.test(match?.[0] ?? '');
    if (match !== null && !isDefault) found.push(variableAt(node, start, end, match));
    start = text.indexOf(opener, end);
  }
  return found;
}

export function withoutIndex(name: string): string {
  return name.includes('[') ? name.replace(/\[\d*\*?\]/g, '') : name;
}

export function checkPartCount(review: Review, variable: Variable, prefix: string): boolean {
  if (variable.parts.length <= 2) return true;
  const cause = `${textOfReference(variable)} has more than two parts after ${quote(prefix)}`;
  reject(review, 'misused-reference', placeOfReference(variable), cause, {
    help: `a name with dots goes in brackets, as in $(${prefix}["a.b"])`,
  });
  return false;
}

/** Each `$(PREFIX.NAME…)` must use one of `names`. An example of `messageStart`: "the Task declares no result". */
export function requireKnownVariables(
  review: Review,
  node: ScalarNode | undefined,
  prefix: string,
  names: readonly string[],
  messageStart: string,
): void {
  for (const variable of variablesIn(node, prefix)) {
    const name = withoutIndex(variable.parts[0] ?? '');
    if (!checkPartCount(review, variable, prefix) || names.includes(name)) continue;
    const advice = didYouMean(review, name, names);
    reject(review, 'unknown-reference', placeOfReference(variable), `${messageStart} ${quote(name)}`, {
      ...advice,
      origin: node,
    });
  }
}

export function checkContextVariables(
  review: Review,
  node: ScalarNode,
  contexts: Readonly<Record<string, readonly string[]>>,
): void {
  if (!node.text.includes('$(context.')) return;
  for (const [prefix, names] of Object.entries(contexts))
    requireKnownVariables(review, node, prefix, names, `${quote(prefix)} has no variable`);
}
