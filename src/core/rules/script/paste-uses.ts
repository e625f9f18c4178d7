/** What a script's use of a pasted value shows about that value. */
import { commandLinesOf } from '../../steps/glance/command-lines.ts';
import { linesReached } from '../../steps/glance/reached-lines.ts';
import { optionsIn, subcommandIn } from '../../steps/programs/arguments.ts';
import { bodiesSentBy } from '../../steps/programs/copy-tools.ts';
import { type Paste, placeOfSite, type SeenCommand } from '../../steps/seen-command.ts';
import type { ScalarNode } from '../../yaml/nodes.ts';
import type { Evidence } from './paste-evidence.ts';

export const PASTED = /\$\((?:params|inputs|tasks)/;

/** How the names end of references that hold words for people, and of those that hold one word or a number. */
const PROSE =
  /\$\((?:params|inputs|tasks)[^()\s]*(?:message|msg|title|body|comment|description|summary|text|notes|subject)(?<!context)["'\]]*\)/i;
const TOKEN = /(?:version|tag|sha|commit|revision|branch|number|count|id|url|name|image)["'\]]*\)$/i;

/** Each command that `evidenceInUse` knows matches one of these. */
const MAY_TAKE_MESSAGE =
  /\bgit\b.*\b(?:commit|tag)\b|\b(?:gh|glab)\b.* (?:--(?:title|body|notes|description|message)|-[tbm])\b|\bcurl\b.* (?:-\w*d|--data|--json)/;
const MAY_TAKE_WHOLE = new RegExp(String.raw`${MAY_TAKE_MESSAGE.source}|\bjq\b| patch |(?:>|\btee ).*\.json\b`);

/** The same for a reference that such a command takes as a whole word: it gets there from one of these places. */
const MAY_PASS_WHOLE =
  /(?:=|^[ \t]*|\b(?:echo|printf(?: +["']?%s\S*)?)(?: +-\w+)* +|<<< *|--argjson \S+ +| -(?:[a-z]*[mtbdp]|-\w+e|-(?:body|notes|description|patch|json|data[\w-]*)) +)["']?\$\((?:params|inputs|tasks)[^()\s]*\)["']?(?![^\s;)|&>])/m;

/** A glance at whether a use can show anything in a script, of the shell or of another language. */
export function mayShowUse(script: ScalarNode): boolean {
  const lines = commandLinesOf(script);
  if (/json\.loads|JSON\.parse/.test(lines) || (PROSE.test(lines) && MAY_TAKE_MESSAGE.test(lines))) return true;
  return (
    MAY_TAKE_WHOLE.test(lines) &&
    linesReached(lines, { source: MAY_PASS_WHOLE, asArgument: PASTED }).some((line) => MAY_TAKE_WHOLE.test(line))
  );
}

function takesAsJson(command: SeenCommand, { value, quoting, reference }: Paste): boolean {
  const { name, args, input, output, outputFiles } = command;
  if (name === 'jq' && !/(?:number|count)\W*$/i.test(reference.text)) {
    // A number or a switch is JSON too, and nothing else would have got there without quotes.
    const isScalar = quoting === 'none' || TOKEN.test(reference.text);
    if (!isScalar && args.some((arg, at) => arg === value && args[at - 2] === '--argjson')) return true;
    return input.trim() === value && !args.some((arg) => /^(?:-[a-zA-Z]*[Rn]|--(?:raw|null)-input)/.test(arg));
  }
  if (name === 'kubectl' || name === 'oc')
    return args.includes('patch') && optionsIn(args, /^(?:-p|--patch)$/).includes(value);
  if (name === 'curl')
    return bodiesSentBy(command).includes(value) && args.some((arg) => /^--json$|^content-type:.*json/i.test(arg));
  const files = name === 'tee' ? args : outputFiles;
  return output.trim() === value && files.some((path) => path.endsWith('.json'));
}

function takesAsMessage({ name, args }: SeenCommand, { value, reference }: Paste): boolean {
  const isCommit = name === 'git' && /^(?:commit|tag)$/.test(subcommandIn(name, args)[0] ?? '');
  if (!isCommit && name !== 'gh' && name !== 'glab') return false;
  const option = isCommit ? /^(?:-[a-z]*m|--message)$/ : /^(?:-[tbm]|--(?:title|body|notes|description|message))$/;
  const messages = optionsIn(args, option);
  // Within a longer message, a value is more often a version or a name.
  if (PROSE.test(reference.text)) return messages.some((message) => message.includes(value));
  // One that also names the tag or the release is a single word.
  const isAlsoName = args.some((arg, at) => arg === value && !option.test(args[at - 1] ?? ''));
  return messages.includes(value) && !isAlsoName && !TOKEN.test(reference.text);
}

function sendsAsMessage(command: SeenCommand, { value, reference }: Paste): boolean {
  return (
    PROSE.test(reference.text) && bodiesSentBy(command).some((body) => /^\s*\{\s*"/.test(body) && body.includes(value))
  );
}

export function evidenceInUse(commands: readonly SeenCommand[], paste: Paste): Evidence[] {
  return commands.flatMap((command): Evidence[] => {
    const usedAs = (holds: Evidence['holds'], needsEscaping = false): Evidence[] => [
      { holds, needsEscaping, place: placeOfSite(command.site), label: `it is used as ${holds} here` },
    ];
    if (takesAsJson(command, paste)) return usedAs('JSON');
    if (takesAsMessage(command, paste)) return usedAs('free text');
    return sendsAsMessage(command, paste) ? usedAs('free text', true) : [];
  });
}

/** In Python or JavaScript: the string is parsed as JSON, where it stands or through the variable that it is given to. */
export function evidenceInOtherLanguage({ site }: Paste): Evidence[] {
  const { text } = site.scalar;
  const before = text.slice(Math.max(0, site.pos - 60), site.pos);
  const variable = /(\w+) *= *["']$/.exec(before)?.[1];
  const isParsed =
    variable === undefined
      ? /(?:json\.loads|JSON\.parse)\(\s*["']$/.test(before)
      : ['json.loads', 'JSON.parse'].some((parser) => text.includes(`${parser}(${variable})`));
  return isParsed ? [{ holds: 'JSON', place: placeOfSite(site), label: '' }] : [];
}
