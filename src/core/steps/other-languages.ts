/** The little that is read of a script in Python or JavaScript: where a reference stands within a string. */
import type { Container } from '../tekton/model.ts';
import { templateOf } from '../tekton/template.ts';
import type { ScalarNode } from '../yaml/nodes.ts';
import { pythonScriptOf } from './python-files.ts';
import type { Paste } from './seen-command.ts';

export function scriptInOtherLanguage(container: Container): ScalarNode | undefined {
  const { script } = container;
  return pythonScriptOf(container) ?? (/^\s*#!.*\bnode/.test(script?.text ?? '') ? script : undefined);
}

/** The references that stand in a string of one line. Only that line is looked at. */
export function pastesInOtherLanguage(script: ScalarNode): Paste[] {
  return templateOf(script).references.flatMap((reference): Paste[] => {
    const { start: pos, end, text } = reference;
    const before = script.text.slice(script.text.lastIndexOf('\n', pos) + 1, pos);
    const isInLongString = script.text.slice(0, pos).split(/"""|'''|`/).length % 2 === 0;
    const open = /["'#]|\/\//.exec(before.replace(/"(?:\\.|[^"\\])*"|'(?:\\.|[^'\\])*'/g, ''))?.[0];
    if (isInLongString || (open !== '"' && open !== "'")) return [];
    return [
      {
        reference,
        value: text,
        quoting: open === '"' ? 'double' : 'single',
        role: 'argument',
        site: { scalar: script, pos, end },
      },
    ];
  });
}
