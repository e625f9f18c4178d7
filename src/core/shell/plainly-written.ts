/**
 * Most results are plainly written on every path, and following their scripts would be most of a check's time.
 * This tells so from a script's keywords alone. It only ever spares the closer look, and never grounds a finding.
 */
import type { TaskSpec } from '../tekton/model.ts';
import { matchesOf } from '../text/matches.ts';
import { memoize } from '../text/memoize.ts';
import type { ScalarNode } from '../yaml/nodes.ts';

const COMMENT = /^[ \t]*#.*/gm;
const CONTINUED = /\\\n|(?<=&&|\|)[ \t]*\n/g;
const TOKEN = new RegExp(
  [
    String.raw`(?:^|[;&|(){!]|\b(?:then|do|else)[ \t])[ \t]*(if|elif|else|fi|case|esac|for|while|until|select|done)(?=[\s;)]|$)`,
    String.raw`(?<![\w./-])(exit|exec)\b([ \t]+[1-9]\b)?`,
    String.raw`(?<=^|[\s;)])([{}])(?=[\s;]|$)|(;;)`,
    String.raw`(?:>|\btee(?: -a)?|\btouch)((?:[ \t]*["']?\$\(results\.[\w-]+\.path\)["']?(?=[\s;]|$))+)`,
  ].join('|'),
  'gm',
);
/** A conditional or unusual subshell, a here-document, or a sourced file: the keywords may not be what they seem. */
const HARD_TO_READ =
  /(?:&&|\|\||\(\))\s*\((?!\()|<<-?\s*['"\\]?\w+[^]*\$\(results\.[^]*^\s*[A-Z_]+$|(?:^|[;&|])\s*\.\s|\(\s*\)\s*[^\s{]/m;

/** What is written so far; `undefined` where no path that ends well gets. */
type Written = ReadonlySet<string> | undefined;

function common(a: Written, b: Written): Written {
  return a === undefined || b === undefined ? (a ?? b) : new Set([...a].filter((name) => b.has(name)));
}

interface Block {
  readonly closer: string;
  readonly isSure: boolean;
  readonly before: Written;
  /** In all the arms of an `if` so far. */
  inEveryArm: Written;
  hasElse: boolean;
}

const CLOSERS: Readonly<Record<string, string>> = {
  if: 'fi',
  case: 'esac',
  for: 'done',
  while: 'done',
  until: 'done',
  select: 'done',
  '{': '}',
};
const NOTHING: ReadonlySet<string> = new Set();

/** Whether the statement that reaches `at` may not run, or is no statement: it follows `&&` or `||`, or is in a string. */
function isDoubtful(text: string, at: number): boolean {
  const lead = text.slice(text.lastIndexOf('\n', at) + 1, at).replace(/\$\([\w.-]+\)/g, '');
  return /&&|\|\||\s#/.test(lead) || /["']/.test(lead.replace(/"(?:[^"\\]|\\.)*"|'[^']*'/g, ''));
}

const writtenBy = memoize((script: ScalarNode): ReadonlySet<string> => {
  const text = script.text.replace(COMMENT, '').replace(CONTINUED, ' ');
  if (HARD_TO_READ.test(text)) return NOTHING;
  const blocks: Block[] = [];
  let written: Written = NOTHING;
  let atEveryExit: Written;
  for (const { 1: keyword, 2: ender, 3: failure, 4: brace, 5: armEnd, 6: paths, index } of matchesOf(text, TOKEN)) {
    const word = keyword ?? brace ?? armEnd ?? '';
    const block = blocks.at(-1);
    if (paths !== undefined) {
      const names = paths.match(text[index] === '>' ? /[\w-]+(?=\.path)/ : /[\w-]+(?=\.path)/g) ?? [];
      if (written !== undefined && !isDoubtful(text, index)) written = new Set([...written, ...names]);
    } else if (ender !== undefined) {
      if (ender !== 'exit' || failure === undefined) atEveryExit = common(atEveryExit, written ?? NOTHING);
      else if (
        /(?:^|\n|\bthen|\belse)[ \t]*$/.test(text.slice(Math.max(0, index - 40), index)) &&
        block?.closer === 'fi'
      )
        written = undefined;
    } else if (CLOSERS[word] !== undefined) {
      // An `if` after `&&` or `||` may not run at all.
      blocks.push({
        closer: CLOSERS[word],
        isSure: !isDoubtful(text, index + 2),
        before: written,
        inEveryArm: undefined,
        hasElse: false,
      });
    } else if (block === undefined || block.closer !== ({ elif: 'fi', else: 'fi', ';;': 'esac' }[word] ?? word)) {
      return NOTHING;
    } else {
      block.inEveryArm = common(block.inEveryArm, written);
      block.hasElse ||= word === 'else';
      written = word === 'fi' && block.hasElse && block.isSure ? block.inEveryArm : block.before;
      if (word === block.closer) blocks.pop();
    }
  }
  return blocks.length > 0 ? NOTHING : (common(atEveryExit, written) ?? NOTHING);
});

export function isPlainlyWritten({ steps }: TaskSpec, result: string): boolean {
  return steps.some(
    ({ script, when, onError }) =>
      script?.text.includes(`$(results.${result}.path)`) === true &&
      when.length === 0 &&
      onError === undefined &&
      writtenBy(script).has(result),
  );
}
