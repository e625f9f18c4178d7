/** What a `$(…)` reference can name, and how its path is parsed. parse-references.ts finds references in text. */
import type { Value } from './value.ts';

/** The part of an array or object that a reference picks. `*` is the whole of either. */
export interface Selector {
  readonly index?: number | '*';
  readonly key?: string;
}

export interface ParamTarget extends Selector {
  readonly kind: 'param';
  readonly name: string;
}

export interface ResultTarget extends Selector {
  readonly kind: 'result';
  readonly section: 'tasks' | 'finally';
  readonly task: string;
  readonly result: string;
  /** Written as `results['x']`. Tekton sees no dependency in it, and replaces it only if `results.x` is used too. */
  readonly bracketed: boolean;
}

export type Target =
  | ParamTarget
  | ResultTarget
  | { readonly kind: 'task-status' | 'task-reason'; readonly task: string }
  | { readonly kind: 'aggregate-status' }
  | { readonly kind: 'matrix-length'; readonly task: string; readonly result?: string }
  | { readonly kind: 'context'; readonly name: string }
  | { readonly kind: 'workspace'; readonly name: string; readonly field: string }
  /** Anything else shaped like a reference: a Task's own variables, a typo, or a shell command. */
  | { readonly kind: 'other'; readonly path: string };

export interface Literal {
  readonly kind: 'literal';
  readonly value: Value;
}

/** What follows a `||`. Offsets are into the text that was parsed. */
export interface Fallback {
  readonly source: ParamTarget | ResultTarget | Literal;
  readonly start: number;
  readonly end: number;
}

export interface Reference {
  /** The whole of it, from `$(` to `)`. */
  readonly text: string;
  readonly start: number;
  readonly end: number;
  readonly target: Target;
  readonly fallbacks: readonly Fallback[];
}

const BRACKETED_NAME = String.raw`\['[\w.-]+'\]|\["[\w.-]+"\]`;
/** A path, as in `tasks.a.results['b'][0]`. Sticky: set `lastIndex` before each use. */
export const PATH = new RegExp(String.raw`[\w.-]+(?:(?:${BRACKETED_NAME})[\w.-]*)?(?:\[(?:[\w-]+|\*)\])?`, 'y');

const NAME = String.raw`(?:\.([\w-]+)|\[['"]([\w.-]+)['"]\])`;
const SELECTOR = String.raw`(?:\[(\d+|\*)\]|\.([\w-]+)|\[([\w-]+)\])?`;
const PARAM = new RegExp(`^params${NAME}${SELECTOR}$`);
const RESULT = new RegExp(String.raw`^(tasks|finally)\.([\w-]+)\.results${NAME}${SELECTOR}$`);

function indexOf(text: string | undefined): Selector['index'] {
  return text === undefined || text === '*' ? text : Number(text);
}

/** What a reference means inside a Task, where Tekton still replaces the old spelling `$(inputs.params.x)`. */
export function targetInsideTask({ target }: Reference): Target {
  const isOldParam = target.kind === 'other' && target.path.startsWith('inputs.params');
  return isOldParam ? parseTarget(target.path.slice('inputs.'.length)) : target;
}

export function parseTarget(path: string): Target {
  const param = PARAM.exec(path);
  if (param !== null && param[5] === undefined) {
    return { kind: 'param', name: param[1] ?? param[2] ?? '', index: indexOf(param[3]), key: param[4] };
  }
  const result = RESULT.exec(path);
  if (result !== null) {
    const { 1: section, 2: task = '', 3: dotted, 4: inBrackets, 5: index, 6: dottedKey, 7: bracketedKey } = result;
    // Tekton pairs a dotted name with a dotted key, and a bracketed name with a bracketed key.
    if ((dotted === undefined ? dottedKey : bracketedKey) === undefined) {
      return {
        kind: 'result',
        section: section === 'tasks' ? 'tasks' : 'finally',
        task,
        result: dotted ?? inBrackets ?? '',
        bracketed: dotted === undefined,
        index: indexOf(index),
        key: dottedKey ?? bracketedKey,
      };
    }
  }
  const parts = path.split('.');
  const [head, name = '', third = '', fourth] = parts;
  if (path === 'tasks.status') return { kind: 'aggregate-status' };
  if (head === 'context' && parts.length === 3) return { kind: 'context', name: `${name}.${third}` };
  if (head === 'workspaces' && parts.length === 3) return { kind: 'workspace', name, field: third };
  if (head === 'tasks' && parts.length === 3 && third === 'status') return { kind: 'task-status', task: name };
  if (head === 'tasks' && parts.length === 3 && third === 'reason') return { kind: 'task-reason', task: name };
  if (head === 'tasks' && third === 'matrix' && parts.length <= 5 && parts.at(-1) === 'length') {
    return { kind: 'matrix-length', task: name, result: parts.length === 5 ? fourth : undefined };
  }
  return { kind: 'other', path };
}

/** A reference's result targets: its own, then those of its chain. */
export function resultTargetsOf(reference: Reference): ResultTarget[] {
  if (reference.fallbacks.length === 0) return reference.target.kind === 'result' ? [reference.target] : [];
  const sources = [reference.target, ...reference.fallbacks.map((fallback) => fallback.source)];
  return sources.filter((source) => source.kind === 'result');
}
