/**
 * A glance that avoids running the interpreter, which would take most of a check's time. Most results are written on
 * every path, and this recognizes them from a script's keywords alone. No finding is ever based on it.
 */
import { MAX_NESTING } from '../../shell/limits.ts';
import type { TaskSpec } from '../../tekton/model.ts';
import { matchesOf } from '../../text/matches.ts';
import { memoize } from '../../text/memoize.ts';
import type { ScalarNode } from '../../yaml/nodes.ts';
import { COMMENT } from './command-lines.ts';

const CONTINUED = /\\\n|(?<=&&|\|)[ \t]*\n/g;
const QUOTED = /\\.|"(?:[^"\\]|\\[^])*"|'[^']*'/g;
const RESULT_NAMES = /(?<=\(results\.)[\w-]+/g;
const TOKEN = new RegExp(
  [
    String.raw`(?:^|[;&|(){!]|\b(?:then|do|else)[ \t])[ \t]*(if|elif|else|fi|case|esac|for|while|until|select|done)(?=[\s;)]|$)`,
    String.raw`(?<![\w./-])(exit|exec(?! \d[<>]&\d$))\b([ \t]+[1-9]\b)?`,
    String.raw`(?<=^|[\s;)])([{}])(?=[\s;,]|$)|(;;)`,
    String.raw`(?:>|\btee(?: -a)?|\btouch| --output[\w-]*)((?:[ \t]*["']?\$\(results\.[\w-]+\.path\)["']?(?=[\s;]|$))+)`,
  ].join('|'),
  'gm',
);
/** A conditional or unusual subshell. With one, keywords alone can mislead. */
const UNUSUAL_SUBSHELL = /(?:&&|\|\||(?<!=)\(\))\s*\((?!\()|(?<!=)\(\s*\)\s*[^\s{]/;

/** So can a result's path within a here-document. */
function mayNameResultInDocument(text: string): boolean {
  const start = text.search(/<<-?\s*['"\\]?\w/);
  const path = start === -1 ? -1 : text.indexOf('$(results.', start);
  return path !== -1 && /\n[ \t]*[A-Z_]+$/m.test(text.slice(path));
}

/** The results written so far; `undefined` at a point that no successful path reaches. */
type Written = ReadonlySet<string> | undefined;

function intersection(a: Written, b: Written): Written {
  return a === undefined || b === undefined ? (a ?? b) : new Set([...a].filter((name) => b.has(name)));
}

interface Block {
  readonly closer: string;
  readonly isUnconditional: boolean;
  readonly before: Written;
  /** The results written in all the arms of an `if` so far. */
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

/** Whether the text at `at` may not run: it follows `&&` or `||`, or is in a string or comment. */
function mayNotRun(text: string, at: number): boolean {
  const lead = text.slice(text.lastIndexOf('\n', at) + 1, at).replace(/\$\([\w.-]+\)/g, '');
  return /&&|\|\||\s#/.test(lead) || /["']/.test(lead.replace(/"(?:[^"\\]|\\.)*"|'[^']*'/g, ''));
}

/** Programs for jq and awk are passed in single quotes, and have keywords of their own. */
function withoutQuotedPrograms(text: string): string {
  return text.replace(QUOTED, (quoted) => (quoted[0] === "'" && !/exit|results/.test(quoted) ? "''" : quoted));
}

const writtenBy = memoize((script: ScalarNode): ReadonlySet<string> => {
  const text = withoutQuotedPrograms(script.text.replace(COMMENT, '')).replace(CONTINUED, ' ');
  if (UNUSUAL_SUBSHELL.test(text) || mayNameResultInDocument(text)) return NOTHING;
  const blocks: Block[] = [];
  let written: Written = NOTHING;
  let atEveryExit: Written;
  for (const { 1: keyword, 2: exitCommand, 3: failureStatus, 4: brace, 5: armEnd, 6: resultPaths, index } of matchesOf(
    text,
    TOKEN,
  )) {
    const word = keyword ?? brace ?? armEnd ?? '';
    const block = blocks.at(-1);
    if (resultPaths !== undefined) {
      // `tee` and `touch` take several files. A redirection or an option takes one.
      const names = (resultPaths.match(RESULT_NAMES) ?? []).slice(0, text[index] === 't' ? undefined : 1);
      if (written !== undefined && !mayNotRun(text, index)) written = new Set([...written, ...names]);
    } else if (exitCommand !== undefined) {
      if (exitCommand !== 'exit' || failureStatus === undefined)
        atEveryExit = intersection(atEveryExit, written ?? NOTHING);
      else if (
        /(?:^|\n|\bthen|\belse)[ \t]*$/.test(text.slice(Math.max(0, index - 40), index)) &&
        block?.closer === 'fi'
      )
        written = undefined;
    } else if (CLOSERS[word] !== undefined) {
      if (blocks.length === MAX_NESTING) return NOTHING;
      // An `if` after `&&` or `||` may not run at all.
      blocks.push({
        closer: CLOSERS[word],
        isUnconditional: !mayNotRun(text, index + 2),
        before: written,
        inEveryArm: undefined,
        hasElse: false,
      });
    } else if (block === undefined || block.closer !== ({ elif: 'fi', else: 'fi', ';;': 'esac' }[word] ?? word)) {
      return NOTHING;
    } else {
      block.inEveryArm = intersection(block.inEveryArm, written);
      block.hasElse ||= word === 'else';
      written = word === 'fi' && block.hasElse && block.isUnconditional ? block.inEveryArm : block.before;
      if (word === block.closer) blocks.pop();
    }
  }
  return blocks.length > 0 ? NOTHING : (intersection(atEveryExit, written) ?? NOTHING);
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
