/** Runs a simple command: its assignments and redirections, and then a function, a builtin or a program. */
import type { Assignment, Command } from 'unbash';
import { BUILTINS } from './builtins.ts';
import {
  advance,
  type Context,
  executionKeyOf,
  giveUpIfLeadsToResult,
  type Pass,
  siteOf,
  contextWith,
} from './context.ts';
import type { Field } from './field.ts';
import { MAX_CALL_DEPTH, UnfollowableError } from './limits.ts';
import { runProgram } from './programs.ts';
import { redirecting } from './redirects.ts';
import {
  exited,
  type Output,
  type Site,
  type State,
  withGap,
  withStatus,
  withVariable,
  wroteSince,
  stateWith,
} from './state.ts';
import { expanding } from './subshells.ts';
import { PROGRAM_LINES, PROGRAM_OUTPUT, UNTRACKED } from './text.ts';
import { afterCall, valueOf, withArguments } from './variables.ts';
import type { Expander } from './words.ts';

/** The special builtins. In some shells, an assignment before one of them stays in effect after it. */
const SPECIAL_BUILTINS = /^(?::|\.|source|eval|export|readonly|set|shift|trap|unset)$/;
const CHANGES_THE_LANGUAGE = /^(?:lastpipe|nocasematch|xpg_echo|expand_aliases|-\w*o\w*)$/;

function assignedValue({ name, value, index, append }: Assignment, expander: Expander, context: Context): string {
  const old = append || index ? valueOf(name, expander.state, context) : '';
  if (value.type === 'Word' && !index) return old + expander.text(value);
  // Arrays are not followed.
  const elements = value.type === 'Word' ? [value] : value.elements;
  for (const text of [old, ...elements.map((element) => expander.text(element))]) giveUpIfLeadsToResult(text, context);
  return UNTRACKED;
}

function assign(assignment: Assignment, expander: Expander, context: Context): void {
  const value = assignedValue(assignment, expander, context);
  expander.state = withVariable(expander.state, assignment.name, value);
}

function callFunction(name: string, args: readonly Field[], node: Command, state: State, context: Context): State[] {
  const defined = context.shell.functions.get(name);
  if (defined === undefined || context.callDepth >= MAX_CALL_DEPTH) throw new UnfollowableError();
  const callDepth = context.callDepth + 1;
  const inner = contextWith(context, {
    callDepth,
    loopDepth: 0,
    executionKey: executionKeyOf(node, context),
    siteOverride: defined.siteOverride,
  });
  const ends = context.shell.run(defined.node.body, [withArguments(state, args, context)], inner);
  const writes = wroteSince([state], ends);
  return ends.map((end) => {
    const after = afterCall(end, state, callDepth);
    if (after.flow !== 'return') return after;
    const returned: State = stateWith(after, { flow: 'next' });
    return writes ? withGap(returned, siteOf(node, context), 'can return without writing it') : returned;
  });
}

function exec(args: readonly Field[], node: Command, state: State, context: Context, outer: Context): State[] {
  const [program, ...rest] = args.map(({ text }) => text);
  if (program === undefined) {
    // The redirects of a bare `exec` stay in effect, which is harmless only if they just move the log.
    if (context.isResultOpen || outer.stdout !== 'log' || context.stdin !== outer.stdin) throw new UnfollowableError();
    return [withStatus(state, 0)];
  }
  if (program.startsWith('-')) throw new UnfollowableError();
  const site = siteOf(node, context);
  const ends = /^(?:echo|printf|true|false|test)$/.test(program)
    ? dispatch(args, node, state, context, false)
    : runProgram(program, rest, site, state, context);
  return advance(ends, (end) => {
    const replaced = stateWith(end, { trap: undefined });
    return [
      exited(context.isSubshell ? replaced : withGap(replaced, site, 'ends here without writing it'), end.status),
    ];
  });
}

