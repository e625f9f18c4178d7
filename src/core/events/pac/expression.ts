/** Decides a run's `on-cel-expression`. */
import { type CelNode, celNodesIn } from '../../tekton/cel.ts';
import { quote } from '../../text/wording.ts';
import type { Json, ScalarNode } from '../../yaml/nodes.ts';
import { spanWithin } from '../../yaml/scalar-span.ts';
import { type CelAnswer, EventCel, parseEventCel, type Variables, variablesIn } from '../cel.ts';
import type { ChangedFiles, Decision, RepositoryEvent } from '../event.ts';
import { parseGlob } from '../glob.ts';
import type { CustomParams } from './custom-params.ts';

const STRINGS = 'event event_type event_title target_branch source_branch target_url source_url'.split(' ');
export const MAP_TYPE = 'map<string, dyn>';

/** The library gives a function nothing but its arguments, so the files wait here while an expression is evaluated. */
let changedPaths: readonly string[] = [];

export const MATCHING_CEL = new EventCel({
  variables: {
    ...Object.fromEntries(STRINGS.map((name) => [name, 'string'])),
    body: MAP_TYPE,
    headers: MAP_TYPE,
    files: MAP_TYPE,
  },
  hasExtensions: false,
  unmodelled: /^$/,
  functions: {
    'string.pathChanged(): bool': (pattern: string) => {
      const glob = parseGlob(pattern);
      if (typeof glob === 'string') throw new Error(`${quote(pattern)} is no glob: ${glob}`);
      return changedPaths.some((path) => glob.matches(path));
    },
  },
});

export function textsIn(root: CelNode): string[] {
  return celNodesIn(root).flatMap((node) => (node.op === 'value' && typeof node.args === 'string' ? node.args : []));
}

/** The text before each `.pathChanged()`. */
export function pathGlobsIn(root: CelNode): { text: string; node: CelNode }[] {
  return celNodesIn(root).flatMap((call) => {
    const node = call.op === 'rcall' && call.args[0] === 'pathChanged' ? call.args[1] : undefined;
    return node?.op === 'value' && typeof node.args === 'string' ? { text: node.args, node } : [];
  });
}

/** On a push, such an expression takes `refs/heads/` off the variable. It then stays off, for every other run too. */
export function shortensBranch(root: CelNode, variable: string): boolean {
  return variablesIn(root).includes(variable) && !textsIn(root).some((text) => text.includes('refs/heads/'));
}

function keysIn(root: CelNode): string[] {
  return celNodesIn(root).flatMap((node) => {
    if (node.op === '.') return node.args[1];
    return node.op === '[]' ? textsIn(node.args[1]) : [];
  });
}

/** Nothing where the expression asks how files changed, and only their names are known. */
export function filesFor(root: CelNode, changed: ChangedFiles | undefined): Json | undefined {
  const asksHow = keysIn(root).some((key) => /^(?:added|deleted|modified|renamed)$/.test(key));
  if (changed === undefined || (asksHow && changed.byKind === undefined)) return undefined;
  return Object.fromEntries(
    Object.entries({ all: changed.all, ...changed.byKind }).map(([key, paths]) => [key, [...paths]]),
  );
}

/** The flag that gives what an expression needs. */
const FLAGS = new Map([
  ['event_title', '--title'],
  ['target_branch', '--branch'],
  ['source_branch', '--source-branch'],
  ['pathChanged', '--changed'],
  ['files', '--changed, or the payload of a push'],
]);

function answerFor(part: CelNode, event: RepositoryEvent, custom: CustomParams): CelAnswer {
  const asksForFiles = celNodesIn(part).some((node) => node.op === 'rcall' && node.args[0] === 'pathChanged');
  if (asksForFiles && event.changed === undefined) return { needs: 'pathChanged' };
  const variables: Variables = {
    ...Object.fromEntries(custom.values),
    event: event.type === 'incoming' ? 'push' : event.type,
    event_type: event.providerType,
    event_title: event.title,
    target_branch: event.branch,
    source_branch: event.sourceBranch,
    target_url: event.url,
    source_url: event.sourceUrl,
    body: event.body,
    headers:
      event.body &&
      Object.fromEntries(Object.entries(event.headers).map(([name, value]) => [name.toLowerCase(), value])),
    files: filesFor(part, event.changed),
  };
  changedPaths = event.changed?.all ?? [];
  return MATCHING_CEL.valueOf(part, variables);
}

export function decideByExpression(expression: ScalarNode, event: RepositoryEvent, custom: CustomParams): Decision {
  const problem = MATCHING_CEL.problemIn(expression.text, [...custom.values.keys()]);
  const root = parseEventCel(expression.text);
  if (problem !== undefined && (problem.name === undefined || custom.areKnown))
    return { matched: false, because: `its on-cel-expression does not compile: ${problem.message}`, place: expression };
  if (root === undefined)
    return { matched: null, because: 'its on-cel-expression is too large to evaluate', place: expression };
  const looksAtLabels =
    variablesIn(root).includes('event_type') || keysIn(root).some((key) => /^(?:pull_request_)?labels$/.test(key));
  if (event.isLabelOnly === true && !looksAtLabels)
    return {
      matched: false,
      because: 'a label was added, and its on-cel-expression looks at neither labels nor event_type',
      place: expression,
    };
  const { value, error, needs, part } = MATCHING_CEL.verdictOn(root, (each) => answerFor(each, event, custom));
  const place = spanWithin(expression, part.start, part.end);
  const shown =
    part === root
      ? 'its on-cel-expression'
      : `in its on-cel-expression, ${expression.text.slice(part.start, part.end).replace(/\s+/g, ' ')}`;
  if (problem !== undefined && value !== false)
    return {
      matched: null,
      because: `its on-cel-expression reads ${quote(problem.name)}, which only a Repository can define`,
      place: expression,
    };
  if (needs !== undefined)
    return { matched: null, because: `${shown} depends on ${needs}: give ${FLAGS.get(needs) ?? '--payload'}`, place };
  if (error !== undefined) return { matched: false, because: `${shown} fails: ${error}`, place };
  return { matched: value === true, because: `${shown} is ${quote(value)}`, place };
}
