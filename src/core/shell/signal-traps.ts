/**
 * A signal can arrive at any point, so the action of its trap is not run. This checks from the action's text whether it
 * could affect the result.
 */
import type { Context } from './context.ts';
import { leadsToResult } from './result-path.ts';
import type { State } from './state.ts';

const DEFINED = /\bfunction\s+([\w:.-]+)|(?<![\w:.-])([\w:.-]+)\s*\(\s*\)/g;
const READ = /(?<=\$\{?)\w+/g;
/** Code that names a result, runs or holds text from elsewhere, sets a variable, or exits early with success. */
const MAY_AFFECT_RESULT =
  /results[.[/]|\/tekton|<<|\$\{!|\b(?:eval|source|read)\b|(?:^|[;&|{\n])\s*(?:\.\s|"?\$|\w+\+?=)|\b(?:then|else|do|export)\s+\w+\+?=|\(\(|\bexit\b(?![ \t]+[1-9])/;

/** The text of a trap's action and of the functions that it calls; nothing if one of them is not defined yet. */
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
      if (defined === undefined || defined.siteOverride) return undefined;
      uncalled.delete(name);
      text += `\n${script.slice(defined.node.body.pos, defined.node.end)}`;
    }
  }
  return text;
}

export function canAffectResult(action: string, state: State, context: Context): boolean {
  const { shell, pass } = context;
  const text = withFunctions(action, context);
  if (text === undefined || shell.hasSourced || leadsToResult(text, pass.resultPath) || MAY_AFFECT_RESULT.test(text))
    return true;
  // A variable may get the path only after the trap is set.
  const mayHoldPath = (name: string): boolean =>
    leadsToResult(state.variables.get(/^\d/.test(name) ? '@' : name) ?? '', pass.resultPath) ||
    new RegExp(String.raw`\b${name}(?:\+?=| in ).*(?:\$[{\w]|results|/tekton)`).test(shell.scalar.text);
  const exported = [...shell.exported].filter((name) => /^\w+$/.test(name));
  return [...(text.match(READ) ?? []), ...exported].some(mayHoldPath);
}
