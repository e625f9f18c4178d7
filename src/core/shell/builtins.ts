/** The shell's builtins: those that change the shell's own state, and those that print and test. */
import type { Command } from 'unbash';
import { type Context, executionKeyOf, giveUpIfLeadsToResult, siteOf } from './context.ts';
import type { Field } from './field.ts';
import { UnfollowableError } from './limits.ts';
import { print } from './output.ts';
import { commandsOf, unbash } from './parse-shell.ts';
import { echoOutput, printfOutput } from './printing.ts';
import { runUnseenCode } from './programs.ts';
import { canAffectResult } from './signal-traps.ts';
import {
  asSpeculative,
  exited,
  MAYBE_WRITTEN,
  type State,
  type Status,
  withGap,
  withStatus,
  withVariable,
  stateWith,
} from './state.ts';
import { runTest } from './test-commands.ts';
import { firstSymbolIn, isConstant, UNTRACKED } from './text.ts';
import { afterArithmetic, argumentsOf, hiddenName, valueOf, withArguments } from './variables.ts';

interface Call {
  readonly name: string;
  readonly args: readonly Field[];
  readonly texts: readonly string[];
  readonly node: Command;
}

type Builtin = (call: Call, state: State, context: Context) => State[];

const NAME = /^[a-zA-Z_]\w*$/;
const HARMLESS_OPTIONS = /^(?:[xvEThB]|xtrace|verbose|errtrace|functrace|history|histexpand|H)$/;

function echo({ args, node }: Call, state: State, context: Context): State[] {
  const { isBash } = context.shell;
  const site = siteOf(node, context);
  const name = node.name?.text === 'echo' && !context.siteOverride ? siteOf(node.name, context) : undefined;
  const [only, ...more] = args;
  // In `sh`, an unknown text may hold escapes that `echo` reads and `printf '%s'` does not.
  const printsAsPrintf =
    only !== undefined &&
    more.length === 0 &&
    !only.maySplit &&
    !/^-|\\|\n$/.test(only.text) &&
    (isBash || isConstant(only.text));
  if (name && !printsAsPrintf) context.pass.neededNewlines.add(name);
  return [withStatus(print(state, { text: echoOutput(args, isBash), site, echo: name }, context), 0)];
}

function printf({ args, texts, node }: Call, state: State, context: Context): State[] {
  const variable = texts[0] === '-v' ? (texts[1] ?? '') : undefined;
  if (variable !== undefined && !NAME.test(variable)) throw new UnfollowableError();
  const rest = args.slice(variable === undefined ? 0 : 2);
  const { text, isSure } = printfOutput(rest[0]?.text === '--' ? rest.slice(1) : rest);
  const after =
    variable === undefined
      ? print(state, { text, site: siteOf(node, context) }, context)
      : withVariable(state, variable, text);
  return isSure ? [withStatus(after, 0)] : [withStatus(after, 0), asSpeculative(withStatus(after, 'failed'))];
}

function exitOrReturn({ name, texts: [code], node }: Call, state: State, context: Context): State[] {
  let status: Status | undefined;
  if (code === undefined) status = context.inTrap ? undefined : state.status;
  else if (/^\d{1,9}$/.test(code)) status = Number(code) % 256;
  else if (/^-\d$/.test(code) || (code === firstSymbolIn(code) && context.pass.symbols.traitsOf(code).isFailure))
    status = 'failed';
  // An unknown status is most often a failure's, so a path that ends well with it is speculative.
  const leaving = status === undefined ? asSpeculative(withStatus(state, 'any')) : withStatus(state, status);
  const site = siteOf(node, context);
  if (name === 'exit') {
    return [
      exited(
        context.isSubshell || context.inTrap ? leaving : withGap(leaving, site, 'exits here without writing it'),
        leaving.status,
      ),
    ];
  }
  if (context.callDepth === 0) throw new UnfollowableError();
  return [stateWith(leaving, { flow: 'return' })];
}

