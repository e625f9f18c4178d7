/** What is known at one point of a script, along one path or several that were joined. */
import type { Statement } from 'unbash';
import type { ScalarNode } from '../yaml/nodes.ts';
import { BLUR } from './text.ts';

/** A stretch of a scalar's text. There is one object for each, so sites compare by identity. */
export interface Site {
  readonly scalar: ScalarNode;
  readonly pos: number;
  readonly end: number;
}

export interface Output {
  readonly text: string;
  /** The command that printed the end of it. */
  readonly site?: Site;
  /** The name of that command, if it is an `echo`. */
  readonly echo?: Site;
  /** The command or file that an input comes from, if the script does not choose its lines. */
  readonly origin?: string;
}

interface ResultFile {
  readonly presence: 'absent' | 'present' | 'maybe';
  readonly content: Output;
  /** The step that last emptied it. What ran before that cannot have left anything in it. */
  readonly since: number;
  /** Since then something ran that was not given the path, but could know it. */
  readonly exposed: boolean;
}

/** What the tests on a path have shown of a symbol, or how a test that is not modelled came out. */
export interface Fact {
  /** The questions asked, with each answer but the last. */
  readonly questions: string;
  readonly answer: boolean;
  readonly before: Fact | undefined;
  readonly subject: string;
  readonly is?: string;
  readonly isNot: readonly string[];
  /** A join dropped what was known. */
  readonly blurred: boolean;
  readonly doubtful: boolean;
}

interface Gap {
  readonly site: Site;
  readonly label: string;
}

interface Trap {
  readonly text: string;
  readonly commands: readonly Statement[];
  readonly site: Site;
}

export type Status = number | 'failed' | 'any';

export interface State {
  /** `lost` is a path that could not be followed. */
  readonly flow: 'next' | 'break' | 'continue' | 'return' | 'exit' | 'lost';
  /** How many loops a `break` or `continue` has yet to leave. */
  readonly levels: number;
  readonly status: Status;
  readonly file: ResultFile;
  /** What has gone into the innermost pipe or `$(…)`. */
  readonly piped: Output;
  readonly variables: ReadonlyMap<string, string>;
  readonly errexit: boolean;
  readonly pipefail: boolean;
  readonly nounset: boolean;
  readonly trap: Trap | undefined;
  readonly facts: ReadonlyMap<string, Fact>;
  /** The path may be impossible. It counts against `always` and for `values`, but never shows a gap. */
  readonly doubtful: boolean;
  readonly gaps: readonly Gap[];
}

export const NO_OUTPUT: Output = { text: '' };

export const START: State = {
  flow: 'next',
  levels: 0,
  status: 0,
  file: { presence: 'absent', content: NO_OUTPUT, since: 0, exposed: false },
  piped: NO_OUTPUT,
  variables: new Map(),
  errexit: false,
  pipefail: false,
  nounset: false,
  trap: undefined,
  facts: new Map(),
  doubtful: false,
  gaps: [],
};

export const MAYBE_WRITTEN: ResultFile = { presence: 'maybe', content: { text: BLUR }, since: 0, exposed: true };

export const LOST: State = { ...START, flow: 'lost', file: MAYBE_WRITTEN };

export function isRunning(state: State): boolean {
  return state.flow === 'next';
}

export function isLost(state: State): boolean {
  return state.flow === 'lost';
}

export function withStatus(state: State, status: Status): State {
  return state.status === status ? state : { ...state, status };
}

export function withVariable(state: State, name: string, value: string): State {
  if (state.variables.get(name) === value) return state;
  return { ...state, variables: new Map(state.variables).set(name, value) };
}

export function doubted(state: State): State {
  return { ...state, doubtful: true };
}

export function isDoubtful(state: State): boolean {
  if (state.doubtful) return true;
  for (const fact of state.facts.values()) if (fact.doubtful) return true;
  return false;
}

export function exposed(state: State): State {
  return state.file.exposed ? state : { ...state, file: { ...state.file, exposed: true } };
}

export function exited(state: State, status: Status): State {
  // Only a trap could still read the variables, and without them more paths are alike.
  return { ...state, flow: 'exit', status, variables: state.trap ? state.variables : START.variables };
}

export function withGap(state: State, site: Site, label: string): State {
  if (state.file.presence !== 'absent' || state.gaps.some((gap) => gap.site === site)) return state;
  return { ...state, gaps: [...state.gaps, { site, label }] };
}

/** Whether a path that has not failed got a write that none of `before` had. */
export function wroteSince(before: readonly State[], after: readonly State[]): boolean {
  return after.some(
    ({ file, flow, status }) =>
      // A file that was only found to exist has no site.
      (file.presence === 'maybe' || file.content.site !== undefined) &&
      (flow !== 'exit' || status === 0 || status === 'any') &&
      before.every((state) => state.file.presence !== file.presence || state.file.content.site !== file.content.site),
  );
}

/** The running paths whose last command succeeded, those where it failed, and the paths that have left. */
export function byStatus(states: readonly State[]): { passed: State[]; failed: State[]; left: State[] } {
  const passed: State[] = [];
  const failed: State[] = [];
  const left: State[] = [];
  for (const state of states) {
    if (!isRunning(state)) left.push(state);
    else if (state.status === 'any') {
      passed.push(withStatus(state, 0));
      failed.push(withStatus(state, 'failed'));
    } else (state.status === 0 ? passed : failed).push(state);
  }
  return { passed, failed, left };
}
