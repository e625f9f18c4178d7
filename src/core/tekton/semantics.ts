/** The switches of `--semantics`, each of which turns on a proposed change to Tekton's behaviour. */
import { InputError } from '../text/input-error.ts';
import { suggestion } from '../text/suggest.ts';
import { quote } from '../text/wording.ts';

export const SWITCHES = ['tep-0007', 'tep-0048', 'empty-results'] as const;
export type Switch = (typeof SWITCHES)[number];

/** The switches that are on. With none, the behaviour is stock Tekton's. */
export type Semantics = readonly Switch[];

export function parseSemantics(names: readonly string[]): Semantics {
  const unknown = names.find((name) => !SWITCHES.some((known) => known === name));
  if (unknown !== undefined)
    throw new InputError(`unknown semantics switch ${quote(unknown)}`, { help: suggestion(unknown, SWITCHES) });
  return SWITCHES.filter((known) => names.includes(known));
}