function breakOrContinue({ name, texts: [count = '1'] }: Call, state: State, context: Context): State[] {
  if (context.loopDepth === 0 || !/^[1-9]$/.test(count)) throw new UnfollowableError();
  const levels = Math.min(Number(count), context.loopDepth);
  return [stateWith(state, { flow: name === 'break' ? 'break' : 'continue', levels, status: 0 })];
}

/** Applies options as `set` and the shell's own command line give them, and returns the words that follow. */
export function withOptions(state: State, words: readonly string[]): { state: State; rest: readonly string[] } {
  let { errexit, pipefail, nounset } = state;
  let at = 0;
  while (/^[-+][a-zA-Z]+$/.test(words[at] ?? '')) {
    const word = words[at++] ?? '';
    for (const letter of word.slice(1)) {
      const option = letter === 'o' ? (words[at++] ?? '') : letter;
      const isOn = word.startsWith('-');
      if (option === 'e' || option === 'errexit') errexit = isOn;
      else if (option === 'u' || option === 'nounset') nounset = isOn;
      else if (option === 'pipefail') pipefail = isOn;
      else if (!HARMLESS_OPTIONS.test(option)) throw new UnfollowableError();
    }
  }
  return { state: stateWith(state, { errexit, pipefail, nounset }), rest: words.slice(at) };
}

function set({ args, texts }: Call, before: State, context: Context): State[] {
  const { state, rest } = withOptions(withStatus(before, 0), texts);
  if (args.length === 0 || (rest.length > 0 && rest[0] !== '--')) throw new UnfollowableError();
  return [rest.length === 0 ? state : withArguments(state, args.slice(args.length - rest.length + 1), context)];
}

function shift({ texts: [count = '1'] }: Call, state: State, context: Context): State[] {
  const all = argumentsOf(state);
  if (all === undefined) return [withStatus(state, 0), asSpeculative(withStatus(state, 'failed'))];
  if (!/^\d+$/.test(count) || Number(count) > all.length) throw new UnfollowableError();
  const rest = all.slice(Number(count)).map((text) => ({ text, maySplit: false }));
  return [withStatus(withArguments(state, rest, context), 0)];
}

function declare({ name: command, texts }: Call, before: State, context: Context): State[] {
  const options = texts.filter((text) => /^[-+]/.test(text)).join('');
  if (/[^-rxgaA]/.test(options) || texts.length === 0) throw new UnfollowableError();
  const isLocal = context.callDepth > 0 && !/^(?:export|readonly)$/.test(command) && !options.includes('g');
  let state = withStatus(before, 0);
  for (const text of texts.filter((each) => !each.startsWith('-'))) {
    const [, name, value] = /^([a-zA-Z_]\w*)(?:=([^]*))?$/.exec(text) ?? [];
    if (name === undefined) {
      giveUpIfLeadsToResult(text, context);
      state = runUnseenCode(state, context);
      continue;
    }
    if (command === 'export' || options.includes('x')) context.shell.exported.add(name);
    const hidden = hiddenName(name, context.callDepth);
    if (isLocal && !state.variables.has(hidden)) {
      const outer = valueOf(name, state, context);
      // In dash a `local` starts with the outer value, and in the others without one.
      if (!context.shell.isBash && value === undefined) giveUpIfLeadsToResult(outer, context);
      state = withVariable(withVariable(state, hidden, outer), name, context.shell.isBash ? '' : UNTRACKED);
    }
    if (value !== undefined) state = withVariable(state, name, value);
  }
  return [state];
}

