/** A signal can come at any point, so its trap is not followed. This tells from its text whether that loses anything. */
import type { Context } from './context.ts';
import { reaches } from './result-path.ts';
import type { State } from './state.ts';

const DEFINED = /\bfunction\s+([\w:.-]+)|(?<![\w:.-])([\w:.-]+)\s*\(\s*\)/g;
const READ = /(?<=\$\{?)\w+/g;
/** It names a result, runs or holds text that is not in sight, sets a variable, or ends the step early and well. */
const INTERFERES =
  /results[.[/]|\/tekton|<<|\$\{!|\b(?:eval|source|read)\b|(?:^|[;&|{\n])\s*(?:\.\s|"?\$|\w+\+?=)|\b(?:then|else|do|export)\s+\w+\+?=|\(\(|\bexit\b(?![ \t]+[1-9])/;

/** The action with the functions that it calls. Nothing, if one of them is not defined yet. */
function withFunctions(action: string, { shell }: Context): string | undefined {
  const { text: script } = shell.scalar;
  const uncalled = new Set([...script.matchAll(DEFINED)].map((match) => match[1] ?? match[2] ?? ''));
  let text = action;
  for (let size = -1; size !== uncalled.size;) {
    size = uncalled.size;
    const words = new Set(text.match(/[\w:.-]+/g));
    for (const name of uncalled) {
      if (!words.has(name)) continue;
      const defined = shell.functions.get(name);
      if (defined === undefined || defined.pinned) return undefined;
      uncalled.delete(name);
      text += `\n${script.slice(defined.node.body.pos, defined.node.end)}`;
    }
  }
  return text;
}

export function canBearOnResult(action: string, state: State, context: Context): boolean {
  const { shell, inquiry } = context;
  const text = withFunctions(action, context);
  if (text === undefined || shell.hasSourced || reaches(text, inquiry.path) || INTERFERES.test(text)) return true;
  // A variable may get the path only after the trap is set.
  const mayHoldPath = (name: string): boolean =>
    reaches(state.variables.get(/^\d/.test(name) ? '@' : name) ?? '', inquiry.path) ||
    new RegExp(String.raw`\b${name}(?:\+?=| in ).*(?:\$[{\w]|results|/tekton)`).test(shell.scalar.text);
  const exported = [...shell.exported].filter((name) => /^\w+$/.test(name));
  return [...(text.match(READ) ?? []), ...exported].some(mayHoldPath);
}