function dispatch(
  fields: readonly Field[],
  node: Command,
  state: State,
  context: Context,
  withFunctions: boolean,
): State[] {
  const [first, ...args] = fields;
  const name = first?.text ?? ':';
  const texts = args.map(({ text }) => text);
  if (withFunctions && context.shell.functions.has(name))
    return callFunction(name, args, node, state, sharingStdin(context));
  if (name === 'command' || name === 'builtin') {
    if (texts[0] === 'exec') throw new UnfollowableError();
    if (!/^-[vV]$/.test(texts[0] ?? '')) return dispatch(args, node, state, context, false);
    return runProgram('which', texts.slice(1), siteOf(node, context), state, context);
  }
  if (name === 'shopt' && texts.some((text) => CHANGES_THE_LANGUAGE.test(text))) throw new UnfollowableError();
  const builtin = BUILTINS.get(name);
  return (
    builtin?.({ name, args, texts, node }, state, context) ??
    runProgram(name, texts, siteOf(node, context), state, context)
  );
}

function inputOriginOf({ text, origin }: Output, site: Site, { symbols, isQuick }: Pass): string | undefined {
  if (isQuick) return undefined;
  const lines = text.replace(/\n$/, '');
  if (lines === PROGRAM_OUTPUT || lines === PROGRAM_LINES) return origin ?? site.scalar.text.slice(site.pos, site.end);
  return symbols.unlimitedOriginOf(lines);
}

/** The context for several commands that share one input. It is not known which of them reads what. */
export function sharingStdin(context: Context): Context {
  const { stdin, pass } = context;
  if (stdin.site === undefined) return context;
  giveUpIfLeadsToResult(stdin.text, context);
  if (stdin.echo) pass.neededNewlines.add(stdin.echo);
  return contextWith(context, { stdin: { text: UNTRACKED, origin: inputOriginOf(stdin, stdin.site, pass) } });
}

function runAssignments(node: Command, assignments: readonly Assignment[], state: State, context: Context): State[] {
  let paths = [state];
  for (const assignment of assignments) {
    paths = advance(paths, (each) =>
      expanding([assignment], each, context, (expander, status, here) => {
        assign(assignment, expander, here);
        // With several, the status is that of the last `$(…)` in any of them.
        if (assignments.length === 1) return [withStatus(expander.state, status)];
        return [expander.state];
      }),
    );
  }
  if (assignments.length > 1) {
    const canFail = assignments.some(({ text }) => /\$\(|`/.test(text));
    paths = advance(paths, (each) => [withStatus(each, canFail ? 'any' : 0)]);
  }
  if (node.redirects.length === 0) return paths;
  return advance(paths, (each) =>
    expanding(node.redirects, each, context, (expander) =>
      redirecting(node.redirects, expander, siteOf(node, context), context, (after, inner) =>
        // `$(<file)` is `$(cat file)`.
        assignments.length === 0 && context.stdout === 'value' && inner.stdin !== context.stdin
          ? runProgram('cat', [], siteOf(node, context), after, inner)
          : [assignments.length === 0 ? withStatus(after, 0) : after],
      ),
    ),
  );
}

export function runCommand(node: Command, state: State, context: Context): State[] {
  const assignments = node.prefix.filter((each) => each.type === 'Assignment');
  const { name } = node;
  if (name === undefined) return runAssignments(node, assignments, state, context);
  return expanding([node], state, context, (expander, status, here) => {
    const fields = [name, ...node.args].flatMap((word) =>
      word.type === 'Word'
        ? expander.fields(word)
        : [{ text: `${word.name}=${assignedValue(word, expander, here)}`, maySplit: false }],
    );
    const command = fields[0]?.text;
    const isFunction = context.shell.functions.has(command ?? '');
    if (assignments.length > 0 && (command === undefined || SPECIAL_BUILTINS.test(command)))
      throw new UnfollowableError();
    const passed = assignments.map((each) => [each.name, assignedValue(each, expander, here)] as const);
    for (const [, value] of passed) giveUpIfLeadsToResult(value, context);
    return redirecting(node.redirects, expander, siteOf(node, context), context, (start, inner) => {
      if (command === undefined) return [withStatus(start, status)];
      if (command === 'exec') return exec(fields.slice(1), node, start, inner, context);
      if (!isFunction || passed.length === 0) return dispatch(fields, node, start, inner, true);
      const given = passed.reduce((each, [variable, value]) => withVariable(each, variable, value), start);
      for (const [variable] of passed) giveUpIfLeadsToResult(start.variables.get(variable) ?? '', context);
      return advance(dispatch(fields, node, given, inner, true), (end) => [
        passed.reduce((each, [variable]) => withVariable(each, variable, UNTRACKED), end),
      ]);
    });
  });
}
