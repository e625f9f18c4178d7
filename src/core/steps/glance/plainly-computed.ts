/**
 * A glance that avoids running the interpreter. Most results that guards read can be a program's output, and are
 * written with no newline, so there is nothing to learn about their text. This recognizes them from the lines that name
 * their path. No finding is ever based on it.
 */
import type { TaskSpec } from '../../tekton/model.ts';
import { linesNaming } from './naming-lines.ts';

const ECHOED_VARIABLE = /^\s*(?:echo -n|printf ["']?%s["']?) "?\$\{?(\w+)\}?"? *(?:>|\| *tee) *"?\$\([\w.-]+\)"?\s*$/;
const ECHOED_CONSTANT = /^\s*echo -n (?:"[\w ./-]*" |[\w./-]+ )?(?:>|\| *tee) *"?\$\([\w.-]+\)"?\s*$/;
const TAKES_OUTPUT = /^\w+="?(?:\$\(|`)(?:cat [^|;&]*\| *)?(?:jq|yq|git|curl|kubectl|oc|skopeo) .*[)`]"?$/;
const AN_OPTIONS_VALUE = /^\s*--[\w-]+ "?\$\([\w.-]+\)"?(?: \\)?$/;

/** Whether the variable is set only once, to a program's whole output, from which the shell strips the last newline. */
function holdsOutput(script: string, variable: string): boolean {
  const assignments = script.match(new RegExp(String.raw`(?<![\w.$\{-])${variable}\b.*`, 'g')) ?? [];
  return assignments.length === 1 && TAKES_OUTPUT.test(assignments[0] ?? '');
}

export function isPlainlyComputed(task: TaskSpec, result: string): boolean {
  const lines = linesNaming(task, result).filter(({ text }) => !ECHOED_CONSTANT.test(text));
  return (
    lines.length > 0 &&
    lines.every(({ script, text }) => {
      const variable = ECHOED_VARIABLE.exec(text)?.[1];
      return variable === undefined ? AN_OPTIONS_VALUE.test(text) : holdsOutput(script, variable);
    })
  );
}
