/** Signs that a value which is pasted into a script holds what the script's own quoting cannot take. */
import { commandLinesOf } from '../../shell/command-lines.ts';
import { optionsIn, subcommandIn } from '../../steps/programs/arguments.ts';
import { linesReached } from '../../steps/glance/reached-lines.ts';
import type { ResultSource } from '../../steps/param-values.ts';
import { MAY_BE_QUOTED } from '../../steps/programs/output.ts';
import { type Paste, placeOfSite, type SeenCommand } from '../../steps/seen-command.ts';
import { templateOf } from '../../tekton/template.ts';
import { quote } from '../../text/wording.ts';
import type { ScalarNode } from '../../yaml/nodes.ts';
import type { CheckContext, Label } from '../rule.ts';
import { factsOfTask } from './task-uses.ts';

export interface Evidence extends Label {
  readonly holds: 'JSON' | 'free text' | 'double quotes' | 'an apostrophe' | 'spaces';
}

const JSON_WITH_STRINGS = /^\s*[{[][\s{[]*"[^]*[}\]]\s*$/;

/** A quote after a backslash was prepared for the script, and one within a reference is gone by then. */
export function evidenceInValue(scalar: ScalarNode): Evidence[] {
  if (!/["'\s]/.test(scalar.text)) return [];
  const found = (holds: Evidence['holds']): Evidence => ({ holds, place: scalar, label: `it holds ${holds} here` });
  const text = templateOf(scalar)
    .references.reduce((rest, reference) => rest.replace(reference.text, 'x'), scalar.text)
    .replace(/\{\{.*?\}\}|\\./gs, 'x');
  const kinds = [
    JSON_WITH_STRINGS.test(text) ? 'JSON' : text.includes('"') && 'double quotes',
    text.includes("'") && 'an apostrophe',
    /^[^"'(`$]*\S\s+\S[^"'`]*$/.test(text) && 'spaces',
  ] as const;
  return kinds.flatMap((holds) => (holds === false ? [] : found(holds)));
}

export function evidenceInProducer(context: CheckContext, { call: { task }, result }: ResultSource): Evidence[] {
  if (task.definition === undefined || task.definedIn === undefined) return [];
  const facts = factsOfTask(context, { task: task.definition, holder: task.definedIn });
  const content = facts.resultsFedBy(MAY_BE_QUOTED, result.name).find(({ name }) => name === result.name);
  if (content === undefined) return [];
  const { writer, outputs } = content;
  const output = outputs.find(({ quoted }) => quoted !== undefined);
  const holds = output?.quoted ?? (JSON_WITH_STRINGS.test(writer.output) ? 'JSON' : undefined);
  const place = placeOfSite((output?.command ?? writer).site);
  return holds === undefined ? [] : [{ holds, place, label: `${quote(task.name)} makes it of ${holds} here` }];
}

/** Each command that `evidenceInUse` knows matches this. */
const MAY_SHOW_USE =
  /\bjq\b|\bgit\b.*\b(?:commit|tag)\b|\b(?:gh|glab)\b.* (?:--(?:title|body|notes|description|message)|-[tbm])\b|json\.loads|JSON\.parse/;

/** The same for the reference that such a command uses: it gets there as a whole word, from one of these places. */
const MAY_PASS_WHOLE =
  /(?:=|^[ \t]*|(?:loads|parse)\(\s*|\b(?:echo|printf)(?: +-\w+)* +|<<< *|--argjson \S+ +| -(?:[a-z]*[mtb]|-\w+e|-body|-notes|-description) +)["']?\$\((?:params|inputs|tasks)[^()\s]*\)["']?(?![^\s;)|&>])/m;

export const PASTED = /\$\((?:params|inputs|tasks)/;

/** A glance at whether `evidenceInUse` can find anything in a script. */
export function mayShowUse(script: ScalarNode): boolean {
  const lines = commandLinesOf(script);
  return (
    MAY_SHOW_USE.test(lines) &&
    linesReached(lines, { source: MAY_PASS_WHOLE, asArgument: PASTED }).some((line) => MAY_SHOW_USE.test(line))
  );
}

function whatItTakes({ name, args, input }: SeenCommand, value: string): Evidence['holds'] | undefined {
  if (name === 'jq') {
    const readsJson =
      input.trim() === value && !args.some((arg) => /^(?:-[a-zA-Z]*[Rn]|--(?:raw|null)-input)/.test(arg));
    return readsJson || args.some((arg, at) => arg === value && args[at - 2] === '--argjson') ? 'JSON' : undefined;
  }
  const isCommit = name === 'git' && /^(?:commit|tag)$/.test(subcommandIn(name, args)[0] ?? '');
  if (!isCommit && name !== 'gh' && name !== 'glab') return undefined;
  // A value within a longer message is more often a version or a name.
  const option = isCommit ? /^(?:-[a-z]*m|--message)$/ : /^(?:-[tbm]|--(?:title|body|notes|description|message))$/;
  return optionsIn(args, option).includes(value) ? 'free text' : undefined;
}

export function evidenceInUse(commands: readonly SeenCommand[], { value }: Paste): Evidence[] {
  return commands.flatMap((command) => {
    const holds = whatItTakes(command, value);
    return holds === undefined ? [] : { holds, place: placeOfSite(command.site), label: `it is used as ${holds} here` };
  });
}

/** Outside quotes, a value's spaces and quotes are often meant to make several arguments, or a whole command. */
export function breaks({ holds }: Evidence, { quoting, role }: Paste): boolean {
  if (quoting === 'document' || (quoting === 'none' && role === 'program')) return false;
  if (holds === 'free text') return true;
  if (quoting === 'single') return holds === 'an apostrophe';
  if (quoting === 'double') return holds === 'JSON' || holds === 'double quotes';
  return holds === 'JSON' || (holds === 'spaces' && role === 'assignment');
}
