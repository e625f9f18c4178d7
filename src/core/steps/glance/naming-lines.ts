/** Finds the script lines that name a result's path, for the shortcuts that avoid running the interpreter. */
import type { TaskSpec } from '../tekton/model.ts';
import { textOf } from '../text/span.ts';

export interface NamingLine {
  readonly stepIndex: number;
  readonly script: string;
  readonly start: number;
  readonly text: string;
}

/** The lines of a Task's scripts that name a result's path; none if it may also be named in another way. */
export function linesNaming({ steps, node: spec }: TaskSpec, result: string): NamingLine[] {
  const whole = textOf(spec);
  if (/\/tekton|results\[|dirname/.test(whole)) return [];
  const resultPath = `$(results.${result}.path)`;
  const lines: NamingLine[] = [];
  for (const [stepIndex, { script: node, ref }] of steps.entries()) {
    const script = node?.text ?? '';
    if (ref !== undefined) return [];
    for (let at = script.indexOf(resultPath); at !== -1; at = script.indexOf(resultPath, at + 1)) {
      const start = script.lastIndexOf('\n', at) + 1;
      const end = script.indexOf('\n', at);
      lines.push({ stepIndex, script, start, text: script.slice(start, end === -1 ? undefined : end) });
    }
  }
  return whole.split(resultPath).length - 1 === lines.length ? lines : [];
}
