/** What is assumed about the behaviour of common programs. */
import { endingOf, isConstant, PROGRAM_LINES, PROGRAM_OUTPUT } from './text.ts';

function setOf(names: string): ReadonlySet<string> {
  return new Set(names.split(/\s+/));
}

/** They change no file that they are given, and print no file's name in a form that a script would use. */
export const READERS = setOf('cat head tail cut grep egrep fgrep wc jq cmp diff base64 od rev chmod');

/** They print the file names that they are given, so they pass on the result's path unless they print to the log. */
export const LISTERS = setOf('ls stat du file md5sum sha1sum sha256sum sha512sum');

/** Any of their arguments may be a file that they change. */
export const FILE_WRITERS = setOf('cp mv ln rm install rsync touch tee truncate mkdir');

/** They run no code of the Task's author, and find no file by themselves or through a variable of the Task's. */
export const ORDINARY = setOf(`awk basename cd chown comm curl date df dirname expr fold getent gh git gunzip gzip
  hostname id kubectl mktemp nproc oc openssl oras paste popd pushd pwd readlink realpath rmdir sed seq shopt skopeo sleep sort
  tac tar tr type ulimit umask uname uniq unzip uuidgen wait wget which whoami yq`);

const PRINTS_A_LINE = setOf('date hostname mktemp nproc pwd uname uuidgen whoami');
const PRINTS_A_SUMMARY = setOf('wc md5sum sha1sum sha256sum sha512sum');
const PRINTS_LINES = setOf(
  'basename cut date dirname expr grep egrep fgrep id ls readlink realpath seq sort uniq which',
);
/** Options that drop the newline or put a NUL in its place, for one of the programs above or another. */
const NO_NEWLINE = /^(?:-[a-zA-Z]*[zZ0]|--(?:zero|null|no-newline))/;

/** Whether the program never fails, except through a mistake that would show in every run. */
export function isReliable(name: string, args: readonly string[]): boolean {
  if (name === 'date') return args.every((arg) => /^(?:\+|-u$|--utc$|-I|--iso|--rfc)/.test(arg));
  return PRINTS_A_LINE.has(name) || /^(?:sleep|tr|umask)$/.test(name);
}

function gitPrintsLines(all: readonly string[]): boolean {
  const [subcommand = '', ...args] = all[0] === '-C' ? all.slice(2) : all;
  // `format:` puts newlines between commits, and every other format puts one after each.
  if (subcommand === 'log')
    return !args.some((arg) => /=format:/.test(arg) || !isConstant(arg.replace(/^[^-].*/s, '')));
  return /^(?:rev-parse|rev-list|describe|symbolic-ref)$/.test(subcommand) || args[0] === '--show-current';
}

function printsLines(name: string, args: readonly string[]): boolean {
  if (name === 'jq') return !args.some((arg) => /^(?:-[a-zA-Z]*j|--join-output|--raw-output0)/.test(arg));
  if (name === 'yq') return !args.some((arg) => /^(?:-[a-zA-Z]*[ji]|--(?:join|nul)-output|--in-?place)/.test(arg));
  if (name === 'awk') return args.some((arg) => /\bprint\b/.test(arg)) && !args.some((arg) => /printf|ORS/.test(arg));
  if (name === 'git') return gitPrintsLines(args);
  if (name === 'crane') return args[0] === 'digest';
  if (name === 'skopeo') return args[0] === 'inspect' && !args.includes('--raw');
  if (name === 'node') return args[0] === '-p' || args[0] === '--print';
  if (name === 'openssl') return args[0] === 'rand' && args.some((arg) => arg === '-hex' || arg === '-base64');
  if (/^python3?$/.test(name))
    return args[0] === '-c' && /\bprint\((?!.*end=)/.test(args[1] ?? '') && !/write/.test(args[1] ?? '');
  if (name === 'base64') return args.length === 0;
  if (name === 'readlink' && args.some((arg) => /^-\w*n/.test(arg))) return false;
  if (name.endsWith('grep') && args.some((arg) => /^-\w*q/.test(arg))) return false;
  return PRINTS_LINES.has(name);
}

/** Whether every line that the program prints has something on it. JSON has no blank lines, and raw output can. */
export function fillsEveryLine(name: string, args: readonly string[]): boolean {
  if (name === 'jq') return !args.some((arg) => /^(?:-[a-zA-Z]*r|--raw-output)/.test(arg));
  if (name === 'git' && args.includes('log')) return false;
  return (
    PRINTS_A_LINE.has(name) ||
    PRINTS_A_SUMMARY.has(name) ||
    /^(?:git|id|ls|seq|which|realpath|crane|openssl)$/.test(name)
  );
}

/** Matches the source text of a command that always prints something when it succeeds. */
export const PRINTS_OR_FAILS =
  /^(?:[ef]?grep|which|command -v|git (?:rev-parse|describe)|jq (?:-\w+ )*-\w*e\w*|date|mktemp|pwd|hostname|uname)(?:\s|$)/;

const SUBSTITUTIONS = /^(?:\s*s([/|#,:@!%~_])(?:(?:(?!\1)[^\\\n]|\\.)*\1){2}[gpI\d]*\s*(?:;|$))+$/;

/** What a filter prints when it is given whole lines, if that is whole lines too. */
function filtered(name: string, args: readonly string[], input: string): string | undefined {
  const same = endingOf(input) === '\n' ? `${PROGRAM_OUTPUT}\n` : PROGRAM_LINES;
  if (name === 'head' || name === 'tail') return /^(?:-n ?\d+|-\d+)?$/.test(args.join(' ')) ? PROGRAM_LINES : undefined;
  if (name === 'tr') {
    // Only the first set is changed, and no range of printable characters holds a newline.
    const [set = ''] = args.filter((arg) => !/^-[ds]+$/.test(arg));
    const isPrintable = /^[ -~]+$/.test(set) && !/^-\w|^--|\\|\[:(?:space|cntrl):\]/.test(set);
    return isPrintable && isConstant(args.join('')) ? same : undefined;
  }
  if (name !== 'sed') return undefined;
  const scripts = args.filter((arg) => !/^-[Ern]*e?$/.test(arg));
  if (scripts.length === 0 || !scripts.every((script) => SUBSTITUTIONS.test(script))) return undefined;
  return args.some((arg) => /^-\w*n/.test(arg)) ? PROGRAM_LINES : same;
}

/** What a program prints, as a partly known text that says at most whether it ends in a newline. */
export function outputOf(name: string, args: readonly string[], input: string): string {
  const lines = endingOf(input) === '' ? undefined : filtered(name, args, input);
  if (lines !== undefined) return lines;
  if (args.some((arg) => NO_NEWLINE.test(arg))) return PROGRAM_OUTPUT;
  if (PRINTS_A_LINE.has(name) && isReliable(name, args)) return `${PROGRAM_OUTPUT}\n`;
  if (PRINTS_A_SUMMARY.has(name))
    return args.every((arg) => arg.startsWith('-')) ? `${PROGRAM_OUTPUT}\n` : PROGRAM_LINES;
  return printsLines(name, args) ? PROGRAM_LINES : PROGRAM_OUTPUT;
}
