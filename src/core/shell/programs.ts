/** Runs commands that are neither functions nor builtins. A few are modelled exactly; see also known-programs.ts. */
import { splitOnTest, splitOnTextTest, withKnownValues } from './conditions.ts';
import { type Context, giveUpIfLeadsToResult } from './context.ts';
import { FILE_WRITERS, fillsEveryLine, isReliable, LISTERS, ORDINARY, outputOf, READERS } from './known-programs.ts';
import { UnfollowableError } from './limits.ts';
import { appendToResult, forgetStdout, markNewlineNeeded, openOtherFile, openResult, print } from './output.ts';
import { isDiscarded, isStdout } from './redirects.ts';
import { leadsToResult, namesAnyResult } from './result-path.ts';
import {
  afterPossibleUnseenWrite,
  asSpeculative,
  MAYBE_WRITTEN,
  type Site,
  type State,
  withStatus,
  stateWith,
} from './state.ts';
import { endingOf, hasAnonymousPart, isConstant, PROGRAM_LINES, PROGRAM_OUTPUT, UNKNOWNS, UNTRACKED } from './text.ts';
import { ARGUMENTS } from './variables.ts';

interface Call {
  readonly name: string;
  readonly args: readonly string[];
  readonly site: Site;
}

function tee({ args, site }: Call, state: State, context: Context): State[] | undefined {
  const { stdin, pass } = context;
  const options = args.filter((arg) => arg.startsWith('-'));
  if (options.some((option) => !/^(?:-[ai]+|--append)$/.test(option))) return undefined;
  const isAppending = options.some((option) => option.includes('a'));
  const files = args.filter((arg) => !arg.startsWith('-') && !isDiscarded(arg));
  const others = files.filter((file) => file !== pass.resultPath);
  if (files.length - others.length > 1) throw new UnfollowableError();
  let after = state;
  if (files.includes(pass.resultPath))
    after = appendToResult(openResult(after, isAppending, site, context), stdin, context);
  if (others.length > 0) giveUpIfLeadsToResult(stdin.text, context);
  if (others.length > 0 || context.stdout === 'pipe' || files.length === 0) markNewlineNeeded(stdin, context);
  for (const file of others) after = openOtherFile(after, file, context);
  if (context.stdout !== 'log') after = print(after, stdin, context);
  if (others.some(isStdout)) after = forgetStdout(after, site, context);
  return [withStatus(after, others.length > 0 ? 'any' : 0)];
}

function touch({ args, site }: Call, state: State, context: Context): State[] | undefined {
  const { resultPath } = context.pass;
  if (!args.includes(resultPath) || args.some((arg) => arg.startsWith('-'))) return undefined;
  const others = args.filter((arg) => arg !== resultPath);
  const after = others.reduce(
    (each, file) => openOtherFile(each, file, context),
    openResult(state, true, site, context),
  );
  return [withStatus(after, others.every((file) => namesAnyResult(file)) ? 0 : 'any')];
}

function copy({ args, site }: Call, state: State, context: Context): State[] | undefined {
  const [source, target, ...more] = args.filter((arg) => !/^-[fvp]+$/.test(arg));
  if (source === undefined || source.startsWith('-') || target !== context.pass.resultPath || more.length > 0)
    return undefined;
  giveUpIfLeadsToResult(source, context);
  const copied = appendToResult(openResult(state, false, site, context), { text: PROGRAM_OUTPUT, site }, context);
  const failed = withStatus(state, 'failed');
  // If the script does not check for a failure, its author thinks it impossible, so that path is speculative.
  return [withStatus(copied, 0), context.onFailure === 'tested' || state.errexit ? failed : asSpeculative(failed)];
}

