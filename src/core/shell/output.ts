/** Opening files, and where printed text goes. */
import { type Context, letGo } from './context.ts';
import { MAX_TEXT_LENGTH, Unfollowable } from './limits.ts';
import { couldBe } from './result-path.ts';
import { exposed, type Output, type Site, type State } from './state.ts';
import { BLUR } from './text.ts';

export function keepNewline({ echo }: Output, context: Context): void {
  if (echo) context.inquiry.neededNewlines.add(echo);
}

function followedBy(earlier: Output, later: Output, context: Context): Output {
  keepNewline(earlier, context);
  const text = earlier.text + later.text;
  if (text.length > MAX_TEXT_LENGTH) throw new Unfollowable();
  return { ...later, text };
}

export function openResult(state: State, isAppending: boolean, site: Site, context: Context): State {
  // Two writers each have an offset of their own.
  if (context.isOpen) throw new Unfollowable();
  const { file } = state;
  if (isAppending && file.presence === 'present') return state;
  const content = { text: isAppending ? file.content.text : '', site };
  const history = isAppending ? file : { since: context.shell.step, exposed: false };
  return { ...state, file: { presence: 'present', content, since: history.since, exposed: history.exposed }, gaps: [] };
}

export function openOtherFile(state: State, name: string, context: Context): State {
  letGo(name, context);
  if (!name.startsWith('/dev/')) context.inquiry.writtenFiles.add(name);
  return couldBe(name, context.inquiry.path) ? exposed(state) : state;
}

export function appendToResult(state: State, output: Output, context: Context): State {
  if (output.text === '') return state;
  return { ...state, file: { ...state.file, content: followedBy(state.file.content, output, context) } };
}

export function print(state: State, output: Output, context: Context): State {
  const { stdout } = context;
  if (output.text === '') return state;
  if (stdout === 'result') return appendToResult(state, output, context);
  if (stdout !== 'pipe') keepNewline(output, context);
  if (stdout === 'file') letGo(output.text, context);
  if (stdout === 'log' || stdout === 'file') return state;
  return { ...state, piped: followedBy(state.piped, output, context) };
}

/** Forgets what has gone to standard output, because more may be mixed into it. */
export function blurStdout(state: State, site: Site, context: Context): State {
  if (state.flow === 'lost' || context.stdout === 'log' || context.stdout === 'file') return state;
  const content = { text: BLUR, site };
  if (context.stdout === 'result') return { ...state, file: { ...state.file, content } };
  letGo(state.piped.text, context);
  return { ...state, piped: content };
}
