/** Parses a step's script with unbash, which is loaded on first use. */
import type * as Unbash from 'unbash';
import type { Reference } from '../tekton/references.ts';
import { memoize } from '../text/memoize.ts';
import type { ScalarNode } from '../yaml/nodes.ts';
import { MAX_SCRIPT_LENGTH, OverBudgetError, UnfollowableError } from './limits.ts';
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

/** Cached by masked text, since the step's `env` decides which `$(NAME)` are references. */
const parsesOf = memoize<ScalarNode, Map<string, ParsedShell | undefined>>(() => new Map());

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
  const parses = parsesOf(scalar);
  if (!parses.has(masked)) {
    const { commands, errors } = unbash().parse(masked);
    parses.set(masked, errors?.length ? undefined : { masked, commands });
  }
  const script = parses.get(masked);
  if (script === undefined) throw new UnfollowableError();
  return script;
}
