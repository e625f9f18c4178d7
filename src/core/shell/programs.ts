/** Commands that are neither functions nor built into the shell. */
import { guess, guessAbout, settled } from './conditions.ts';
import { type Context, letGo } from './context.ts';
import { FILE_WRITERS, isReliable, LISTERS, ORDINARY, outputOf, READERS } from './known-programs.ts';
import { Unfollowable } from './limits.ts';
import { appendToResult, blurStdout, keepNewline, openOtherFile, openResult, print } from './output.ts';
import { isDiscarded, isStdout } from './redirects.ts';
import { namesAnyResult, reaches } from './result-path.ts';
import { doubted, exposed, MAYBE_WRITTEN, type Site, type State, withStatus } from './state.ts';
import { BLUR, hasAnonymousPart, isConstant, LINES, OUTPUT, UNKNOWNS } from './text.ts';
import { ARGUMENTS } from './variables.ts';

interface Call {
  readonly name: string;
  readonly args: readonly string[];
  readonly site: Site;
}

function tee({ args, site }: Call, state: State, context: Context): State[] | undefined {
  const { stdin, inquiry } = context;
  const options = args.filter((arg) => arg.startsWith('-'));
  if (options.some((option) => !/^(?:-[ai]+|--append)$/.test(option))) return undefined;
  const isAppending = options.some((option) => option.includes('a'));
  const files = args.filter((arg) => !arg.startsWith('-') && !isDiscarded(arg));
  const others = files.filter((file) => file !== inquiry.path);
  if (files.length - others.length > 1) throw new Unfollowable();
  let after = state;
  if (files.includes(inquiry.path))
    after = appendToResult(openResult(after, isAppending, site, context), stdin, context);
  if (others.length > 0) letGo(stdin.text, context);
  if (others.length > 0 || context.stdout === 'pipe' || files.length === 0) keepNewline(stdin, context);
  for (const file of others) after = openOtherFile(after, file, context);
  if (context.stdout !== 'log') after = print(after, stdin, context);
  if (others.some(isStdout)) after = blurStdout(after, site, context);
  return [withStatus(after, others.length > 0 ? 'any' : 0)];
}

function touch({ args, site }: Call, state: State, context: Context): State[] | undefined {
  const { path } = context.inquiry;
  if (!args.includes(path) || args.some((arg) => arg.startsWith('-'))) return undefined;
  const others = args.filter((arg) => arg !== path);
  const after = others.reduce(
    (each, file) => openOtherFile(each, file, context),
    openResult(state, true, site, context),
  );
  return [withStatus(after, others.every((file) => namesAnyResult(file)) ? 0 : 'any')];
}

function copy({ args, site }: Call, state: State, context: Context): State[] | undefined {
  const [source, target, ...more] = args.filter((arg) => !/^-[fvp]+$/.test(arg));
  if (source === undefined || source.startsWith('-') || target !== context.inquiry.path || more.length > 0)
    return undefined;
  letGo(source, context);
  const copied = appendToResult(openResult(state, false, site, context), { text: OUTPUT, site }, context);
  const failed = withStatus(state, 'failed');
  // A failure that the script does not look at is one that its author thinks impossible.
  return [withStatus(copied, 0), context.failure === 'tested' || state.errexit ? failed : doubted(failed)];
}