function deleteCharacters({ args, site }: Call, state: State, context: Context): State[] | undefined {
  const [option, set = '', ...more] = args;
  const characters = set
    .replace('[:space:]', ' \t\n\r\v\f')
    .replaceAll('\\n', '\n')
    .replaceAll('\\r', '\r')
    .replaceAll('\\t', '\t');
  if (option !== '-d' || more.length > 0 || !/^[\s"']+$/.test(characters)) return undefined;
  const input = withKnownValues(context.stdin.text, state, context.pass.symbols);
  giveUpIfLeadsToResult(input, context);
  const text = input
    .replace(/[\s"']/g, (character) => (characters.includes(character) ? '' : character))
    .replace(UNKNOWNS, (unknown) =>
      unknown === UNTRACKED || (unknown === PROGRAM_LINES && !characters.includes('\n')) ? unknown : PROGRAM_OUTPUT,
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

/** Runs, in the current shell, code that is not in the script: a sourced file, an `eval`, or a function from either. */
export function runUnseenCode(state: State, context: Context): State {
  const variables = new Map<string, string>();
  for (const [name, value] of state.variables) {
    giveUpIfLeadsToResult(value, context);
    variables.set(name, name === ARGUMENTS || namesAnyResult(value) ? value : UNTRACKED);
  }
  context.shell.hasSourced = true;
  return stateWith(afterPossibleUnseenWrite(state), { variables, status: 'any' });
}

function afterUnknownProgram({ name }: Call, state: State, context: Context): State {
  const { shell, pass } = context;
  // A command that comes from a param can be any script, and Tekton fills in result paths after params.
  if (!isConstant(name) && !name.includes('/'))
    return stateWith(runUnseenCode(state, context), { file: MAYBE_WRITTEN });
  // A sourced function may well exit, as `die` does.
  if (shell.hasSourced) return asSpeculative(runUnseenCode(state, context));
  const isGiven = [...shell.exported].some((variable) =>
    leadsToResult(state.variables.get(variable) ?? '', pass.resultPath),
  );
  if (!isGiven) return afterPossibleUnseenWrite(state);
  if (context.stdout !== 'log' || context.isResultOpen) throw new UnfollowableError();
  return stateWith(state, { file: MAYBE_WRITTEN });
}

function afterArguments({ name, args }: Call, state: State, context: Context): State {
  const { pass, stdout } = context;
  if (READERS.has(name) || (LISTERS.has(name) && stdout === 'log')) {
    if (args.some((arg) => leadsToResult(arg, pass.resultPath))) {
      pass.isReadBack ||= name !== 'cat' || (stdout !== 'log' && stdout !== 'value');
      if (stdout !== 'log')
        for (const arg of args)
          if (arg !== pass.resultPath || args.includes('--arg')) giveUpIfLeadsToResult(arg, context);
    }
    return state;
  }
  if (name === 'dirname' && args.some(namesAnyResult)) throw new UnfollowableError();
  return args.reduce((each, arg, at) => {
    giveUpIfLeadsToResult(arg, context);
    const isWritten = FILE_WRITERS.has(name)
      ? !arg.startsWith('-')
      : /^(?:-\w*[oO]|--out\S*)$/.test(args[at - 1] ?? '');
    return isWritten ? openOtherFile(each, arg, context) : each;
  }, state);
}

function printed({ name, args }: Call, context: Context): string {
  const { stdin, pass } = context;
  const text = outputOf(name, args, stdin.text);
  if (endingOf(text) !== '' && !fillsEveryLine(name, args)) pass.printsBlankLine = true;
  // Output that depends on text chosen by the script cannot be assumed to take any value.
  const isDependent =
    name === 'seq' ||
    stdin.text.includes(UNTRACKED) ||
    isConstant(stdin.text) ||
    args.some((arg) => arg === pass.resultPath || pass.writtenFiles.has(arg));
  if (name === 'mktemp') return args.every((arg) => arg === '-d') ? `/tmp/${UNTRACKED}\n` : text;
  return isDependent ? UNTRACKED + text : text;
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
  const { stdin, pass } = context;
  const modelled = MODELLED.get(call.name)?.(call, state, context);
  if (modelled) return modelled;
  giveUpIfLeadsToResult(command, context);
  giveUpIfLeadsToResult(stdin.text, context);
  let after = afterArguments(call, state, context);
  if (!isOrdinary(call)) after = afterUnknownProgram(call, after, context);
  if (context.stdout !== 'log') after = print(after, { text: printed(call, context), site }, context);
  if (isReliable(call.name, args)) return [withStatus(after, 0)];
  if (killsShell(call, context)) return [asSpeculative(withStatus(after, 'any'))];
  if (context.onFailure !== 'tested') {
    // Reading an unwritten result succeeds only if a write was missed, so that path is speculative.
    const readsNothing = after.file.presence === 'absent' && args.includes(pass.resultPath);
    return readsNothing
      ? [withStatus(after, 'failed'), asSpeculative(withStatus(after, 0))]
      : [withStatus(after, 'any')];
  }
  const question = [command, ...args, stdin.text].join(' ');
  const dependsOnEarlierWrites = args.some((arg) => arg === pass.resultPath || pass.writtenFiles.has(arg));
  const answers =
    call.name.endsWith('grep') && !hasAnonymousPart(stdin.text)
      ? splitOnTextTest(after, question, pass.symbols)
      : splitOnTest(after, question, question, dependsOnEarlierWrites && !FILE_WRITERS.has(call.name));
  return answers.map((each) => (each.status === 0 ? each : withStatus(each, 'failed')));
}
