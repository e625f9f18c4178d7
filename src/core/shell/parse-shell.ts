/** Parses a step's script with unbash, which is loaded on first use. */
import type * as Unbash from 'unbash';
import type { Reference } from '../tekton/references.ts';
import type { ScalarNode } from '../yaml/nodes.ts';
import { MAX_SCRIPT_LENGTH, OverBudgetError, UnfollowableError, MAX_NESTING } from './limits.ts';
import { FIRST_MASK, FIRST_SYMBOL, fromSource, PADDING } from './text.ts';

let loaded: typeof Unbash | undefined;

export function unbash(): typeof Unbash {
  return (loaded ??= require('unbash') as typeof Unbash);
}

export function commandsOf(script: Unbash.ParsedScript | undefined): readonly Unbash.Statement[] {
  if (script === undefined || script.errors?.length) throw new UnfollowableError();
  return script.commands;
}

export interface ParsedShell {
  readonly masked: string;
  readonly commands: readonly Unbash.Statement[];
}

/**
 * The scripts that were used last, by their masked text, so that copies of a script share a tree, also across edits.
 * Trees are large, and what is learnt from them is kept elsewhere.
 */
const recent = new Map<string, ParsedShell | undefined>();
const MOST_KEPT_CHARACTERS = 250_000;
let keptCharacters = 0;

/** The brackets of a script, and the comments and plain strings whose brackets do not count. */
const BRACKETS = /(?<!\S)#.*|'[^'\n]{0,500}'|"[^"$\n]{0,500}"|\\.|[()]/g;

/** The parser reads each `$(…)` again for every one around it. */
function nestsTooDeeply(masked: string): boolean {
  if (masked.split('(', MAX_NESTING + 2).length <= MAX_NESTING + 1) return false;
  let depth = 0;
  for (const found of masked.match(BRACKETS) ?? []) {
    if (found === ')') depth = Math.max(0, depth - 1);
    else if (found === '(' && ++depth > MAX_NESTING) return true;
  }
  return false;
}

function parseOnce(masked: string): ParsedShell | undefined {
  let script = recent.get(masked);
  if (!recent.delete(masked)) {
    if (nestsTooDeeply(masked)) throw new OverBudgetError();
    const { commands, errors } = unbash().parse(masked);
    script = errors?.length ? undefined : { masked, commands };
    keptCharacters += masked.length;
  }
  for (const oldest of recent.keys()) {
    if (keptCharacters <= MOST_KEPT_CHARACTERS) break;
    recent.delete(oldest);
    keptCharacters -= oldest.length;
  }
  recent.set(masked, script);
  return script;
}

/**
 * Parses a script in which each Tekton reference is replaced by a mask, so that the parser does not take it for a
 * `$(…)`. A mask is as long as its reference, so offsets stay the same.
 */
export function parseMasked(scalar: ScalarNode, references: readonly Reference[]): ParsedShell {
  if (scalar.text.length > MAX_SCRIPT_LENGTH || references.length > FIRST_SYMBOL - FIRST_MASK)
    throw new OverBudgetError();
  const text = fromSource(scalar.text);
  let masked = '';
  references.forEach(({ start, end }, index) => {
    masked += text.slice(masked.length, start) + String.fromCharCode(FIRST_MASK + index).padEnd(end - start, PADDING);
  });
  masked += text.slice(masked.length);
  const script = parseOnce(masked);
  if (script === undefined) throw new UnfollowableError();
  return script;
}
