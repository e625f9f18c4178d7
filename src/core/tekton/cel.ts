/** CEL as Tekton has it: cel-go's standard environment, with no variables and no extensions. */
import type * as CelJs from '@marcbachmann/cel-js';
import type * as Re2 from 're2js';

export type CelNode = CelJs.ASTNode;

export interface CelError {
  /** Admission rejects a `compile-error`; the others end a run. */
  readonly kind: 'compile-error' | 'evaluation-error' | 'not-boolean';
  readonly message: string;
}

/** The library's extensions, which Tekton does not enable. */
export const EXTENSIONS: ReadonlySet<string> = new Set(
  'lowerAscii upperAscii trim indexOf lastIndexOf substring split join json hex base64 at bind hasValue value or orValue none of string'.split(
    ' ',
  ),
);

/** The library's versions of these functions differ from cel-go's, so calls to them are renamed to ours. */
const REPLACED = new Set(['matches', 'int', 'uint', 'double', 'bool']);
const OUR_PREFIX = 'plumbline_';

const TRUE_WORDS = new Set(['1', 't', 'T', 'true', 'TRUE', 'True']);
const FALSE_WORDS = new Set(['0', 'f', 'F', 'false', 'FALSE', 'False']);
const MAX_CACHED = 10_000;

let environment: CelJs.Environment | undefined;

/** cel-go's standard functions, to which another program's CEL adds its own. */
export function createEnvironment(): CelJs.Environment {
  // Loaded on demand: most pipelines have no CEL, and fewer still use `matches`.
  const cel = require('@marcbachmann/cel-js') as typeof CelJs;
  const fail = (message: string): never => {
    throw new cel.EvaluationError(message);
  };
  const matches = (text: string, pattern: string): boolean => {
    const { RE2JS } = require('re2js') as typeof Re2;
    try {
      return RE2JS.compile(pattern).matcher(text).find();
    } catch (error) {
      return fail(error instanceof Error ? error.message : 'invalid regular expression');
    }
  };
  const convert = (type: string, value: unknown): unknown => {
    const refuse = (): never =>
      fail(`cannot convert ${typeof value === 'string' ? JSON.stringify(value) : String(value)} to ${type}`);
    if (typeof value === 'string') {
      if (type === 'bool') return TRUE_WORDS.has(value) || (FALSE_WORDS.has(value) ? false : refuse());
      if (type === 'int')
        return /^[-+]?\d+$/.test(value) && BigInt.asIntN(64, BigInt(value)) === BigInt(value)
          ? BigInt(value)
          : refuse();
      if (!(type === 'uint' ? /^\d+$/ : /^[-+]?(?:(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d+)?|inf|infinity|nan)$/i).test(value))
        refuse();
    }
    // oxlint-disable-next-line no-restricted-globals -- a timestamp in the expression; no clock is read
    if (type === 'int' && value instanceof Date) return BigInt(Math.floor(value.getTime() / 1000));
    if (type === 'int' && typeof value === 'object' && typeof value?.valueOf() === 'bigint') return value.valueOf();
    return cel.evaluate(`${type}(value)`, { value });
  };
  const created = new cel.Environment({ homogeneousAggregateLiterals: false, limits: { maxDepth: 250 } })
    .registerFunction(`string.${OUR_PREFIX}matches(string): bool`, matches)
    .registerFunction(`${OUR_PREFIX}matches(string, string): bool`, matches);
  for (const type of ['int', 'uint', 'double', 'bool']) {
    created.registerFunction(`${OUR_PREFIX}${type}(dyn): ${type}`, (value: unknown) => convert(type, value));
  }
  return created;
}

function isNode(value: unknown): value is CelNode {
  return typeof value === 'object' && value !== null && 'op' in value;
}

/** A node and all below it. */
export function celNodesIn(root: CelNode): CelNode[] {
  const nodes = [root];
  for (const node of nodes) if (node.op !== 'value') nodes.push(...[node.args].flat(3).filter(isNode));
  return nodes;
}

/** The syntax tree of an expression, or nothing if it has none. */
export function parseCel(expression: string): CelNode | undefined {
  try {
    return (environment ??= createEnvironment()).parse(expression).ast;
  } catch {
    return undefined;
  }
}

