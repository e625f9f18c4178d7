import type { Assignment, Command } from 'unbash';
import { BUILTINS } from './builtins.ts';
import { advance, type Context, type Inquiry, letGo, occasionOf, siteOf } from './context.ts';
import type { Field } from './field.ts';
import { MAX_CALL_DEPTH, Unfollowable } from './limits.ts';
import { runProgram } from './programs.ts';
import { redirecting } from './redirects.ts';
import { exited, type Output, type Site, type State, withGap, withStatus, withVariable, wroteSince } from './state.ts';
import { expanding } from './subshells.ts';
import { BLUR, LINES, OUTPUT } from './text.ts';
import { afterCall, valueOf, withArguments } from './variables.ts';
import type { Expander } from './words.ts';

/** An assignment before one of these outlives it in some shells. */
const SPECIAL = /^(?::|\.|source|eval|export|readonly|set|shift|trap|unset)$/;
const CHANGES_THE_LANGUAGE = /^(?:lastpipe|nocasematch|xpg_echo|expand_aliases|-\w*o\w*)$/;

function assignedValue({ name, value, index, append }: Assignment, expander: Expander, context: Context): string {
  const old = append || index ? valueOf(name, expander.state, context) : '';
  if (value.type === 'Word' && !index) return old + expander.text(value);
  // Arrays are not followed.
  const elements = value.type === 'Word' ? [value] : value.elements;
  for (const text of [old, ...elements.map((element) => expander.text(element))]) letGo(text, context);
  return BLUR;
}

function assign(assignment: Assignment, expander: Expander, context: Context): void {
  const value = assignedValue(assignment, expander, context);
  expander.state = withVariable(expander.state, assignment.name, value);
}

function callFunction(name: string, args: readonly Field[], node: Command, state: State, context: Context): State[] {
  const defined = context.shell.functions.get(name);
  if (defined === undefined || context.calls >= MAX_CALL_DEPTH) throw new Unfollowable();
  const calls = context.calls + 1;
  const inner = { ...context, calls, loops: 0, occasion: occasionOf(node, context), pinned: defined.pinned };
  const ends = context.shell.run(defined.node.body, [withArguments(state, args, context)], inner);
  const writes = wroteSince([state], ends);
  return ends.map((end) => {
    const after = afterCall(end, state, calls);
    if (after.flow !== 'return') return after;
    const returned: State = { ...after, flow: 'next' };
    return writes ? withGap(returned, siteOf(node, context), 'can return without writing it') : returned;
  });
}

function exec(args: readonly Field[], node: Command, state: State, context: Context, outer: Context): State[] {
  const [program, ...rest] = args.map(({ text }) => text);
  if (program === undefined) {
    // Its redirects last, which is harmless while they only move the log.
    if (context.isOpen || outer.stdout !== 'log' || context.stdin !== outer.stdin) throw new Unfollowable();
    return [withStatus(state, 0)];
  }
  if (program.startsWith('-')) throw new Unfollowable();
  const site = siteOf(node, context);
  const ends = /^(?:echo|printf|true|false|test)$/.test(program)
    ? dispatch(args, node, state, context, false)
    : runProgram(program, rest, site, state, context);
  return advance(ends, (end) => {
    const replaced = { ...end, trap: undefined };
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
    if (texts[0] === 'exec') throw new Unfollowable();
    if (!/^-[vV]$/.test(texts[0] ?? '')) return dispatch(args, node, state, context, false);
    return runProgram('which', texts.slice(1), siteOf(node, context), state, context);
  }
  if (name === 'shopt' && texts.some((text) => CHANGES_THE_LANGUAGE.test(text))) throw new Unfollowable();
  const builtin = BUILTINS.get(name);
  return (
    builtin?.({ name, args, texts, node }, state, context) ??
    runProgram(name, texts, siteOf(node, context), state, context)
  );
}

function originOf({ text, origin }: Output, site: Site, { symbols, isSkimming }: Inquiry): string | undefined {
  if (isSkimming) return undefined;
  const lines = text.replace(/\n$/, '');
  if (lines === OUTPUT || lines === LINES) return origin ?? site.scalar.text.slice(site.pos, site.end);
  return symbols.freeSubjectOf(lines);
}

/** Where several commands share an input, it is not known which of them gets what. */
export function sharingStdin(context: Context): Context {
  const { stdin, inquiry } = context;
  if (stdin.site === undefined) return context;
  letGo(stdin.text, context);
  if (stdin.echo) inquiry.neededNewlines.add(stdin.echo);
  return { ...context, stdin: { text: BLUR, origin: originOf(stdin, stdin.site, inquiry) } };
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
        : [{ text: `${word.name}=${assignedValue(word, expander, here)}`, isLoose: false }],
    );
    const command = fields[0]?.text;
    const isFunction = context.shell.functions.has(command ?? '');
    if (assignments.length > 0 && (command === undefined || SPECIAL.test(command))) throw new Unfollowable();
    const passed = assignments.map((each) => [each.name, assignedValue(each, expander, here)] as const);
    for (const [, value] of passed) letGo(value, context);
    return redirecting(node.redirects, expander, siteOf(node, context), context, (start, inner) => {
      if (command === undefined) return [withStatus(start, status)];
      if (command === 'exec') return exec(fields.slice(1), node, start, inner, context);
      if (!isFunction || passed.length === 0) return dispatch(fields, node, start, inner, true);
      const given = passed.reduce((each, [variable, value]) => withVariable(each, variable, value), start);
      for (const [variable] of passed) letGo(start.variables.get(variable) ?? '', context);
      return advance(dispatch(fields, node, given, inner, true), (end) => [
        passed.reduce((each, [variable]) => withVariable(each, variable, BLUR), end),
      ]);
    });
  });
}
