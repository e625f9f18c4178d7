/**
 * Most results that guards read are some program's output, written with no newline, so that there is nothing to learn
 * about their text. This tells so from the lines that name them. Like `isPlainlyWritten`, it never grounds a finding.
 */
import type { TaskSpec } from '../../tekton/model.ts';
import { linesNaming } from './naming-lines.ts';

const ECHOED_VARIABLE = /^\s*(?:echo -n|printf ["']?%s["']?) "?\$\{?(\w+)\}?"? *(?:>|\| *tee) *"?\$\([\w.-]+\)"?\s*$/;
const AN_OPTIONS_VALUE = /^\s*--[\w-]+ "?\$\([\w.-]+\)"?(?: \\)?$/;

/** The variable is set once, to all that a program prints. The shell takes the last newline off that. */
function holdsOutput(script: string, variable: string): boolean {
  const uses = script.split('\n').filter((line) => new RegExp(String.raw`(?<![\w.$\{-])${variable}\b`).test(line));
  const [only = ''] = uses;
  return (
    uses.length === 1 &&
    only.trimStart().startsWith(`${variable}=`) &&
    /^\s*\w+="?\$\((?:jq|yq|git|curl|kubectl|oc|skopeo) .*\)"?$/.test(only)
  );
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
