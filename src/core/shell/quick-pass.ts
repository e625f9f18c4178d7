/**
 * The quick pass. Most of a long script has nothing to do with a given result, so this skips the statements whose text
 * shows that they cannot write it, end the step with success, or set a variable that goes into it.
 */
import type { Statement } from 'unbash';
import { memoize } from '../text/memoize.ts';
import { advance, type Context } from './context.ts';
import { merged } from './merge.ts';
import type { ParsedShell } from './parse-shell.ts';
import { leadsToResult } from './result-path.ts';
import { afterPossibleUnseenWrite, isRunning, START, type State, stateWith } from './state.ts';
import { changesResult } from './subshells.ts';
import { FIRST_MASK, hasAnonymousPart, MASKS, UNTRACKED } from './text.ts';

interface StatementSummary {
  readonly statement: Statement;
  /** The statement's text, followed by that of the functions that it calls. */
  readonly text: string;
  readonly reads: readonly string[];
  readonly assigns: readonly string[];
  /** It may end the step with success, change the shell's state, read a status, or run code from elsewhere. */
  readonly mustRun: boolean;
}

const NAMES = /[a-zA-Z_]\w*/g;
const READ = /(?<=\$\{?#?)[a-zA-Z_]\w*/g;
const ASSIGNED = /\b[a-zA-Z_]\w*(?=\[|[+:]?=)/g;
const ASSIGNS_BY_NAME = /\b(?:read|readarray|mapfile|getopts|for|select|let|unset|local|printf\s+-v)\b|\(\(|\$\[/;
const MUST_RUN =
  /^exit\b|\bexit\b(?![ \t]+[1-9]\b)|(?<![\w./-])(?:exec|trap|set|shift|shopt|source|eval|alias|enable|export|declare|typeset|function|dirname)(?![\w./-])|\(\s*\)|\$\{?[?!]/;
/** A sourced file, or a command whose name is not written out. */
const RUNS_UNSEEN_CODE = /(?:^|(?<!\\)\n|[;&|{!]|\b(?:if|then|elif|else|do|command))[ \t]*(?:\.\s|"?[$`\uE000-\uF8FF])/;
const ASSERTS = /\bexit\b|^(?:\[|test\b)/;

const summariesOf = memoize(({ commands, masked }: ParsedShell): StatementSummary[] => {
  const bodies = new Map<string, string>();
  for (const { command } of commands) {
    if (command.type === 'Function') bodies.set(command.name.value, masked.slice(command.body.pos, command.end));
  }
  return commands.map((statement, at) => {
    // A here-document lies after the end of its statement.
    let text = masked.slice(statement.pos, commands[at + 1]?.pos).replace(/^[ \t]*#[^$`\n\uE000-\uF8FF]*$/gm, '');
    if (statement.command.type === 'Function') return { statement, text: '', reads: [], assigns: [], mustRun: true };
    const uncalled = new Map(bodies);
    for (let size = -1; size !== uncalled.size;) {
      size = uncalled.size;
      for (const [name, body] of uncalled) if (text.includes(name) && uncalled.delete(name)) text += `\n${body}`;
    }
    const assigns = text.match(ASSIGNS_BY_NAME.test(text) ? NAMES : ASSIGNED) ?? [];
    const reads = text.match(READ) ?? [];
    return { statement, text, reads, assigns, mustRun: MUST_RUN.test(text) || RUNS_UNSEEN_CODE.test(text) };
  });
});

function relevantAmong(summaries: readonly StatementSummary[], { shell, pass }: Context): Set<StatementSummary> {
  const namesResult = (text: string): boolean =>
    leadsToResult(
      text.replace(MASKS, (mask) => shell.references[mask.charCodeAt(0) - FIRST_MASK] ?? ''),
      pass.resultPath,
    );
  const kept = new Set<StatementSummary>();
  const needed = new Set(['IFS']);
  let isStatusRead = false;
  for (const summary of summaries.toReversed()) {
    const { text, reads, assigns, mustRun } = summary;
    const isNeeded = [...assigns, ...(ASSERTS.test(text) ? reads : [])].some((name) => needed.has(name));
    if (isStatusRead || mustRun || isNeeded || namesResult(text)) {
      kept.add(summary);
      for (const name of reads) needed.add(name);
    }
    isStatusRead = /\$\{?\?|\bexit\b(?![ \t]+\d)/.test(text);
  }
  return kept;
}

function canSkip(state: State, { shell, pass }: Context): boolean {
  if (state.trap || shell.hasSourced) return false;
  for (const value of state.variables.values()) if (leadsToResult(value, pass.resultPath)) return false;
  return true;
}

function forgetVariables(state: State, names: Iterable<string>): State {
  const variables = new Map(state.variables);
  for (const name of names) variables.set(name, UNTRACKED);
  return stateWith(state, { variables });
}

function skipStatement({ statement, assigns }: StatementSummary, states: readonly State[], context: Context): State[] {
  const running = states.filter(isRunning);
  // An unknown program in it matters only while the result is a constant. One trial run answers that for all paths.
  let isHarmless = false;
  if (
    running.some(
      ({ file }) => file.presence === 'present' && !file.mayHaveUnseenWrite && !hasAnonymousPart(file.content.text),
    )
  ) {
    const blank = forgetVariables(START, new Set(running.flatMap(({ variables }) => [...variables.keys()])));
    isHarmless = context.shell
      .run([statement], [blank], context)
      .every((end) => !changesResult(blank, end) && !end.file.mayHaveUnseenWrite);
  }
  return advance(states, (state) => {
    const after = assigns.length > 0 ? forgetVariables(state, assigns) : state;
    return [stateWith(isHarmless ? after : afterPossibleUnseenWrite(after), { status: 'any' })];
  });
}

/** Gives every path that a full run would, and perhaps more, so it can prove `always` but cannot prove a gap. */
export function runRelevantStatements(script: ParsedShell, states: State[], context: Context): State[] {
  const summaries = summariesOf(script);
  const kept = relevantAmong(summaries, context);
  const topLevel = new Set<Statement['command']>(script.commands.map(({ command }) => command));
  // The summaries do not cover a function that is defined inside another command.
  const areFunctionsKnown = (): boolean =>
    [...context.shell.functions.values()].every(({ node }) => topLevel.has(node));
  let paths = states;
  for (const summary of summaries) {
    const isSkipped =
      !kept.has(summary) && areFunctionsKnown() && paths.every((state) => !isRunning(state) || canSkip(state, context));
    paths = isSkipped
      ? merged(skipStatement(summary, paths, context), context.pass)
      : context.shell.run([summary.statement], paths, context);
  }
  return paths;
}
