/** Whether a node is of the type that a shape asks for, and what to say where it is not. */
import { parseDuration } from '../tekton/duration.ts';
import { textOf } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import type { ScalarNode, YamlNode } from '../yaml/nodes.ts';
import { resolvePlainScalar } from '../yaml/scalars.ts';
import { type Advice, replacement } from './review.ts';
import type { Leaf, Shape } from './shape.ts';

type Scalar = ScalarNode['value'];

const QUANTITY = /^(?=.)[-+]?\d*(?:\.\d*)?(?:[KMGTPE]i|[numkMGTPE]|[eE][-+]?\d+)?$/;
const MAX_SHOWN_LENGTH = 40;

function isInteger(value: Scalar, bits: number): boolean {
  return typeof value === 'number' && Number.isInteger(value) && value >= -(2 ** bits) && value < 2 ** bits;
}

const LEAVES: Readonly<Record<Exclude<Leaf, 'any'>, { noun: string; takes: (value: Scalar) => boolean }>> = {
  string: { noun: 'a string', takes: (value) => typeof value === 'string' },
  boolean: { noun: 'true or false', takes: (value) => typeof value === 'boolean' },
  int32: { noun: 'a whole number of 32 bits', takes: (value) => isInteger(value, 31) },
  int64: { noun: 'a whole number', takes: (value) => isInteger(value, 63) },
  port: { noun: "a port's number or name", takes: (value) => typeof value === 'string' || isInteger(value, 31) },
  duration: {
    noun: 'a duration such as "90s" or "1h30m"',
    takes: (value) => typeof value === 'string' && parseDuration(value) !== undefined,
  },
  quantity: {
    noun: 'a quantity such as "500m" or "2Gi"',
    takes: (value) => typeof value === 'number' || (typeof value === 'string' && QUANTITY.test(value.trim())),
  },
};

/** Checks the node itself, and not its children. */
export function fits(node: YamlNode, shape: Shape): boolean {
  if (shape === 'any') return true;
  if (typeof shape === 'string') return node.kind === 'scalar' && LEAVES[shape].takes(node.value);
  return shape.is === 'removed' || node.kind === (shape.is === 'list' ? 'list' : 'map');
}

export function describeShape(shape: Shape): string {
  if (typeof shape === 'object') return shape.is === 'list' ? 'a list' : 'a map';
  return shape === 'any' ? 'anything' : LEAVES[shape].noun;
}

export function describeNode(node: YamlNode): string {
  if (node.kind !== 'scalar') return `a ${node.kind}`;
  if (typeof node.value !== 'string') return `the ${typeof node.value} ${textOf(node)}`;
  return node.text.length > MAX_SHOWN_LENGTH ? 'a string' : `the string ${quote(node.text)}`;
}

function rewrite(node: ScalarNode, text: string, help: string): Advice {
  // An alias may use the same node in another place, where it is already right.
  const isSafe = !node.anchored && node.style !== 'literal' && node.style !== 'folded';
  return { help: `${help}: ${text}`, fix: isSafe ? replacement(node, text) : undefined };
}

function scalarAdvice(node: ScalarNode, shape: Shape): Advice {
  const isString = typeof node.value === 'string';
  const typed = isString ? node.text : textOf(node);
  if (typeof shape === 'object') {
    if (shape.is !== 'list') return {};
    // Text with spaces may be meant as one item or as several.
    const isOneItem = shape.of === 'string' && /^[^\s,]+$/.test(typed);
    return isOneItem ? rewrite(node, `[${quote(typed)}]`, 'put it in a list') : { help: 'start each item with "- "' };
  }
  if (!isString && fits({ ...node, value: typed }, shape)) return rewrite(node, quote(typed), 'quote it');
  const unquoted = resolvePlainScalar(typed);
  if (isString && unquoted && fits({ ...node, ...unquoted }, shape)) return rewrite(node, typed, 'drop the quotes');
  if (typed.includes('$('))
    return { help: 'this field is read before any reference is replaced, so it cannot hold one' };
  return shape === 'duration' ? { help: 'give each number a unit: h, m, s or ms' } : {};
}

export function typeAdvice(node: YamlNode, shape: Shape): Advice {
  if (node.kind === 'scalar') return scalarAdvice(node, shape);
  if (node.kind === 'list') return node.items.length === 1 ? { help: 'give the one item by itself' } : {};
  if (shape === 'string') return { help: 'if it is meant as text, quote it: YAML reads ": " and "{" as a map' };
  return typeof shape === 'object' && shape.is === 'list' ? { help: 'start each item with "- "' } : {};
}
