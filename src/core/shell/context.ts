import type { CompoundList, Function as FunctionNode, Statement, SyntaxNode } from 'unbash';
import type { ScalarNode } from '../yaml/nodes.ts';
import { Unfollowable } from './limits.ts';
import { reaches } from './result-path.ts';
import { isRunning, LOST, type Output, type Site, type State } from './state.ts';
import type { Symbols } from './symbols.ts';

/** The work on one result of one Task. Its sets hold what was seen on any path. */
export interface Inquiry {
  readonly path: string;
  readonly symbols: Symbols;
  /** Statements that cannot bear on the result are passed over. */
  readonly isSkimming: boolean;
  commandsLeft: number;
  /** How many were run again for a further path. */
  repeatedCommands: number;
  /** Other files that the scripts write, whose tests therefore depend on the path taken. */
  readonly writtenFiles: Set<string>;
  /** Each `echo` whose newline may matter to something besides the result's readers. */
  readonly neededNewlines: Set<Site>;
  /** A step uses the file in a way that a missing newline could change. */
  isReadBack: boolean;
  /** The script asks whether the file exists, so what it does hangs on every step before. */
  isProbed: boolean;
}

/** The shell of one step. */
interface Shell {
  readonly step: number;
  readonly scalar: ScalarNode;
  /** `sh` may be dash, BusyBox or Bash, so only what they agree on holds. */
  readonly isBash: boolean;
  /** `set -e` may hold within a `$(…)`. Bash turns it off there, unless told otherwise. */
  readonly inheritsErrexit: boolean;
  /** What each masked reference stands for. */
  readonly references: readonly string[];
  readonly declared: ReadonlySet<string>;
  readonly exported: Set<string>;
  readonly functions: Map<string, { readonly node: FunctionNode; readonly pinned: Site | undefined }>;
  /** It has run code that cannot be seen, so an unknown command may be a function. */
  hasSourced: boolean;
  /** The interpreter, for the parts of it that it calls in turn. */
  readonly run: (body: Body, states: readonly State[], context: Context) => State[];
}

export type Body = readonly Statement[] | Statement['command'] | CompoundList;

export interface Context {
  readonly inquiry: Inquiry;
  readonly shell: Shell;
  /** `value` is a `$(…)`, and `file` any file but the result. */
  readonly stdout: 'log' | 'result' | 'file' | 'pipe' | 'value';
  readonly stdin: Output;
  /** An enclosing redirect holds the result open. */
  readonly isOpen: boolean;
  /** What a failure does under `set -e`. It is `unsure` where shells differ. */
  readonly failure: 'exits' | 'tested' | 'unsure';
  readonly isSubshell: boolean;
  /** The step's failure fails the Task. */
  readonly isFatal: boolean;
  readonly inTrap: boolean;
  readonly calls: number;
  readonly loops: number;
  /** Within the test of a `while`, how many rounds have gone before. */
  readonly whileRound?: number;
  /** Tells apart the times that one command runs on a path: the calls and rounds that led here. */
  readonly occasion: string;
  /** Stands for every place in code that was parsed from a string. */
  readonly pinned: Site | undefined;
}

const sites = new WeakMap<SyntaxNode, Site>();

export function siteOf(node: SyntaxNode, context: Context): Site {
  if (context.pinned) return context.pinned;
  let site = sites.get(node);
  if (site === undefined) sites.set(node, (site = { scalar: context.shell.scalar, pos: node.pos, end: node.end }));
  return site;
}

export function occasionOf(node: SyntaxNode, context: Context): string {
  return `${context.occasion}/${node.pos}`;
}

/** Gives up on the path if a text that is about to drop out of sight leads to the result. */
export function letGo(text: string, context: Context): void {
  if (reaches(text, context.inquiry.path)) throw new Unfollowable();
}

/** Takes each running path a step further. */
export function advance(states: readonly State[], step: (state: State) => readonly State[]): State[] {
  const after: State[] = [];
  for (const state of states) {
    try {
      if (isRunning(state)) after.push(...step(state));
      else after.push(state);
    } catch (error) {
      if (!(error instanceof Unfollowable)) throw error;
      after.push(LOST);
    }
  }
  return after;
}

/** A failure here would fail the Task, and such a path says nothing about its results. */
export function endsTask({ trap }: State, context: Context): boolean {
  return !trap && context.isFatal && !context.isSubshell && context.failure !== 'unsure';
}
