/** The files that an outline may write. It covers all that `program-files.ts` sees, but for the files of results. */
import { basename } from '../../files/paths.ts';
import { UNTRACKED } from '../../shell/text.ts';
import { matchesOf } from '../../text/matches.ts';

export interface PossibleWrites {
  readonly writesAnything: boolean;
  /** It may put files of unknown names below a folder. */
  readonly fillsFolder: boolean;
  readonly clones: boolean;
  /** The last part of each file's path. Where only the end of that is written out, it starts with `UNTRACKED`. */
  readonly names: readonly string[];
}

const WORD = String.raw`(?:\$\([^()\n]*\)|"[^"\n]*"|'[^'\n]*'|[^\s;&|<>()])+`;
const WORDS = new RegExp(WORD, 'g');
/** Each match has the files in one of its groups. */
const WRITE = new RegExp(
  [
    String.raw`(?<![-=2>])>[>|]?[ \t]*(${WORD})`,
    String.raw`[ \t]--out[\w-]*[ =]+(${WORD})`,
    String.raw`(?<![\w.$-])(?:cp|mv|rsync|tee|tar|(?:sed|yq)(?=.* -\S*i)(?: -\S+)*(?: '[^'\n]*')?)(?![\w.-])((?:[ \t]+${WORD})*)`,
    String.raw` -\w*[oO](?<=\b(?:curl|wget|go)\b.{0,2000})[ =]+(${WORD})`,
  ].join('|'),
  'g',
);
const MAKES = /\b(?:touch|mkdir)\b/;
const FILLS = /\b(?:tar|unzip)\b|\b(?:cp|mv|rsync)\b.* -(?:[a-zA-Z]*[rRa]|-recursive|-archive)/;
const CLONES = /\bgit\b.*\b(?:clone|init)\b/;
const NOT_WRITTEN_OUT = /^\.*$|^.*(?:\$\w*|[`*\\\s)}])/;
const NOT_IN_WORKSPACE =
  /^(?:\$\((?:(?:step\.)?results|mktemp)|\/dev\/|\/tekton\/results|-|\.$)|\$\(workspaces\.[\w-]+\.path\)\/?$/;
const VARIABLE = /^\$\{?([A-Za-z_]\w*)\}?$/;
const MOST_VARIABLES_FOLLOWED = 4;

function valuesOfVariable(name: string, outline: string): string[] {
  return outline
    .split(`${name}=`)
    .slice(1)
    .map((after) => after.slice(0, 1000).match(WORDS)?.[0] ?? '');
}

function namesOf(word: string, outline: string, depth = 0): string[] {
  const path = word.replace(/["']/g, '');
  if (NOT_IN_WORKSPACE.test(path)) return [];
  const name = basename(path.replace(/\/$/, ''));
  const variable = VARIABLE.exec(name)?.[1];
  if (variable === undefined) return [name.replace(NOT_WRITTEN_OUT, UNTRACKED)];
  if (variable === 'PWD' || depth === MOST_VARIABLES_FOLLOWED) return [UNTRACKED];
  return valuesOfVariable(variable, outline).flatMap((value) => namesOf(value, outline, depth + 1));
}

export function possibleWritesIn(outline: string): PossibleWrites {
  const words = matchesOf(outline, WRITE).flatMap(
    // A program with no operands gets them elsewhere, as a command in a variable does.
    ({ 1: redirected, 2: output, 3: operands, 4: download }) =>
      redirected ?? output ?? download ?? operands?.match(WORDS) ?? '',
  );
  const names = [...new Set(words)].flatMap((word) => namesOf(word, outline));
  const [fillsFolder, clones] = [FILLS.test(outline), CLONES.test(outline)];
  return {
    writesAnything: names.length > 0 || fillsFolder || clones || MAKES.test(outline),
    fillsFolder: fillsFolder || clones,
    clones,
    names,
  };
}
