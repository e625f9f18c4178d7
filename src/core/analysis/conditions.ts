/** A guard as a tree of simple tests, so that CEL and `in` guards on one value can be related. */
import { guardTemplates, type PlannedGuard } from '../engine/plan.ts';
import { type CelNode, celNodesIn, celText, parseCel } from '../tekton/cel.ts';
import type { Reference } from '../tekton/references.ts';
import type { PlacedTemplate } from '../tekton/template.ts';
import { memoize } from '../text/memoize.ts';

export interface GuardTest {
  readonly kind: 'test';
  /** An `in` guard, or CEL that cannot be taken further apart. The engine evaluates either. */
  readonly guard: PlannedGuard;
  /** The CEL that this test was read from, where CEL was turned into an `in` guard. */
  readonly cel?: PlannedGuard;
  /** For CEL: values near those that it mentions, which are worth trying. */
  readonly hints: readonly string[];
}

export type Condition =
  | GuardTest
  | { readonly kind: 'not'; readonly operand: Condition }
  | { readonly kind: 'and' | 'or'; readonly left: Condition; readonly right: Condition };

const TOKEN = /@@(\d+)@@/g;

/** The expression with a plain token for each reference, since a default may have quotes of its own. */
function masked({ text, references }: PlacedTemplate): string {
  return references.reduceRight(
    (rest, { start, end }, index) => `${rest.slice(0, start)}@@${index}@@${rest.slice(end)}`,
    text,
  );
}

/** Puts the references of `original` back in place of their tokens. */
function unmasked(text: string, original: PlacedTemplate): PlacedTemplate {
  const references: Reference[] = [];
  let shift = 0;
  const restored = text.replace(TOKEN, (token, index: string, at: number) => {
    const reference = original.references[Number(index)];
    if (reference === undefined) return token;
    references.push({ ...reference, start: at + shift, end: at + shift + reference.text.length });
    shift += reference.text.length - token.length;
    return reference.text;
  });
  return { text: restored, references, node: original.node };
}

function stringIn(node: CelNode): string | undefined {
  return node.op === 'value' && typeof node.args === 'string' ? node.args : undefined;
}

/** Texts that a regular expression is likely to match: one for each alternative of its first choice. */
function samplesOf(pattern: string): string[] {
  const choice = /\((?:\?:)?([^()]*\|[^()]*)\)/.exec(pattern);
  const variants =
    choice === null
      ? pattern.split('|')
      : (choice[1] ?? '').split('|').map((each) => pattern.replace(choice[0], () => each));
  const letters: Readonly<Record<string, string>> = { d: '1', w: 'x', S: 'x', s: ' ', A: '', z: '', b: '' };
  return variants.map((variant) =>
    variant.replace(
      /\(\?[a-z]*[:)]|\\(.)(?:\{(\d\d?)[^}]*\})?|\[(.)[^\]]*\](?:\{(\d\d?)[^}]*\})?|[.^$()*+?]/g,
      (piece, escaped?: string, count?: string, first?: string, firstCount?: string) =>
        (escaped === undefined ? (first ?? (piece === '.' ? 'x' : '')) : (letters[escaped] ?? escaped)).repeat(
          Number(count ?? firstCount ?? 1),
        ),
    ),
  );
}

function hintsIn(root: CelNode): string[] {
  const hints = celNodesIn(root).flatMap((node): string[] => {
    const text = stringIn(node);
    if (text !== undefined) return text.includes('@@') ? [] : [text];
    if (node.op === 'value' && (typeof node.args === 'bigint' || typeof node.args === 'number')) {
      const number = Number(node.args);
      return [number, number + 1, number - 1].flatMap((near) => [
        String(near),
        ...(near > 0 && near < 100 ? ['x'.repeat(near)] : []),
      ]);
    }
    if (node.op === 'call' && node.args[0] === 'bool') return ['true', 'false'];
    const pattern = node.op === 'rcall' && node.args[0] === 'matches' ? node.args[2][0] : undefined;
    return pattern === undefined ? [] : samplesOf(stringIn(pattern) ?? '');
  });
  return [...hints, ''];
}

function fromCel(guard: PlannedGuard & { kind: 'cel' }): Condition {
  const { expression, place, source } = guard;
  const test = (node: CelNode): Condition => {
    const cel: PlannedGuard = { kind: 'cel', expression: unmasked(celText(node), expression), place, source };
    let sides: readonly CelNode[] = [];
    if (node.op === '==' || node.op === '!=') sides = node.args;
    else if (node.op === 'in' && node.args[1].op === 'list') sides = [node.args[0], ...node.args[1].args];
    const [input, ...values] = sides.flatMap((side) => stringIn(side) ?? []).map((text) => unmasked(text, expression));
    // CEL never spreads an array, as an `in` guard would.
    if (input === undefined || values.length < sides.length - 1 || cel.expression.text.includes('[*]'))
      return { kind: 'test', guard: cel, hints: hintsIn(node) };
    const isIn: GuardTest = { kind: 'test', guard: { kind: 'in', input, values, place, source }, cel, hints: [] };
    return node.op === '!=' ? { kind: 'not', operand: isIn } : isIn;
  };
  const split = (node: CelNode): Condition => {
    if (node.op === '!_') return { kind: 'not', operand: split(node.args) };
    if (node.op === '&&' || node.op === '||')
      return { kind: node.op === '&&' ? 'and' : 'or', left: split(node.args[0]), right: split(node.args[1]) };
    return test(node);
  };
  const root = expression.text.includes('@@') ? undefined : parseCel(masked(expression));
  return root === undefined ? { kind: 'test', guard, hints: [] } : split(root);
}

export const conditionOf = memoize((guard: PlannedGuard): Condition => {
  if (guard.kind === 'cel') return fromCel(guard);
  const isIn: GuardTest = { kind: 'test', guard: { ...guard, kind: 'in' }, hints: [] };
  return guard.kind === 'in' ? isIn : { kind: 'not', operand: isIn };
});

/** Each test of a condition, and whether it stands under an odd number of negations. */
export function testsIn(condition: Condition, negated = false): { test: GuardTest; negated: boolean }[] {
  if (condition.kind === 'test') return [{ test: condition, negated }];
  if (condition.kind === 'not') return testsIn(condition.operand, !negated);
  return [...testsIn(condition.left, negated), ...testsIn(condition.right, negated)];
}

export function referencesIn(guard: PlannedGuard): Reference[] {
  return guardTemplates(guard).flatMap((template) => template.references);
}
