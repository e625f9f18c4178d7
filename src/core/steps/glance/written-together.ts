/** A glance that avoids running the interpreter once for each of several results that are written together. */
import type { TaskSpec } from '../../tekton/model.ts';
import { linesNaming } from './naming-lines.ts';

const PLAIN_WRITE =
  /^\s*echo (?:-n )?(?:"(?:[^"\\$`]|\$\([\w.-]+\)|\$\w)*"|[\w./-]+) *(?:>|\| *tee) *"?\$\([\w.-]+\)"?$/;

/**
 * A key for the groups of consecutive simple `echo` lines that write a result, if nothing else writes it. Results with
 * the same key go unwritten on the same paths, so if one is always written the others need not be followed.
 */
export function writtenTogetherKey(task: TaskSpec, result: string): string | undefined {
  const lines = linesNaming(task, result);
  if (lines.length === 0 || !lines.every(({ text }) => PLAIN_WRITE.test(text))) return undefined;
  const groups = lines.map(({ stepIndex, script, start }) => {
    const before = script.slice(0, start).split('\n').slice(0, -1);
    const last = before.findLastIndex((line) => !PLAIN_WRITE.test(line));
    // After `&&`, `||`, `|` or `\`, the first line of a group may not run when the rest do.
    return /(?:&&|\||\\)\s*$/.test(before[last] ?? '') ? `${stepIndex}@${start}` : `${stepIndex}:${last}`;
  });
  return groups.join(' ');
}
