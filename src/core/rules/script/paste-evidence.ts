/** Signs that a value which is pasted into a script holds what the script's own quoting cannot take. */
import type { ResultSource } from '../../steps/param-values.ts';
import { MAY_BE_QUOTED } from '../../steps/programs/output.ts';
import { type Paste, placeOfSite } from '../../steps/seen-command.ts';
import { templateOf } from '../../tekton/template.ts';
import { quote } from '../../text/wording.ts';
import type { ScalarNode } from '../../yaml/nodes.ts';
import type { CheckContext, Label } from '../rule.ts';
import { factsOfTask } from './task-uses.ts';

export interface Evidence extends Label {
  readonly holds: 'JSON' | 'free text' | 'double quotes' | 'an apostrophe' | 'spaces';
  /** It goes into JSON that the script puts together, so `env` alone does not make it safe. */
  readonly needsEscaping?: boolean;
}

const JSON_WITH_STRINGS = /^\s*[{[][\s{[]*"[^]*[}\]]\s*$/;

/** A quote after a backslash was prepared for the script, and one within a reference is gone by then. */
export function evidenceInValue(scalar: ScalarNode): Evidence[] {
  if (!/["'\s]/.test(scalar.text)) return [];
  const found = (holds: Evidence['holds']): Evidence => ({ holds, place: scalar, label: `it holds ${holds} here` });
  const text = templateOf(scalar)
    .references.reduce((rest, reference) => rest.replace(reference.text, 'x'), scalar.text)
    .replace(/\{\{.*?\}\}|\\./gs, 'x');
  // Between double quotes, a `$(…)` can have double quotes of its own.
  const outsideCommands = text.replace(/\$\([^()]*\)/g, 'x');
  const kinds = [
    JSON_WITH_STRINGS.test(text) ? 'JSON' : outsideCommands.includes('"') && 'double quotes',
    text.includes("'") && 'an apostrophe',
    /^[^"'(`$]*\S\s+\S[^"'`]*$/.test(text) && 'spaces',
  ] as const;
  return kinds.flatMap((holds) => (holds === false ? [] : found(holds)));
}

export function evidenceInProducer(context: CheckContext, { call: { task }, result }: ResultSource): Evidence[] {
  if (task.definition === undefined || task.definedIn === undefined) return [];
  const facts = factsOfTask(context, { task: task.definition, holder: task.definedIn });
  const content = facts.resultsFedBy(MAY_BE_QUOTED, result.name).find(({ name }) => name === result.name);
  if (content === undefined) return [];
  const { writer, outputs } = content;
  const output = outputs.find(({ quoted }) => quoted !== undefined);
  const holds = output?.quoted ?? (JSON_WITH_STRINGS.test(writer.output) ? 'JSON' : undefined);
  const place = placeOfSite((output?.command ?? writer).site);
  return holds === undefined ? [] : [{ holds, place, label: `${quote(task.name)} writes ${holds} into it here` }];
}

/** Outside quotes, a value's spaces and quotes are often meant to make several arguments, or a whole command. */
export function breaks({ holds }: Evidence, { quoting, role }: Paste): boolean {
  if (quoting === 'document' || (quoting === 'none' && role === 'program')) return false;
  if (holds === 'free text') return true;
  if (quoting === 'single') return holds === 'an apostrophe';
  if (quoting === 'double') return holds === 'JSON' || holds === 'double quotes';
  return holds === 'JSON' || (holds === 'spaces' && role === 'assignment');
}
