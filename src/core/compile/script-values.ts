/**
 * Puts step results into a script, which Tekton does not do. The script stays where it is, so its other values arrive
 * unchanged. A few lines in front of it read the rest, fill in placeholders from variables, and run that.
 */
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import { refuse } from './refusal.ts';
import { shell } from './shell.ts';
import type { TaskDraft } from './task-draft.ts';
import type { Draft } from './yaml/draft.ts';

const VARIABLE = 'PLUMBLINE_DEFAULT_';
const MOST_VALUES = 99;
const PURPOSE = `# plumbline: runs the rest of this script, with the values of ${VARIABLE}NN filled in`;
const END = '# plumbline: the script';

const IN_SHELL = shell`plumbline_fill() (
  while IFS= read -r rest && [ "$rest" != '${END}' ]; do :; done
  while IFS= read -r rest || [ -n "$rest" ]; do
    while head=\${rest%%${VARIABLE}[0-9][0-9]_*}; [ "$head" != "$rest" ]; do
      rest=\${rest#"$head"${VARIABLE}}
      eval "printf %s%s \"\$head\" \"\$${VARIABLE}\${rest%%_*}\""
      rest=\${rest#*_}
    done
    printf '%s\n' "$rest"
  done
)
eval "$(plumbline_fill <"$0")"; exit`;

const IN_PYTHON = shell`exec(compile(__import__("re").sub(
    r"(${VARIABLE}\d\d)_", lambda found: __import__("os").environ[found.group(1)],
    __import__("pathlib").Path(__file__).read_bytes().decode().split("\n${END}\n", 1)[1]), __file__, "exec"))
raise SystemExit`;

/**
 * The lines to put in front, by the script's shebang. There are none for Node, which cannot run a text with `import`
 * and top-level `await`.
 */
const PREAMBLES: readonly (readonly [RegExp, string])[] = [
  [/^$|[/ ](?:ba|da|a|k|z)?sh\b/, IN_SHELL],
  [/[/ ]python[\d.]*\b/, IN_PYTHON],
];

/** What has to stay in front: the first line, and the imports that Python wants before all else. */
function headOf(script: string): string {
  return /^\s*#!(?:.*python[^]*\nfrom __future__ import )?.*\n?/.exec(script)?.[0] ?? '';
}

/** `references` are the step results that the step's script now holds. */
export function fillScript(task: TaskDraft, step: Draft, references: readonly string[], place: Span): void {
  let text = step.get('script')?.text ?? '';
  const shebang = /^\s*(#!.*)/.exec(text)?.[1] ?? '';
  const preamble = PREAMBLES.find(([pattern]) => pattern.test(shebang))?.[1];
  const wayOut = 'hand the value to the script through env';
  if (preamble === undefined)
    refuse(place, `a finally task's default cannot be put into a ${quote(shebang)} script`, wayOut);
  if (references.length > MOST_VALUES) refuse(place, `a script can hold at most ${MOST_VALUES} defaults`, wayOut);
  for (const [index, value] of references.entries()) {
    const name = VARIABLE + String(index + 1).padStart(2, '0');
    step.open('env', 'list', ['script']).add(task.commented({ name, value }, 'the value that was found', [place]));
    text = text.replaceAll(value, `${name}_`);
  }
  const head = headOf(text);
  if (head.includes(VARIABLE) || /^from __future__ import [^)\n]*(?:\([^)\n]*|\\)$/m.test(head))
    refuse(place, 'a default must come after the __future__ imports of its script, each on one line', wayOut);
  step.set('script', [head + PURPOSE, preamble, END, text.slice(head.length)].join('\n'));
}
