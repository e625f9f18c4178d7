/** The edits that make a script read a param from its environment, where that leaves the rest of the script as it was. */
import { type Paste, placeOfSite } from '../../steps/seen-command.ts';
import type { Step, TaskSpec } from '../../tekton/model.ts';
import { positionOf, textOf } from '../../text/span.ts';
import type { TextEdit } from '../../text/text-edits.ts';
import { entryOf } from '../../yaml/nodes.ts';

/** The prefix keeps it from hiding a variable of the image, or one that a program reads. */
export function variableFor({ reference: { target } }: Paste): string {
  const name =
    target.kind === 'param' ? [target.name, target.key ?? ''] : target.kind === 'result' ? [target.result] : [];
  return ['PARAM', ...name].filter(Boolean).join('_').toUpperCase().replace(/\W/g, '_');
}

function useOfVariable({ site, quoting, role }: Paste, variable: string): TextEdit | undefined {
  const { scalar, pos, end } = site;
  if (quoting === 'double' || (quoting === 'none' && role === 'assignment'))
    return scalar.text[pos - 1] === '\\' ? undefined : { ...placeOfSite(site), text: `\${${variable}}` };
  const margin = quoting === 'single' ? 1 : 0;
  const [before, after] = [scalar.text.slice(0, pos), scalar.text.slice(end)];
  const isWholeWord =
    quoting === 'single'
      ? /[\s=]'$/.test(before) && /^'(?:\s|$|[;|)])/.test(after)
      : /\s$/.test(before) && /^(?:\s|$)/.test(after);
  return isWholeWord
    ? { ...placeOfSite({ scalar, pos: pos - margin, end: end + margin }), text: `"\${${variable}}"` }
    : undefined;
}

function declaration(step: Step, variable: string, reference: string): TextEdit | undefined {
  const [env, script] = [entryOf(step.node, 'env')?.value, entryOf(step.node, 'script')?.key];
  const { file } = step.node;
  const newline = file.text.includes('\r\n') ? '\r\n' : '\n';
  const insert = (start: number, lines: readonly string[]): TextEdit => {
    const indent = newline + ' '.repeat(positionOf(file, start).column - 1);
    return { file, start, end: start, text: lines.join(indent) + indent };
  };
  const item = [`- name: ${variable}`, `  value: ${reference}`];
  if (env === undefined) return script && insert(script.start, ['env:', ...item.map((line) => `  ${line}`)]);
  const first = env.kind === 'list' && !env.anchored && env.start > step.node.start ? env.items[0] : undefined;
  if (env.kind !== 'list' || first === undefined || first.start < env.start) return undefined;
  if (env.flow)
    return {
      file,
      start: env.start + 1,
      end: env.start + 1,
      text: `{name: ${variable}, value: ${JSON.stringify(reference)}}, `,
    };
  return file.text[env.start] === '-' ? insert(env.start, item) : undefined;
}

/** All the pastes are of one reference. */
export function moveToEnv(task: TaskSpec, step: Step, pastes: readonly Paste[]): TextEdit[] | undefined {
  const [first] = pastes;
  const { script, node } = step;
  if (first === undefined || first.site.scalar !== script || script.style !== 'literal') return undefined;
  if (script.anchored || node.anchored || node.flow || script.start < node.start || first.reference.text.includes('*'))
    return undefined;
  const variable = variableFor(first);
  const declared = [...step.env, ...(task.stepTemplate?.env ?? [])];
  const isTaken = declared.some(({ name }) => name === variable) || new RegExp(`\\b${variable}\\b`).test(script.text);
  // A key that is merged in from elsewhere may hold an `env` that the new one would replace.
  if (isTaken || /^\s*<<:/m.test(textOf(node))) return undefined;
  const edits = [
    declaration(step, variable, first.reference.text),
    ...pastes.map((paste) => useOfVariable(paste, variable)),
  ];
  return edits.every((edit) => edit !== undefined) ? edits : undefined;
}
