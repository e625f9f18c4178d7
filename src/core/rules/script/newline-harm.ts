/** The harm that a value does in a step if it ends in a newline. `marked` stands for that value, with its newline. */
import { isConstant } from '../../shell/text.ts';
import { bodiesSentBy } from '../../steps/programs/copy-tools.ts';
import { type Paste, placeOfSite, type SeenCommand } from '../../steps/seen-command.ts';
import type { Span } from '../../text/span.ts';

export interface Harm {
  /** What the reader then gets, as in "gets a newline in …". */
  readonly within: string;
  readonly place: Span;
  /** The program that gets it may well trim it. */
  readonly mayBeTrimmed?: boolean;
}

const TAKES_TEXT = /^(?:|echo|printf|jq|yq|sed|awk|grep|tr|case|export|local|declare|readonly|set|expr|:)$/;
const TAKES_NAMES =
  /^(?:git|crane|skopeo|oras|cosign|buildah|docker|podman|executor|curl|wget|kubectl|oc|helm|tkn|gh|cd|cp|mv|mkdir|cat|tar)$/;
const TEXT_OPTION = /^(?:-[md]|--(?:message|body|text|notes|description|data.*|json))$/;

/** Whether it stands after an odd number of double quotes. */
function isWithinString(text: string, marked: string): boolean {
  const at = text.indexOf(marked);
  return at !== -1 && text.slice(0, at).replaceAll('\\"', '').split('"').length % 2 === 0;
}

/** The places where it is part of a text that has a syntax of its own. */
function placeInText(command: SeenCommand, marked: string): string | undefined {
  const { name, args, input, outputFiles, isLogged } = command;
  if (outputFiles.some((path) => path.includes(marked))) return "a file's name";
  if (name === 'sed' && args.some((arg) => /^[^\n]*?\bs[/|#,@!%~:;]/.test(arg) && arg.includes(marked)))
    return 'a substitution of sed, which fails on it';
  if (name === 'yq' && args.some((arg) => isWithinString(arg, marked))) return 'a string of its yq expression';
  if (bodiesSentBy(command).some((body) => /^\s*[{[]/.test(body) && isWithinString(body, marked)))
    return 'a string of JSON, which is not valid then';
  const isKept = name === 'cat' ? !isLogged : name === 'kubectl' || name === 'oc';
  const cutsWord = input.split(marked).some((after, at) => at > 0 && /^[\w./:@"-]/.test(after));
  return isKept && cutsWord ? 'the middle of a word' : undefined;
}

export function harmInCommand(command: SeenCommand, marked: string): Harm | undefined {
  const { name, args, isLogged, site } = command;
  const within = placeInText(command, marked);
  if (within !== undefined) return { within, place: placeOfSite(site) };
  const at = args.findIndex((arg) => arg.includes(marked));
  if (at === -1) return undefined;
  const [word = '', place] = [args[at], placeOfSite(site)];
  if (name === 'test') {
    const isCompared =
      args.some((arg) => /^[!=]?=$/.test(arg)) && args.some((arg) => /^\w/.test(arg) && isConstant(arg));
    return isCompared ? { within: 'a value that it compares exactly', place } : undefined;
  }
  const isOneWord = !/\s/.test(word.replaceAll(marked, ''));
  const isInMiddle = isOneWord && !word.endsWith(marked);
  if (TAKES_TEXT.test(name))
    return isInMiddle && !isLogged && /^(?:echo|printf)$/.test(name)
      ? { within: 'the middle of a word', place }
      : undefined;
  // A key or a certificate is meant to end in a newline.
  if (/\.(?:pub|pem|crt|key)=/.test(word)) return undefined;
  if (!isOneWord || TEXT_OPTION.test(args[at - 1] ?? '') || TEXT_OPTION.test(word.split('=')[0] ?? ''))
    return undefined;
  const isAlone = word.replace(/^[\w-]+=/, '') === marked;
  return {
    within: isConstant(name) ? `an argument of ${name}` : 'an argument',
    place,
    mayBeTrimmed: isAlone && !TAKES_NAMES.test(name),
  };
}

/** Outside quotes, the newline ends the command, and the rest of the line becomes one of its own. */
export function harmInPaste({ quoting, value, site }: Paste, marked: string): Harm | undefined {
  if (quoting !== 'none' || !value.includes(marked)) return undefined;
  const isCut = !value.endsWith(marked) || /^[ \t]*[^\s#)]/.test(site.scalar.text.slice(site.end));
  // Within the brackets of an array, a newline is a space like any other.
  const isInArray = /=\((?:[^()]|\([^()]*\))*$/.test(site.scalar.text.slice(Math.max(0, site.pos - 500), site.pos));
  return isCut && !isInArray
    ? { within: 'a line of its script, which ends the command there', place: placeOfSite(site) }
    : undefined;
}
