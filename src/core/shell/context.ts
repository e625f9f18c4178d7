/** What the interpreter carries besides a path's `State`: the pass, the step's shell and the enclosing commands. */
import type { CompoundList, Function as FunctionNode, Statement, SyntaxNode } from 'unbash';
import { memoize } from '../text/memoize.ts';
import type { ScalarNode } from '../yaml/nodes.ts';
import { UnfollowableError } from './limits.ts';
import { leadsToResult } from './result-path.ts';
import { isRunning, LOST, type Output, type Site, type State } from './state.ts';
import type { Symbols } from './symbols.ts';

/** One pass over a Task's steps for one result. All paths share it, so its sets hold what was seen on any of them. */
export interface Pass {
  readonly resultPath: string;
  readonly symbols: Symbols;
  /** The names of the steps that name the result's path. */
  readonly namingSteps: readonly string[];
  /** Statements that cannot affect the result are skipped; see quick-pass.ts. */
  readonly isQuick: boolean;
  commandsLeft: number;
  /** How many times a command was run again because more than one path reached it. */
  repeatedCommands: number;
  /** Other files that the scripts write. A test of such a file depends on the path taken. */
  readonly writtenFiles: Set<string>;
  /** Each `echo` whose newline may matter to something besides the result's readers. */
  readonly neededNewlines: Set<Site>;
  /** A step reads the result's file in a way that removing its last newline could change. */
  isReadBack: boolean;
  /** A script tests the result's file, as with `[ -f … ]`, so its behaviour depends on every earlier step. */
  isFileTested: boolean;
  /** Some program that prints lines can print a blank one. */
  printsBlankLine: boolean;
}

/** The shell of one step. */
interface Shell {
  readonly stepIndex: number;
  /** The script, or the step's name if it starts no shell. */
  readonly scalar: ScalarNode;
  /** Otherwise it is `sh`, which may be dash, BusyBox or Bash, so only behaviour that they share is relied on. */
  readonly isBash: boolean;
  /** `set -e` may hold within a `$(…)`. Bash turns it off there, unless told otherwise. */
  readonly inheritsErrexit: boolean;
  /** The value of each Tekton reference in the script, by the index of its mask; see `parseMasked`. */
  readonly references: readonly string[];
  /** The names in the step's `env`. */
  readonly envNames: ReadonlySet<string>;
  readonly exported: Set<string>;
  readonly functions: Map<string, { readonly node: FunctionNode; readonly siteOverride: Site | undefined }>;
  /** The shell has run code that is not in the script, so an unknown command may be a function. */
  hasSourced: boolean;
  /** The interpreter's entry point. The modules that it imports call it through here, to avoid an import cycle. */
  readonly run: (body: Body, states: readonly State[], context: Context) => State[];
}

export type Body = readonly Statement[] | Statement['command'] | CompoundList;

export interface Context {
  readonly pass: Pass;
  readonly shell: Shell;
  /** Where standard output goes. `value` is a `$(…)`, and `file` is any file but the result's. */
  readonly stdout: 'log' | 'result' | 'file' | 'pipe' | 'value';
  readonly stdin: Output;
  /** An enclosing redirect holds the result's file open. */
  readonly isResultOpen: boolean;
  /** What a failed command does under `set -e`: it `exits`, or is `tested` as by `if`; `unsure` where shells differ. */
  readonly onFailure: 'exits' | 'tested' | 'unsure';
  readonly isSubshell: boolean;
  /** False for a step whose `onError` may let the Task go on. */
  readonly failureFailsTask: boolean;
  readonly inTrap: boolean;
  readonly callDepth: number;
  readonly loopDepth: number;
  /** Within the test of a `while`, how many rounds of the loop have run. */
  readonly whileRound: number | undefined;
  /** The calls and loop rounds that led here. It tells apart the times that one command runs on a path. */
  readonly executionKey: string;
  /** The site for all code that was parsed from a string, such as a trap's, whose offsets are not the script's. */
  readonly siteOverride: Site | undefined;
}

/** As a spread would give it; see `stateWith`. */
export function contextWith(context: Context, changes: Partial<Context>): Context {
  const copy: Context = {
    pass: context.pass,
    shell: context.shell,
    stdout: context.stdout,
    stdin: context.stdin,
    isResultOpen: context.isResultOpen,
    onFailure: context.onFailure,
    isSubshell: context.isSubshell,
    failureFailsTask: context.failureFailsTask,
    inTrap: context.inTrap,
    callDepth: context.callDepth,
    loopDepth: context.loopDepth,
    whileRound: context.whileRound,
    executionKey: context.executionKey,
    siteOverride: context.siteOverride,
  };
  return Object.assign(copy, changes);
}

/** By script too, since copies of a script share their nodes. */
const sitesIn = memoize<Site['scalar'], WeakMap<SyntaxNode, Site>>(() => new WeakMap());

export function siteOf(node: SyntaxNode, context: Context): Site {
  if (context.siteOverride) return context.siteOverride;
  const sites = sitesIn(context.shell.scalar);
  let site = sites.get(node);
  if (site === undefined) sites.set(node, (site = { scalar: context.shell.scalar, pos: node.pos, end: node.end }));
  return site;
}

export function executionKeyOf(node: SyntaxNode, context: Context): string {
  return `${context.executionKey}/${node.pos}`;
}

/**
 * Call this on a text that goes where it is not tracked. If the text leads to the result's file, a write could be
 * missed, so the path is given up.
 */
export function giveUpIfLeadsToResult(text: string, context: Context): void {
  if (leadsToResult(text, context.pass.resultPath)) throw new UnfollowableError();
}

/** Applies `next` to each running path. A path that cannot be followed becomes `LOST`. */
export function advance(states: readonly State[], next: (state: State) => readonly State[]): State[] {
  const after: State[] = [];
  for (const state of states) {
    try {
      if (isRunning(state)) after.push(...next(state));
      else after.push(state);
    } catch (error) {
      if (!(error instanceof UnfollowableError)) throw error;
      after.push(LOST);
    }
  }
  return after;
}

/** Whether a failure here would fail the Task. Such a path can be dropped, since only paths that succeed count. */
export function wouldFailTask({ trap }: State, context: Context): boolean {
  return !trap && context.failureFailsTask && !context.isSubshell && context.onFailure !== 'unsure';
}
