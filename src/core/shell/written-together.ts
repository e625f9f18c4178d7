import type { TaskSpec } from '../tekton/model.ts';
import { linesNaming } from './naming-lines.ts';

const PLAIN_WRITE =
  /^\s*echo (?:-n )?(?:"(?:[^"\\$`]|\$\([\w.-]+\)|\$\w)*"|[\w./-]+) *(?:>|\| *tee) *"?\$\([\w.-]+\)"?$/;

/**
 * Names the runs of plain writes in which a result is written, if it is written nowhere else. Results with the same
 * key go unwritten on the same paths, so a Task that cannot miss one of them need not be followed for the others.
 */
export function writingKey(task: TaskSpec, result: string): string | undefined {
  const lines = linesNaming(task, result);
  if (lines.length === 0 || !lines.every(({ text }) => PLAIN_WRITE.test(text))) return undefined;
  const runs = lines.map(({ step, script, start }) => {
    const before = script.slice(0, start).split('\n').slice(0, -1);
    const last = before.findLastIndex((line) => !PLAIN_WRITE.test(line));
    // After these, the first write of a run is not like the rest.
    return /(?:&&|\||\\)\s*$/.test(before[last] ?? '') ? `${step}@${start}` : `${step}:${last}`;
  });
  return runs.join(' ');
}
