/** The files that an outline may write. It covers all that `programs/files.ts` sees, but for the files of results. */
import { basename } from '../../files/paths.ts';
import { UNTRACKED } from '../../shell/text.ts';
import { groupBy } from '../../text/group-by.ts';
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
    String.raw`[ \t]--?(?:out[\w-]*|digest-?file|iidfile|coverprofile)[ =]+(${WORD})`,
    String.raw`(?<![\w.$-])(?:cp|mv|rsync|tee|tar|(?:sed|yq)(?=.* -\S*i)(?: -\S+)*(?: '[^'\n]*')?)(?![\w.-])((?:[ \t]+${WORD})*)`,
    String.raw` -\w*[oO](?<=\b(?:curl|wget|go|sort)\b.{0,2000})[ =]+(${WORD})`,
  ].join('|'),
  'g',
);
const MAKES = /\b(?:touch|mkdir)\b/;
const FILLS = /\b(?:tar|unzip|mv)\b|\b(?:cp|rsync)\b.* -(?:[a-zA-Z]*[rRa]|-recursive|-archive)/;
/** These write files whose names are not worth finding by a pattern. */
const WRITES_UNNAMED =
  /\b(?:wget|mvnw?|uniq +\w\S* +\w|curl\b.* (?:-\w*O|--remote-name)|open\(.*, *(?:mode=)?["'][wax]|to_(?:csv|json|parquet|pickle)\()/;
const CLONES = /\b(?:git|gh)\b.*\b(?:clone|init)\b/;
const NOT_WRITTEN_OUT = /^\.*$|^.*(?:\$\w*|[`*\\\s)}])/;
const NOT_IN_WORKSPACE =
  /^(?:\$\((?:(?:step\.)?results|mktemp)|\/dev\/|\/tekton\/results|-|\.$)|\$\(workspaces\.[\w-]+\.path\)\/?$/;
const VARIABLE = /^\$\{?([A-Za-z_]\w*)\}?$/;
const ASSIGNMENT = new RegExp(String.raw`\b(\w+)=(?=(${WORD}))`, 'g');

/** A word that ends in a variable has the names of all that is assigned to that. */
function namesOf(written: readonly string[], outline: string): string[] {
  const words = new Set(written);
  const names: string[] = [];
  let assignments: Map<string | undefined, RegExpExecArray[]> | undefined;
  for (const word of words) {
    const path = word.replace(/["']/g, '');
    if (NOT_IN_WORKSPACE.test(path)) continue;
    const name = basename(path.replace(/\/$/, ''));
    const variable = VARIABLE.exec(name)?.[1];
    if (variable === undefined || variable === 'PWD') {
      names.push(name.replace(NOT_WRITTEN_OUT, UNTRACKED));
      continue;
    }
    assignments ??= groupBy(matchesOf(outline, ASSIGNMENT), (match) => match[1]);
    for (const { 2: value = '' } of assignments.get(variable) ?? []) words.add(value);
    assignments.delete(variable);
  }
  return [...new Set(names)];
}

export function possibleWritesIn(outline: string): PossibleWrites {
  const words = matchesOf(outline, WRITE).flatMap(
    // A program with no operands gets them elsewhere, as a command in a variable does.
    ({ 1: redirected, 2: output, 3: operands, 4: download }) =>
      redirected ?? output ?? download ?? operands?.match(WORDS) ?? '',
  );
  const writesUnnamed = WRITES_UNNAMED.test(outline);
  const names = writesUnnamed ? [UNTRACKED] : namesOf(words, outline);
  const [fillsFolder, clones] = [writesUnnamed || FILLS.test(outline), CLONES.test(outline)];
  return {
    writesAnything: names.length > 0 || fillsFolder || clones || MAKES.test(outline),
    fillsFolder: fillsFolder || clones,
    clones,
    names,
  };
}
