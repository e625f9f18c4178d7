import type * as Unbash from 'unbash';
import type { Reference } from '../tekton/references.ts';
import { memoize } from '../text/memoize.ts';
import type { ScalarNode } from '../yaml/nodes.ts';
import { MAX_SCRIPT_LENGTH, OverBudget, Unfollowable } from './limits.ts';
import { FIRST_MASK, FIRST_SYMBOL, fromSource, PADDING } from './text.ts';

let loaded: typeof Unbash | undefined;

export function unbash(): typeof Unbash {
  return (loaded ??= require('unbash') as typeof Unbash);
}

export function commandsOf(script: Unbash.ParsedScript | undefined): readonly Unbash.Statement[] {
  if (script === undefined || script.errors?.length) throw new Unfollowable();
  return script.commands;
}

export interface ParsedShell {
  readonly masked: string;
  readonly commands: readonly Unbash.Statement[];
}

/** Kept by masked text, since which `$(NAME)` are references depends on the step's `env`. */
const parsesOf = memoize<ScalarNode, Map<string, ParsedShell | undefined>>(() => new Map());

/** Parses a script with each reference masked by a word of its length, so that offsets hold. */
export function parseMasked(scalar: ScalarNode, references: readonly Reference[]): ParsedShell {
  if (scalar.text.length > MAX_SCRIPT_LENGTH || references.length > FIRST_SYMBOL - FIRST_MASK) throw new OverBudget();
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
  if (script === undefined) throw new Unfollowable();
  return script;
}
