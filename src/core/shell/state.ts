/** What is known at one point of a script, along one path or several that were joined. */
import type { Statement } from 'unbash';
import { memoize } from '../text/memoize.ts';
import type { ScalarNode } from '../yaml/nodes.ts';
import { UNTRACKED } from './text.ts';

/** A range of a scalar's text. There is one object for each range, so sites compare by identity. */
export interface Site {
  readonly scalar: ScalarNode;
  readonly pos: number;
  readonly end: number;
}

export const siteOfScalar = memoize((scalar: ScalarNode): Site => ({ scalar, pos: 0, end: scalar.text.length }));

export interface Output {
  readonly text: string;
  /** The command that printed the end of the text. */
  readonly site?: Site;
  /** Where that command's name is, if it is an `echo`. */
  readonly echo?: Site;
  /** The command or file that an input comes from, if the script does not choose its lines. */
  readonly origin?: string;
}

interface ResultFile {
  readonly presence: 'absent' | 'present' | 'maybe';
  readonly content: Output;
  /** The index of the step that last emptied the file. Nothing that ran earlier can have left text in it. */
  readonly emptiedAtStep: number;
  /** Since it was last emptied, something ran that was not given the file's path but could know it. */
  readonly mayHaveUnseenWrite: boolean;
}

/** What the tests on a path have shown about a symbol, or the answer of a test that is not modelled. */
export interface Condition {
  /** The tests made so far, with the answer to each but the last. */
  readonly questions: string;
  /** The answer to the last test. */
  readonly answer: boolean;
  /** The condition as it was before the last test. */
  readonly before: Condition | undefined;
  readonly origin: string;
  readonly is?: string;
  readonly isNot: readonly string[];
  /** Joining two paths dropped what was known. */
  readonly isForgotten: boolean;
  readonly speculative: boolean;
}

/** A place that lets a path miss the result, with the label that a finding shows there. */
interface Gap {
  readonly site: Site;
  readonly label: string;
}

interface Trap {
  readonly text: string;
  readonly commands: readonly Statement[];
  readonly site: Site;
}

/** An exit status. `failed` is any but 0, and `any` may also be 0. */
export type Status = number | 'failed' | 'any';

export interface State {
  /** `next` is a path that is still running, and `lost` is one that could not be followed. */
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
  readonly conditions: ReadonlyMap<string, Condition>;
  /** The path may be impossible. It rules out `always` and adds to `values`, but is never evidence of a gap. */
  readonly speculative: boolean;
  readonly gaps: readonly Gap[];
}

export const NO_OUTPUT: Output = { text: '' };

export const START: State = {
  flow: 'next',
  levels: 0,
  status: 0,
  file: { presence: 'absent', content: NO_OUTPUT, emptiedAtStep: 0, mayHaveUnseenWrite: false },
  piped: NO_OUTPUT,
  variables: new Map(),
  errexit: false,
  pipefail: false,
  nounset: false,
  trap: undefined,
  conditions: new Map(),
  speculative: false,
  gaps: [],
};

/** As a spread would give it. Each spread gives its objects a layout of their own in V8, which slows all that reads them. */
export function stateWith(state: State, changes: Partial<State>): State {
  const copy: State = {
    flow: state.flow,
    levels: state.levels,
    status: state.status,
    file: state.file,
    piped: state.piped,
    variables: state.variables,
    errexit: state.errexit,
    pipefail: state.pipefail,
    nounset: state.nounset,
    trap: state.trap,
    conditions: state.conditions,
    speculative: state.speculative,
    gaps: state.gaps,
  };
  return Object.assign(copy, changes);
}

export const MAYBE_WRITTEN: ResultFile = {
  presence: 'maybe',
  content: { text: UNTRACKED },
  emptiedAtStep: 0,
  mayHaveUnseenWrite: true,
};

export const LOST: State = stateWith(START, { flow: 'lost', file: MAYBE_WRITTEN });

export function isRunning(state: State): boolean {
  return state.flow === 'next';
}

export function isLost(state: State): boolean {
  return state.flow === 'lost';
}

export function withStatus(state: State, status: Status): State {
  return state.status === status ? state : stateWith(state, { status });
}

export function withVariable(state: State, name: string, value: string): State {
  if (state.variables.get(name) === value) return state;
  return stateWith(state, { variables: new Map(state.variables).set(name, value) });
}

export function asSpeculative(state: State): State {
  return stateWith(state, { speculative: true });
}

export function isSpeculative(state: State): boolean {
  if (state.speculative) return true;
  for (const condition of state.conditions.values()) if (condition.speculative) return true;
  return false;
}

export function afterPossibleUnseenWrite(state: State): State {
  return state.file.mayHaveUnseenWrite
    ? state
    : stateWith(state, { file: { ...state.file, mayHaveUnseenWrite: true } });
}

export function exited(state: State, status: Status): State {
  // Only a trap could still read the variables, and without them more paths can be merged.
  return stateWith(state, { flow: 'exit', status, variables: state.trap ? state.variables : START.variables });
}

/** Records a gap, unless the path may have written the result already. */
export function withGap(state: State, site: Site, label: string): State {
  if (state.file.presence !== 'absent' || state.gaps.some((gap) => gap.site === site)) return state;
  return stateWith(state, { gaps: [...state.gaps, { site, label }] });
}

/** Whether a path in `after` that has not failed has a write that no path in `before` had. */
export function wroteSince(before: readonly State[], after: readonly State[]): boolean {
  return after.some(
    ({ file, flow, status }) =>
      // A file that was only found to exist has no site.
      (file.presence === 'maybe' || file.content.site !== undefined) &&
      (flow !== 'exit' || status === 0 || status === 'any') &&
      before.every((state) => state.file.presence !== file.presence || state.file.content.site !== file.content.site),
  );
}

/** Splits the running paths by whether their last command succeeded. `stopped` holds those that are not running. */
export function byStatus(states: readonly State[]): { succeeded: State[]; failed: State[]; stopped: State[] } {
  const succeeded: State[] = [];
  const failed: State[] = [];
  const stopped: State[] = [];
  for (const state of states) {
    if (!isRunning(state)) stopped.push(state);
    else if (state.status === 'any') {
      succeeded.push(withStatus(state, 0));
      failed.push(withStatus(state, 'failed'));
    } else (state.status === 0 ? succeeded : failed).push(state);
  }
  return { succeeded, failed, stopped };
}
