/** CEL over an event, of which some parts may not be known. Each program that evaluates it has its own dialect. */
import type * as CelJs from '@marcbachmann/cel-js';
import {
  type CelNode,
  celNodesIn,
  celText,
  createEnvironment,
  EXTENSIONS,
  parseCel,
  programIn,
  summarize,
} from '../tekton/cel.ts';
import { LIMITS } from '../text/limits.ts';
import { cached } from '../text/memoize.ts';
import type { Json } from '../yaml/nodes.ts';
import { sizeOf } from './json.ts';

export interface Dialect {
  /** Each with its CEL type. */
  readonly variables: Readonly<Record<string, string>>;
  /** It has cel-go's extensions for strings and lists. */
  readonly hasExtensions: boolean;
  /** Functions and namespaces that it has, and that are not evaluated here. */
  readonly unmodelled: RegExp;
  readonly functions: Readonly<Record<string, CelJs.RegisteredFunctionHandler>>;
}

/** A variable that is left out is not known. */
export type Variables = Readonly<Record<string, Json | undefined>>;

export type CelAnswer =
  | { readonly value: Json; readonly error?: undefined; readonly needs?: undefined }
  | { readonly value?: undefined; readonly error: string; readonly needs?: undefined }
  /** The variable or function whose value is not known. */
  | { readonly value?: undefined; readonly error?: undefined; readonly needs: string };

/** With the part of the expression that decided it. */
export type CelVerdict = CelAnswer & { readonly part: CelNode };

export interface CelProblem {
  readonly message: string;
  /** The variable that the dialect does not have, if that is the problem. */
  readonly name?: string;
}

const LOOPS = /^(?:all|exists|exists_one|map|filter|sortBy)$/;
/** Those of the library's functions that cel-go's extensions have too. */
const STRING_EXTENSIONS = /^(?:lowerAscii|upperAscii|trim|indexOf|lastIndexOf|substring|split|join)$/;
const TYPE_NAMES = /^(?:bool|bytes|double|dyn|int|list|map|null_type|string|type|uint|google)$/;
const MOST_CACHED = 2000;

/** The variables that a loop declares are not among them. */
export function variablesIn(root: CelNode): string[] {
  const nodes = celNodesIn(root);
  const declared = nodes.flatMap((node) =>
    node.op === 'rcall' && LOOPS.test(node.args[0]) ? (node.args[2][0] ?? []) : [],
  );
  return nodes.flatMap((node) =>
    node.op === 'id' && !TYPE_NAMES.test(node.args) && !declared.some(({ args }) => args === node.args)
      ? node.args
      : [],
  );
}

function functionsIn(root: CelNode): string[] {
  return celNodesIn(root).flatMap((node) => (node.op === 'rcall' || node.op === 'call' ? node.args[0] : []));
}

function loopDepthOf(root: CelNode): number {
  const loops = celNodesIn(root).filter((node) => node.op === 'rcall' && LOOPS.test(node.args[0]));
  const bodies = loops.flatMap((loop) => (loop.op === 'rcall' ? loop.args[2].slice(-1) : []));
  const depthOf = (loop: CelNode): number =>
    1 + bodies.filter(({ start, end }) => start <= loop.start && loop.end <= end).length;
  return Math.max(0, ...loops.map(depthOf));
}

function longestListIn(value: Json | undefined): number {
  if (typeof value !== 'object' || value === null) return 0;
  const items = Object.values(value);
  return items.reduce(
    (most: number, item) => Math.max(most, longestListIn(item)),
    Array.isArray(value) ? items.length : 0,
  );
}

/** Nothing can stop the library's loops once they run, so nested ones are measured first. */
function mayTakeTooLong(root: CelNode, variables: Variables): boolean {
  const depth = loopDepthOf(root);
  if (depth < 2) return false;
  const written = celNodesIn(root).map((node) => (node.op === 'list' ? node.args.length : 0));
  return (
    Math.max(10, ...written, ...variablesIn(root).map((name) => longestListIn(variables[name]))) ** depth >
    LIMITS.celSteps
  );
}

function asJson(value: unknown): Json {
  const plain = (_: string, item: unknown): unknown => {
    if (typeof item === 'bigint') return Number(item);
    return item instanceof Map ? Object.fromEntries(item as Map<string, unknown>) : item;
  };
  return JSON.parse(JSON.stringify(value, plain) ?? 'null') as Json;
}

export class EventCel {
  readonly dialect: Dialect;
  readonly #problems = new Map<string, CelProblem | undefined>();
  #environment: CelJs.Environment | undefined;

  constructor(dialect: Dialect) {
    this.dialect = dialect;
  }

