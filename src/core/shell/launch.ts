/** Finds which shell a step starts, if any, and with which script, options and arguments. */
import type { ScalarNode } from '../yaml/nodes.ts';
import type { StepView } from './step-view.ts';

export interface ShellLaunch {
  readonly script: ScalarNode;
  readonly isBash: boolean;
  readonly options: readonly string[];
  readonly args: readonly ScalarNode[];
  /** The script is the argument of a `-c`. */
  readonly isArgument: boolean;
}

const SHELL = /^(?:.*\/)?(bash|sh|ash|dash)$/;

function withoutLauncher<Word>(words: readonly Word[], textOf: (word: Word) => string): readonly Word[] {
  const [first, second] = words;
  if (first === undefined || !/(?:^|\/)(?:env|busybox)$/.test(textOf(first))) return words;
  return words.slice(second !== undefined && textOf(second) === '-S' ? 2 : 1);
}

function fromScript(script: ScalarNode, args: readonly ScalarNode[]): ShellLaunch | undefined {
  const shebang = /^\s*#!(.*)/.exec(script.text)?.[1];
  // Tekton starts a script that has no shebang with `#!/bin/sh` and `set -e`.
  const words = shebang === undefined ? ['sh', '-e'] : shebang.trim().split(/\s+/);
  const [program = '', ...options] = withoutLauncher(words, String);
  const shell = SHELL.exec(program)?.[1];
  return shell === undefined ? undefined : { script, isBash: shell === 'bash', options, args, isArgument: false };
}

function fromCommand(words: readonly ScalarNode[]): ShellLaunch | undefined {
  const [program, ...rest] = withoutLauncher(words, ({ text }) => text);
  const shell = SHELL.exec(program?.text ?? '')?.[1];
  const at = rest.findIndex(
    ({ text }, index) => !/^[-+]\w+$/.test(text) && !/^[-+]\w*o$/.test(rest[index - 1]?.text ?? ''),
  );
  const script = rest[at];
  const options = rest.slice(0, at).map(({ text }) => text);
  if (shell === undefined || script === undefined || !options.some((option) => /^-\w*c/.test(option))) return undefined;
  // Kubernetes turns `$$` into `$`, which would move every offset after it.
  if (script.text.includes('$$')) return undefined;
  const others = options.map((option) => option.replace(/^(-\w*)c/, '$1')).filter((option) => option !== '-');
  // The word after the script is `$0`.
  return { script, isBash: shell === 'bash', options: others, args: rest.slice(at + 2), isArgument: true };
}

export function shellLaunchOf(view: StepView): ShellLaunch | undefined {
  const script = view.container?.script;
  if (script?.text) return fromScript(script, view.args);
  return view.container && view.command.length > 0 ? fromCommand([...view.command, ...view.args]) : undefined;
}
