/**
 * Most of a long script has nothing to do with one result. Going by their text alone, this passes over the statements
 * that cannot write it, end the step well, or set a variable that goes into it.
 */
import type { Statement } from 'unbash';
import { memoize } from '../text/memoize.ts';
import { advance, type Context } from './context.ts';
import { merged } from './merge.ts';
import type { ParsedShell } from './parse-shell.ts';
import { reaches } from './result-path.ts';
import { exposed, isRunning, START, type State } from './state.ts';
import { changesResult } from './subshells.ts';
import { BLUR, FIRST_MASK, hasAnonymousPart, MASKS } from './text.ts';

interface Outline {
  readonly statement: Statement;
  /** With that of the functions that it calls. */
  readonly text: string;
  readonly reads: readonly string[];
  readonly assigns: readonly string[];
  readonly steers: boolean;
}

const NAMES = /[a-zA-Z_]\w*/g;
const READ = /(?<=\$\{?#?)[a-zA-Z_]\w*/g;
const ASSIGNED = /\b[a-zA-Z_]\w*(?=\[|[+:]?=)/g;
const ASSIGNS_BY_NAME = /\b(?:read|readarray|mapfile|getopts|for|select|let|unset|local|printf\s+-v)\b|\(\(|\$\[/;
const STEERS =
  /^exit\b|\bexit\b(?![ \t]+[1-9]\b)|(?<![\w./-])(?:exec|trap|set|shift|shopt|source|eval|alias|enable|export|declare|typeset|function|dirname)(?![\w./-])|\(\s*\)|\$\{?[?!]/;
/** A sourced file, or a command whose name is not written out. */
const UNSEEN = /(?:^|(?<!\\)\n|[;&|{!]|\b(?:if|then|elif|else|do|command))[ \t]*(?:\.\s|"?[$`\uE000-\uF8FF])/;
const ASSERTS = /\bexit\b|^(?:\[|test\b)/;

const outlinesOf = memoize(({ commands, masked }: ParsedShell): Outline[] => {
  const bodies = new Map<string, string>();
  for (const { command } of commands) {
    if (command.type === 'Function') bodies.set(command.name.value, masked.slice(command.body.pos, command.end));
  }
  return commands.map((statement, at) => {
    // A here-document lies after the end of its statement.
    let text = masked.slice(statement.pos, commands[at + 1]?.pos).replace(/^[ \t]*#[^$`\n\uE000-\uF8FF]*$/gm, '');
    if (statement.command.type === 'Function') return { statement, text: '', reads: [], assigns: [], steers: true };
    const uncalled = new Map(bodies);
    for (let size = -1; size !== uncalled.size;) {
      size = uncalled.size;
      for (const [name, body] of uncalled) if (text.includes(name) && uncalled.delete(name)) text += `\n${body}`;
    }
    const assigns = text.match(ASSIGNS_BY_NAME.test(text) ? NAMES : ASSIGNED) ?? [];
    const reads = text.match(READ) ?? [];
    return { statement, text, reads, assigns, steers: STEERS.test(text) || UNSEEN.test(text) };
  });
});

function mattering(outlines: readonly Outline[], { shell, inquiry }: Context): Set<Outline> {
  const namesResult = (text: string): boolean =>
    reaches(
      text.replace(MASKS, (mask) => shell.references[mask.charCodeAt(0) - FIRST_MASK] ?? ''),
      inquiry.path,
    );
  const kept = new Set<Outline>();
  const needed = new Set(['IFS']);
  let isStatusRead = false;
  for (const outline of outlines.toReversed()) {
    const { text, reads, assigns, steers } = outline;
    const isNeeded = [...assigns, ...(ASSERTS.test(text) ? reads : [])].some((name) => needed.has(name));
    if (isStatusRead || steers || isNeeded || namesResult(text)) {
      kept.add(outline);
      for (const name of reads) needed.add(name);
    }
    isStatusRead = /\$\{?\?|\bexit\b(?![ \t]+\d)/.test(text);
  }
  return kept;
}

function canPassOver(state: State, { shell, inquiry }: Context): boolean {
  if (state.trap || shell.hasSourced) return false;
  for (const value of state.variables.values()) if (reaches(value, inquiry.path)) return false;
  return true;
}

function blurred(state: State, names: Iterable<string>): State {
  const variables = new Map(state.variables);
  for (const name of names) variables.set(name, BLUR);
  return { ...state, variables };
}

function passOver({ statement, assigns }: Outline, states: readonly State[], context: Context): State[] {
  const running = states.filter(isRunning);
  // Whether it runs an unknown program matters only to a result that is so far a constant; one path tells for all.
  let isHarmless = false;
  if (
    running.some(({ file }) => file.presence === 'present' && !file.exposed && !hasAnonymousPart(file.content.text))
  ) {
    const blank = blurred(START, new Set(running.flatMap(({ variables }) => [...variables.keys()])));
    isHarmless = context.shell
      .run([statement], [blank], context)
      .every((end) => !changesResult(blank, end) && !end.file.exposed);
  }
  return advance(states, (state) => {
    const after = assigns.length > 0 ? blurred(state, assigns) : state;
    return [{ ...(isHarmless ? after : exposed(after)), status: 'any' }];
  });
}

/** Gives every path that running the script would, and perhaps more, so it can prove `always` but not show a gap. */
export function skim(script: ParsedShell, states: State[], context: Context): State[] {
  const outlines = outlinesOf(script);
  const kept = mattering(outlines, context);
  const topLevel = new Set<Statement['command']>(script.commands.map(({ command }) => command));
  // The outlines do not know what a function does that is defined within another command.
  const areFunctionsKnown = (): boolean =>
    [...context.shell.functions.values()].every(({ node }) => topLevel.has(node));
  let paths = states;
  for (const outline of outlines) {
    const isPassed =
      !kept.has(outline) &&
      areFunctionsKnown() &&
      paths.every((state) => !isRunning(state) || canPassOver(state, context));
    paths = isPassed
      ? merged(passOver(outline, paths, context), context.inquiry)
      : context.shell.run([outline.statement], paths, context);
  }
  return paths;
}