  /** Why it does not compile. `added` are further variables, which are strings. */
  problemIn(expression: string, added: readonly string[] = []): CelProblem | undefined {
    if (this.#problems.size > MOST_CACHED) this.#problems.clear();
    return cached(this.#problems, JSON.stringify([expression, added]), () => this.#compile(expression, added));
  }

  /** For an expression that compiles. */
  valueOf(expression: string | CelNode, variables: Variables): CelAnswer {
    const root = typeof expression === 'string' ? parseCel(expression) : expression;
    if (root === undefined) return { error: 'it has a syntax error' };
    const needs = this.#unmodelledIn(root) ?? variablesIn(root).find((name) => variables[name] === undefined);
    if (needs !== undefined) return { needs };
    if (mayTakeTooLong(root, variables)) return { needs: `more than ${LIMITS.celSteps} steps` };
    try {
      const value = asJson(programIn(this.#environmentWith(Object.keys(variables)), celText(root))(variables));
      return sizeOf(value) > LIMITS.payloadValues ? { needs: `more than ${LIMITS.payloadValues} values` } : { value };
    } catch (error) {
      return { error: summarize(error) };
    }
  }

  /** As in CEL, one side of `&&` or `||` can decide although the other is an error, or is not known. */
  verdictOn(part: CelNode, answerFor: (part: CelNode) => CelAnswer): CelVerdict {
    if (part.op === '!_') {
      const inner = this.verdictOn(part.args, answerFor);
      return typeof inner.value === 'boolean' ? { value: !inner.value, part } : inner;
    }
    if (part.op === '?:') {
      const test = this.verdictOn(part.args[0], answerFor);
      return typeof test.value === 'boolean' ? this.verdictOn(part.args[test.value ? 1 : 2], answerFor) : test;
    }
    if (part.op !== '&&' && part.op !== '||') return { ...answerFor(part), part };
    const deciding = part.op === '||';
    const sides = part.args.map((side) => this.verdictOn(side, answerFor));
    return (
      sides.find(({ value }) => value === deciding) ??
      sides.find(({ needs }) => needs !== undefined) ??
      sides.find(({ value }) => value !== !deciding) ?? { value: !deciding, part }
    );
  }

  #unmodelledIn(root: CelNode): string | undefined {
    return [...variablesIn(root), ...functionsIn(root)].find((name) => this.dialect.unmodelled.test(name));
  }

  #environmentWith(names: readonly string[]): CelJs.Environment {
    const { variables, functions } = this.dialect;
    if (this.#environment === undefined) {
      this.#environment = createEnvironment();
      for (const [name, type] of Object.entries(variables)) this.#environment.registerVariable(name, type);
      for (const [signature, call] of Object.entries(functions)) this.#environment.registerFunction(signature, call);
    }
    const added = new Set(
      names.filter((name) => /^[a-z]\w*$/i.test(name) && this.#environment?.hasVariable(name) === false),
    );
    return [...added].reduce(
      (each, name) => each.registerVariable(name, 'string'),
      added.size === 0 ? this.#environment : this.#environment.clone(),
    );
  }

  #compile(expression: string, added: readonly string[]): CelProblem | undefined {
    if (expression.length > LIMITS.eventExpression) return undefined;
    try {
      const root = this.#environmentWith([]).parse(expression).ast;
      const { variables, hasExtensions, unmodelled } = this.dialect;
      const absent = celNodesIn(root).find(
        (node) =>
          node.op === 'rcall' &&
          EXTENSIONS.has(node.args[0]) &&
          !(hasExtensions && STRING_EXTENSIONS.test(node.args[0])),
      );
      if (absent?.op === 'rcall') return { message: `it has no function "${absent.args[0]}"` };
      const name = variablesIn(root).find(
        (each) => !Object.hasOwn(variables, each) && !added.includes(each) && !unmodelled.test(each),
      );
      if (name !== undefined) return { message: `it has no variable "${name}"`, name };
      const error =
        this.#unmodelledIn(root) === undefined
          ? programIn(this.#environmentWith(added), expression).check().error
          : undefined;
      return error && { message: summarize(error) };
    } catch (error) {
      // The library's own limits on size are not those of cel-go.
      return /exceeded/i.test(summarize(error)) ? undefined : { message: summarize(error) };
    }
  }
}

/** The syntax tree of an expression that is not too long to evaluate. */
export function parseEventCel(expression: string): CelNode | undefined {
  return expression.length > LIMITS.eventExpression ? undefined : parseCel(expression);
}

/** What cel-go's extensions for strings and lists have besides the library's functions. */
export const EXTENSION_FUNCTIONS: Dialect['functions'] = {
  'string.replace(string, string): string': (text: string, from: string, to: string) => text.replaceAll(from, () => to),
  'string.replace(string, string, int): string': (text: string, from: string, to: string, most: bigint) => {
    let count = 0;
    return text.replaceAll(from, () => (most < 0 || count++ < most ? to : from));
  },
};
export const UNMODELLED_EXTENSIONS = 'charAt|format|strings|reverse|slice|flatten|sort|sortBy|distinct|lists';
