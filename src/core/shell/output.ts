/** Opening files, and where printed text goes. */
import { type Context, giveUpIfLeadsToResult } from './context.ts';
import { MAX_TEXT_LENGTH, UnfollowableError } from './limits.ts';
import { couldBeResultPath } from './result-path.ts';
import { afterPossibleUnseenWrite, type Output, type Site, type State, stateWith } from './state.ts';
import { UNTRACKED } from './text.ts';

/** Records that the newline of the `echo` that printed this is needed, so that no fix removes it. */
export function markNewlineNeeded({ echo }: Output, context: Context): void {
  if (echo) context.pass.neededNewlines.add(echo);
}

function followedBy(earlier: Output, later: Output, context: Context): Output {
  markNewlineNeeded(earlier, context);
  const text = earlier.text + later.text;
  if (text.length > MAX_TEXT_LENGTH) throw new UnfollowableError();
  return { text, site: later.site, echo: later.echo, origin: later.origin };
}

export function openResult(state: State, isAppending: boolean, site: Site, context: Context): State {
  // Two writers of one file each have their own offset, so the content would not be known.
  if (context.isResultOpen) throw new UnfollowableError();
  const { file } = state;
  if (isAppending && file.presence === 'present') return state;
  const content = { text: isAppending ? file.content.text : '', site };
  const history = isAppending ? file : { emptiedAtStep: context.shell.stepIndex, mayHaveUnseenWrite: false };
  return stateWith(state, {
    file: {
      presence: 'present',
      content,
      emptiedAtStep: history.emptiedAtStep,
      mayHaveUnseenWrite: history.mayHaveUnseenWrite,
    },
    gaps: [],
  });
}

export function openOtherFile(state: State, name: string, context: Context): State {
  giveUpIfLeadsToResult(name, context);
  if (!name.startsWith('/dev/')) context.pass.writtenFiles.add(name);
  return couldBeResultPath(name, context.pass.resultPath) ? afterPossibleUnseenWrite(state) : state;
}

export function appendToResult(state: State, output: Output, context: Context): State {
  if (output.text === '') return state;
  return stateWith(state, { file: { ...state.file, content: followedBy(state.file.content, output, context) } });
}

export function print(state: State, output: Output, context: Context): State {
  const { stdout } = context;
  if (output.text === '') return state;
  if (stdout === 'result') return appendToResult(state, output, context);
  if (stdout !== 'pipe') markNewlineNeeded(output, context);
  if (stdout === 'file') giveUpIfLeadsToResult(output.text, context);
  if (stdout === 'log' || stdout === 'file') return state;
  return stateWith(state, { piped: followedBy(state.piped, output, context) });
}

/** Forgets what has gone to standard output, because other output may be mixed into it. */
export function forgetStdout(state: State, site: Site, context: Context): State {
  if (state.flow === 'lost' || context.stdout === 'log' || context.stdout === 'file') return state;
  const content = { text: UNTRACKED, site };
  if (context.stdout === 'result') return stateWith(state, { file: { ...state.file, content } });
  giveUpIfLeadsToResult(state.piped.text, context);
  return stateWith(state, { piped: content });
}
