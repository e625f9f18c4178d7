/**
 * Shortcuts for whether a result can end in a newline, from the commands that name its path. No finding is ever based
 * on them.
 */
import type { TaskSpec } from '../tekton/model.ts';
import { memoize } from '../text/memoize.ts';
import { commandLinesOf } from './command-lines.ts';

const LEAVES_NO_NEWLINE = /echo -n|tr -d|printf +(?!.*\\n)|jq -\w*j/;

const linesWithResults = memoize(({ steps }: TaskSpec): readonly string[] =>
  steps.some(({ ref, script }) => ref !== undefined || script === undefined)
    ? []
    : steps.flatMap(({ script }) => (script && commandLinesOf(script).match(/^.*results\..*/gm)) ?? []),
);

function linesWith(task: TaskSpec, result: string): string[] {
  return linesWithResults(task).filter((line) => line.includes(`results.${result}.`));
}

export function isPlainlyBare(task: TaskSpec, result: string): boolean {
  const lines = linesWith(task, result);
  return lines.length > 0 && lines.every((line) => LEAVES_NO_NEWLINE.test(line));
}

/** Whether some path most likely leaves a newline, so that only a caller's values can rule it out. */
export function isPlainlyEchoed(task: TaskSpec, result: string): boolean {
  return linesWith(task, result).some((line) => /^\s*echo (?!-)[^|]*(?:>|\| *tee )/.test(line));
}
