/**
 * Shortcuts for whether a result can end in a newline, from the commands that name its path. No finding is ever based
 * on them.
 */
import type { TaskSpec } from '../tekton/model.ts';
import { memoize } from '../text/memoize.ts';
import { commandLinesOf } from './command-lines.ts';

const LEAVES_NO_NEWLINE = /echo -n|tr -d|printf +(?!.*\\n)|jq -\w*j|^\s*cat [^\s<-][^\s<]* *(?:>|\| *tee )/;
const READS = /(?:\bcat +|(?<!<)< *)["']?\$\(results\.[\w-]+\.path\)["']?/g;

const linesWithResults = memoize(({ steps }: TaskSpec): readonly string[] =>
  steps.some(({ ref, script }) => ref !== undefined || script === undefined)
    ? []
    : steps.flatMap(({ script }) => (script && commandLinesOf(script).match(/^.*results\..*/gm)) ?? []),
);

function linesWriting(task: TaskSpec, result: string): string[] {
  const name = `results.${result}.`;
  return linesWithResults(task)
    .filter((line) => line.includes(name))
    .flatMap((line) => line.replace(READS, '').split(/;|&&|\|\|/))
    .filter((command) => command.includes(name));
}

export function isPlainlyBare(task: TaskSpec, result: string): boolean {
  const lines = linesWriting(task, result);
  return lines.length > 0 && lines.every((line) => LEAVES_NO_NEWLINE.test(line));
}

/** Whether some path most likely leaves a newline, so that only a caller's values can rule it out. */
export function isPlainlyEchoed(task: TaskSpec, result: string): boolean {
  return linesWriting(task, result).some((line) => /^\s*echo (?!-)[^|]*(?:>|\| *tee )/.test(line));
}