function unset({ texts }: Call, state: State, { shell }: Context): State[] {
  const names = texts.filter((text) => text !== '-v');
  if (names.some((name) => !NAME.test(name.replace(/\[.*/, '')) || shell.functions.has(name)))
    throw new UnfollowableError();
  const emptied = names.reduce((each, name) => withVariable(each, name, name === 'IFS' ? UNTRACKED : ''), state);
  return [withStatus(emptied, 0)];
}

function read({ name, texts, node }: Call, state: State, context: Context): State[] {
  giveUpIfLeadsToResult(context.stdin.text, context);
  const names = texts.filter((text) => NAME.test(text));
  const after = names.reduce((each, variable) => withVariable(each, variable, UNTRACKED), state);
  const { whileRound, stdin, pass } = context;
  const isPlain = name === 'read' && texts.every((text) => text === '-r' || NAME.test(text));
  if (isPlain && stdin.origin !== undefined && whileRound !== undefined) {
    // The first line can hold any text, and there may be no second line.
    if (whileRound > 0) return [withStatus(after, 0), withStatus(after, 'failed')];
    const { origin } = stdin;
    const filled = names.reduce(
      (each, variable) =>
        withVariable(each, variable, pass.symbols.item(`${executionKeyOf(node, context)} ${variable}`, origin)),
      state,
    );
    return [withStatus(filled, 0), asSpeculative(withStatus(after, 'failed'))];
  }
  // There is nearly always something to read, so the path on which there is nothing is speculative.
  return name.startsWith('read') || name === 'getopts'
    ? [withStatus(after, 0), asSpeculative(withStatus(after, 'failed'))]
    : [withStatus(after, 0)];
}

function trap({ texts, node }: Call, state: State, context: Context): State[] {
  const [text = '', ...signals] = texts[0] === '--' ? texts.slice(1) : texts;
  const isReset = text === '' || text === '-';
  const isModelled = signals.every(
    (signal) => isConstant(signal) && (isReset || !/^(?:ERR|DEBUG|RETURN)$/i.test(signal)),
  );
  if (signals.length === 0 || !isModelled || (context.inTrap && !isReset)) throw new UnfollowableError();
  const onExit = signals.filter((signal) => /^(?:EXIT|0)$/i.test(signal));
  if (!isReset && onExit.length < signals.length && canAffectResult(text, state, context))
    throw new UnfollowableError();
  if (onExit.length === 0) return [withStatus(state, 0)];
  const action = isReset
    ? undefined
    : { text, commands: commandsOf(unbash().parse(text)), site: siteOf(node, context) };
  return [stateWith(state, { status: 0, trap: action })];
}

function source({ name, texts, node }: Call, state: State, context: Context): State[] {
  for (const text of [...texts, context.stdin.text]) giveUpIfLeadsToResult(text, context);
  const after = print(runUnseenCode(state, context), { text: UNTRACKED, site: siteOf(node, context) }, context);
  if (name === 'eval' && context.isResultOpen) throw new UnfollowableError();
  return [name === 'eval' ? stateWith(after, { file: MAYBE_WRITTEN }) : after];
}

function unfollowable(): never {
  throw new UnfollowableError();
}

const ENTRIES: readonly (readonly [string, Builtin])[] = [
  [': true', (_, state) => [withStatus(state, 0)]],
  ['false', (_, state) => [withStatus(state, 1)]],
  ['echo', echo],
  ['printf', printf],
  ['test', ({ args }, state, context) => runTest(state, args, context)],
  [
    '[',
    ({ args, texts }, state, context) =>
      texts.at(-1) === ']' ? runTest(state, args.slice(0, -1), context) : unfollowable(),
  ],
  ['exit return', exitOrReturn],
  ['break continue', breakOrContinue],
  ['set', set],
  ['shift', shift],
  ['export local declare typeset readonly', declare],
  ['unset', unset],
  ['read readarray mapfile getopts', read],
  ['let', ({ texts }, state) => [asSpeculative(withStatus(afterArithmetic(state, texts.join(' ')), 'any'))]],
  ['trap', trap],
  ['. source eval', source],
  ['alias enable', unfollowable],
];

export const BUILTINS: ReadonlyMap<string, Builtin> = new Map(
  ENTRIES.flatMap(([names, builtin]) => names.split(' ').map((name) => [name, builtin] as const)),
);
