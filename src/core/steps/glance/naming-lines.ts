/** Finds the lines of a text that name something, such as a result's path. */
import type { TaskSpec } from '../../tekton/model.ts';
import { textOf } from '../../text/span.ts';

interface FoundLine {
  readonly start: number;
  readonly text: string;
}

export interface NamingLine extends FoundLine {
  readonly stepIndex: number;
  readonly script: string;
}

export function linesWith(text: string, part: string): FoundLine[] {
  const lines: FoundLine[] = [];
  for (let at = text.indexOf(part); at !== -1; at = text.indexOf(part, at)) {
    const start = text.lastIndexOf('\n', at) + 1;
    const end = text.indexOf('\n', at);
    lines.push({ start, text: text.slice(start, (at = end === -1 ? text.length : end)) });
  }
  return lines;
}

/** The lines of a Task's scripts that name a result's path; none if it may also be named in another way, or twice on a line. */
export function linesNaming({ steps, node: spec }: TaskSpec, result: string): NamingLine[] {
  const whole = textOf(spec);
  if (/\/tekton|results\[|dirname/.test(whole)) return [];
  const resultPath = `$(results.${result}.path)`;
  const lines: NamingLine[] = [];
  for (const [stepIndex, { script: node, ref }] of steps.entries()) {
    const script = node?.text ?? '';
    if (ref !== undefined) return [];
    for (const { start, text } of linesWith(script, resultPath)) lines.push({ stepIndex, script, start, text });
  }
  return whole.split(resultPath).length - 1 === lines.length ? lines : [];
}