function deleteCharacters({ args, site }: Call, state: State, context: Context): State[] | undefined {
  const [option, set = '', ...more] = args;
  const characters = set
    .replace('[:space:]', ' \t\n\r\v\f')
    .replaceAll('\\n', '\n')
    .replaceAll('\\r', '\r')
    .replaceAll('\\t', '\t');
  if (option !== '-d' || more.length > 0 || !/^[\s"']+$/.test(characters)) return undefined;
  const input = settled(context.stdin.text, state, context.inquiry.symbols);
  letGo(input, context);
  const text = input
    .replace(/[\s"']/g, (character) => (characters.includes(character) ? '' : character))
    .replace(UNKNOWNS, (unknown) =>
      unknown === BLUR || (unknown === LINES && !characters.includes('\n')) ? unknown : OUTPUT,
    );
  return [withStatus(print(state, { text, site }, context), 0)];
}

function cat({ args }: Call, state: State, context: Context): State[] | undefined {
  if (args.length > 1 || (args.length === 1 && args[0] !== '-')) return undefined;
  return [withStatus(print(state, context.stdin, context), 0)];
}

const MODELLED = new Map([
  ['tee', tee],
  ['touch', touch],
  ['cp', copy],
  ['mv', copy],
  ['tr', deleteCharacters],
  ['cat', cat],
]);

function isOrdinary({ name, args }: Call): boolean {
  if (name === 'awk' || name === 'jq' || name === 'yq')
    return !args.some((arg) => /system|ENVIRON|\benv\b|\$ENV/.test(arg));
  return ORDINARY.has(name) || READERS.has(name) || LISTERS.has(name) || FILE_WRITERS.has(name);
}

/** Runs code that cannot be seen in this very shell: a sourced file, an `eval`, or a function from either. */
export function runUnseenCode(state: State, context: Context): State {
  const variables = new Map<string, string>();
  for (const [name, value] of state.variables) {
    letGo(value, context);
    variables.set(name, name === ARGUMENTS || namesAnyResult(value) ? value : BLUR);
  }
  context.shell.hasSourced = true;
  return { ...exposed(state), variables, status: 'any' };
}

function afterForeignProgram({ name }: Call, state: State, context: Context): State {
  const { shell, inquiry } = context;
  // A command that comes from a param can be any script, and Tekton fills in result paths after params.
  if (!isConstant(name) && !name.includes('/')) return { ...runUnseenCode(state, context), file: MAYBE_WRITTEN };
  // A sourced function may well exit, as `die` does.
  if (shell.hasSourced) return doubted(runUnseenCode(state, context));
  const isGiven = [...shell.exported].some((variable) => reaches(state.variables.get(variable) ?? '', inquiry.path));
  if (!isGiven) return exposed(state);
  if (context.stdout !== 'log' || context.isOpen) throw new Unfollowable();
  return { ...state, file: MAYBE_WRITTEN };
}

function afterArguments({ name, args }: Call, state: State, context: Context): State {
  const { inquiry, stdout } = context;
  if (READERS.has(name) || (LISTERS.has(name) && stdout === 'log')) {
    if (args.some((arg) => reaches(arg, inquiry.path))) {
      inquiry.isReadBack ||= name !== 'cat' || (stdout !== 'log' && stdout !== 'value');
      if (stdout !== 'log')
        for (const arg of args) if (arg !== inquiry.path || args.includes('--arg')) letGo(arg, context);
    }
    return state;
  }
  if (name === 'dirname' && args.some(namesAnyResult)) throw new Unfollowable();
  return args.reduce((each, arg, at) => {
    letGo(arg, context);
    const isWritten = FILE_WRITERS.has(name)
      ? !arg.startsWith('-')
      : /^(?:-\w*[oO]|--out\S*)$/.test(args[at - 1] ?? '');
    return isWritten ? openOtherFile(each, arg, context) : each;
  }, state);
}

function printed({ name, args }: Call, context: Context): string {
  const { stdin, inquiry } = context;
  const text = outputOf(name, args, stdin.text);
  // What is made of something that the script chose is not free to be anything.
  const isDependent =
    name === 'seq' ||
    stdin.text.includes(BLUR) ||
    isConstant(stdin.text) ||
    args.some((arg) => arg === inquiry.path || inquiry.writtenFiles.has(arg));
  if (name === 'mktemp') return args.every((arg) => arg === '-d') ? `/tmp/${BLUR}\n` : text;
  return isDependent ? BLUR + text : text;
}

/** A `kill` that may be aimed at the script's own shell. */
function killsShell({ name, args }: Call, { shell }: Context): boolean {
  if (name !== 'kill' || args[0] === '-0') return false;
  const target = args.at(-1) ?? '';
  return /^(?:0|-?1)$/.test(target) || (!isConstant(target) && /\$\{?(?:\$|BASHPID|PPID)/.test(shell.scalar.text));
}

export function runProgram(
  command: string,
  args: readonly string[],
  site: Site,
  state: State,
  context: Context,
): State[] {
  const call = { name: command.replace(/^(?:\/usr)?(?:\/local)?\/bin\//, ''), args, site };
  const { stdin, inquiry } = context;
  const modelled = MODELLED.get(call.name)?.(call, state, context);
  if (modelled) return modelled;
  letGo(command, context);
  letGo(stdin.text, context);
  let after = afterArguments(call, state, context);
  if (!isOrdinary(call)) after = afterForeignProgram(call, after, context);
  if (context.stdout !== 'log') after = print(after, { text: printed(call, context), site }, context);
  if (isReliable(call.name, args)) return [withStatus(after, 0)];
  if (killsShell(call, context)) return [doubted(withStatus(after, 'any'))];
  if (context.failure !== 'tested') {
    // Reading the result succeeds only if something unseen has written it.
    const readsNothing = after.file.presence === 'absent' && args.includes(inquiry.path);
    return readsNothing ? [withStatus(after, 'failed'), doubted(withStatus(after, 0))] : [withStatus(after, 'any')];
  }
  const question = [command, ...args, stdin.text].join(' ');
  const dependsOnPath = args.some((arg) => arg === inquiry.path || inquiry.writtenFiles.has(arg));
  const answers =
    call.name.endsWith('grep') && !hasAnonymousPart(stdin.text)
      ? guessAbout(after, question, inquiry.symbols)
      : guess(after, question, question, dependsOnPath && !FILE_WRITERS.has(call.name));
  return answers.map((each) => (each.status === 0 ? each : withStatus(each, 'failed')));
}