/** The text of a syntax tree. */
export function celText(node: CelNode): string {
  return (require('@marcbachmann/cel-js') as typeof CelJs).serialize(node);
}

/** Puts a prefix on the name of each replaced function, leaving strings and comments alone. */
function callOurFunctions(expression: string): string {
  const token =
    /[rR][bB]?(?:'''[^]*?'''|"""[^]*?"""|'[^']*'|"[^"]*")|'''(?:\\.|[^])*?'''|"""(?:\\.|[^])*?"""|'(?:\\.|[^'\\])*'|"(?:\\.|[^"\\])*"|\/\/.*|(\w+)(?=\s*\()|\w+/g;
  return expression.replace(token, (text, called: string | undefined) =>
    REPLACED.has(called ?? '') ? OUR_PREFIX + text : text,
  );
}

/** Rewrites `has(a.b)` as `'b' in a`. The library's `has` takes only variables, and Tekton's CEL has none. */
function replaceHas(expression: string): string {
  const root = expression.includes('has') ? parseCel(expression) : undefined;
  for (const node of root === undefined ? [] : celNodesIn(root)) {
    const field = node.op === 'call' && node.args[0] === 'has' ? node.args[1][0] : undefined;
    if (field?.op !== '.') continue;
    const test = `('${field.args[1]}' in (${celText(field.args[0])}))`;
    return replaceHas(expression.slice(0, node.start) + test + expression.slice(node.end));
  }
  return expression;
}

export function summarize(error: unknown): string {
  const summary = error instanceof Error ? (error.message.split('\n')[0] ?? '') : String(error);
  return summary.replaceAll(OUR_PREFIX, '').replace(/^[A-Z](?=[a-z])/, (letter) => letter.toLowerCase());
}

/** The library allows `<` between an int and a double; cel-go does so only where it does not know the types. */
function ordersMixedNumberTypes(node: CelNode): boolean {
  if (node.op !== '<' && node.op !== '<=' && node.op !== '>' && node.op !== '>=') return false;
  const [left, right] = node.args.map((side) => ('checkedType' in side ? String(side.checkedType) : ''));
  return left !== right && [left, right].every((type) => type === 'int' || type === 'uint' || type === 'double');
}

/** Throws if the expression has a syntax error. */
export function programIn(within: CelJs.Environment, expression: string): CelJs.ParseResult {
  return within.parse(callOurFunctions(replaceHas(expression)));
}

function compile(expression: string): CelJs.ParseResult | CelError {
  try {
    const program = programIn((environment ??= createEnvironment()), expression);
    for (const node of celNodesIn(program.ast)) {
      if (node.op !== 'rcall' || !EXTENSIONS.has(node.args[0])) continue;
      return { kind: 'compile-error', message: `Tekton's CEL has no function "${node.args[0]}"` };
    }
    const { error } = program.check();
    if (error !== undefined) return { kind: 'compile-error', message: summarize(error) };
    return celNodesIn(program.ast).some(ordersMixedNumberTypes)
      ? { kind: 'compile-error', message: 'only numbers of one type can be ordered' }
      : program;
  } catch (error) {
    return { kind: 'compile-error', message: summarize(error) };
  }
}

function evaluateUncached(expression: string): boolean | CelError {
  const program = compile(expression);
  if (typeof program !== 'function') return program;
  try {
    const value: unknown = program();
    return typeof value === 'boolean' ? value : { kind: 'not-boolean', message: 'its value is not true or false' };
  } catch (error) {
    return { kind: 'evaluation-error', message: summarize(error) };
  }
}

const evaluated = new Map<string, boolean | CelError>();

/** Evaluates a guard's CEL, after its references have been replaced as plain text. */
export function evaluateCel(expression: string): boolean | CelError {
  let outcome = evaluated.get(expression);
  if (outcome === undefined) {
    if (evaluated.size >= MAX_CACHED) evaluated.clear();
    evaluated.set(expression, (outcome = evaluateUncached(expression)));
  }
  return outcome;
}
