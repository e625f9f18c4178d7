/**
 * Most results that guards read are some program's output, written with no newline, so that there is nothing to learn
 * about their text. This tells so from the lines that name them. Like `isPlainlyWritten`, it never grounds a finding.
 */
import type { TaskSpec } from '../tekton/model.ts';
import { linesNaming } from './naming-lines.ts';

const ECHOED_VARIABLE = /^\s*(?:echo -n|printf ["']?%s["']?) "?\$\{?(\w+)\}?"? *(?:>|\| *tee) *"?\$\([\w.-]+\)"?\s*$/;
const TAKES_OUTPUT = /^\w+="?\$\((?:jq|yq|git|curl|kubectl|oc|skopeo) .*\)"?$/;
const AN_OPTIONS_VALUE = /^\s*--[\w-]+ "?\$\([\w.-]+\)"?(?: \\)?$/;

/** The variable is set once, to all that a program prints. The shell takes the last newline off that. */
function holdsOutput(script: string, variable: string): boolean {
  const bare = script.match(new RegExp(String.raw`(?<![\w.$\{-])${variable}\b.*`, 'g')) ?? [];
  return bare.length === 1 && TAKES_OUTPUT.test(bare[0] ?? '');
}

export function isPlainlyComputed(task: TaskSpec, result: string): boolean {
  const lines = linesNaming(task, result);
  return (
    lines.length > 0 &&
    lines.every(({ script, text }) => {
      const variable = ECHOED_VARIABLE.exec(text)?.[1];
      return variable === undefined ? AN_OPTIONS_VALUE.test(text) : holdsOutput(script, variable);
    })
  );
}
