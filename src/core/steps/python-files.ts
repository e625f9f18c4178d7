/** The files that a Python step opens by a name that is written out. The rest of such a script is not followed. */
import type { Site } from '../shell/state.ts';
import type { StepView } from '../shell/step-view.ts';
import { fromSource } from '../shell/text.ts';
import type { Container } from '../tekton/model.ts';
import { matchesOf } from '../text/matches.ts';
import type { ScalarNode } from '../yaml/nodes.ts';

export interface OpenedFile {
  readonly path: string;
  readonly isWritten: boolean;
  /** The script has nothing in hand for the case that it is missing. */
  readonly isNeeded: boolean;
  readonly site: Site;
}

/** The script of a step that runs Python, from `script` or after `python -c`. */
export function pythonScriptOf({ script, command, args }: Container): ScalarNode | undefined {
  if (script?.text) return /^\s*#!.*\bpython/.test(script.text) ? script : undefined;
  const [program, option, code] = [...command, ...args];
  return /(?:^|\/)python[\d.]*$/.test(program?.text ?? '') && option?.text === '-c' ? code : undefined;
}

/** The function, the quote, the path, and the mode if there is one. */
const OPENS =
  /(?:(?<![\w.])open|\.(read|to)_(?:csv|json|parquet|pickle))\(\s*(["'])([^"'\n\\]+)\2\s*(?:\)|,\s*(?:mode=)?(?:["'](\w)|\w+=))/g;
const MAY_DO_WITHOUT = /\btry:|\b(?:exists|isfile|is_file|chdir)\(/;

export function filesOpenedBy(script: ScalarNode, view: StepView): OpenedFile[] {
  const { text } = script;
  const isNeeded = !MAY_DO_WITHOUT.test(text);
  return matchesOf(text, OPENS).flatMap(({ 0: whole, 1: direction, 3: written = '', 4: mode = 'r', index: pos }) => {
    if (text.slice(text.lastIndexOf('\n', pos) + 1, pos).includes('#')) return [];
    const end = pos + whole.length;
    const path = view
      .referencesIn(script, false)
      .filter((reference) => pos <= reference.start && reference.end <= end)
      .reduce((rest, reference) => rest.replace(reference.text, () => view.valueOf(reference)), fromSource(written));
    const isWritten = direction === undefined ? mode !== 'r' : direction === 'to';
    return { path, isWritten, isNeeded, site: { scalar: script, pos, end } };
  });
}

/** The names of files that the script has in its other strings, and so may make in a way that is not seen. */
export function otherNamesIn({ text }: ScalarNode): string[] {
  return fromSource(text.replace(OPENS, '')).match(/(?<=["'])[\w./-]+(?=["'])/g) ?? [];
}
