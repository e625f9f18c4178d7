/** Applies a command's redirections. */
import type { Redirection } from 'unbash';
import { type Context, giveUpIfLeadsToResult, contextWith } from './context.ts';
import { UnfollowableError } from './limits.ts';
import { forgetStdout, openOtherFile, openResult } from './output.ts';
import { asSpeculative, type Site, type State, withStatus } from './state.ts';
import { PROGRAM_OUTPUT, UNTRACKED } from './text.ts';
import type { Expander } from './words.ts';

const DISCARDED = /^\/dev\/(?:null|stderr|fd\/2|tty)$/;
const STDOUT = /^\/(?:dev\/stdout|(?:dev|proc\/self)\/fd\/1)$/;
/** A process substitution that may print what the script chose. */
const PRINTS_SCRIPT_TEXT = /^<\([^]*(?:\b(?:echo|printf|seq|cat)\b|<<)/;

export function isDiscarded(file: string): boolean {
  return DISCARDED.test(file);
}

export function isStdout(file: string): boolean {
  return STDOUT.test(file);
}

/** Sets up a command's redirects from left to right. */
class Redirector {
  state: State;
  context: Context;
  /** The paths on which a file could not be opened. */
  readonly failures: State[] = [];
  /** The contexts whose output also gets another stream, such as standard error, so that its text is not known. */
  readonly mixed: Context[] = [];
  readonly #site: Site;

  constructor(state: State, site: Site, context: Context) {
    this.state = state;
    this.context = context;
    this.#site = site;
  }

  apply(redirect: Redirection, target: string): void {
    const { operator, descriptor } = redirect;
    const isInput = operator.startsWith('<') && operator !== '<>';
    const number =
      descriptor === undefined ? Number(!isInput) : descriptor.type === 'FileDescriptor' && descriptor.value;
    if (isInput) this.#read(redirect, target, number === 0);
    else if ((operator === '>&' && target === '1') || isStdout(target)) {
      if (operator !== '>&' && this.context.stdout === 'result') throw new UnfollowableError();
      if (number !== 1) this.mixed.push(this.context);
    } else if ((operator === '>&' && /^[\d-]+$/.test(target)) || isDiscarded(target)) {
      const stdout = operator === '>&' && target !== '2' ? 'file' : 'log';
      if (number === 1) this.context = contextWith(this.context, { stdout });
    } else this.#write(operator, target, number === 1);
  }

  #read(redirect: Redirection, target: string, isStdin: boolean): void {
    const { operator } = redirect;
    const origin = redirect.type === 'HereDoc' ? undefined : redirect.target?.text;
    const { pass } = this.context;
    let text = target;
    if (operator === '<' || operator === '<&') {
      if (target === pass.resultPath) pass.isReadBack = true;
      else giveUpIfLeadsToResult(target, this.context);
      const isResult = target === pass.resultPath;
      if (!isResult || this.state.file.presence !== 'present') this.#mayFail();
      text =
        isResult || pass.writtenFiles.has(target) || PRINTS_SCRIPT_TEXT.test(origin ?? '') ? UNTRACKED : PROGRAM_OUTPUT;
    }
    if (isStdin) this.context = contextWith(this.context, { stdin: { text, site: this.#site, origin } });
    else giveUpIfLeadsToResult(text, this.context);
  }

  #write(operator: string, target: string, isStandardOutput: boolean): void {
    if (target !== this.context.pass.resultPath) {
      this.#mayFail();
      this.state = openOtherFile(this.state, target, this.context);
      if (isStandardOutput && operator !== '<>') this.context = contextWith(this.context, { stdout: 'file' });
      return;
    }
    if (operator === '<>') throw new UnfollowableError();
    this.state = openResult(this.state, operator.endsWith('>>'), this.#site, this.context);
    const writing: Context = contextWith(this.context, { stdout: 'result', isResultOpen: true });
    if (!isStandardOutput || operator.includes('&')) this.mixed.push(writing);
    this.context = isStandardOutput ? writing : contextWith(this.context, { isResultOpen: true });
  }

  #mayFail(): void {
    this.failures.push(asSpeculative(withStatus(this.state, 'failed')));
  }
}

function targetOf(redirect: Redirection, expander: Expander): string {
  if (redirect.type === 'HereDoc') return expander.hereDocument(redirect);
  if (redirect.target === undefined) throw new UnfollowableError();
  return expander.text(redirect.target) + (redirect.type === 'HereString' ? '\n' : '');
}

export function redirecting(
  redirects: readonly Redirection[],
  expander: Expander,
  site: Site,
  context: Context,
  run: (state: State, context: Context) => readonly State[],
): readonly State[] {
  if (redirects.length === 0) return run(expander.state, context);
  const targets = redirects.map((redirect) => targetOf(redirect, expander));
  const redirector = new Redirector(expander.state, site, context);
  redirects.forEach((redirect, at) => redirector.apply(redirect, targets[at] ?? ''));
  const after = [...run(redirector.state, redirector.context), ...redirector.failures];
  // Whether the trap's output still goes to the result depends on the shell.
  if (
    redirector.context.isResultOpen &&
    !context.isResultOpen &&
    after.some(({ flow, trap }) => flow === 'exit' && trap)
  ) {
    throw new UnfollowableError();
  }
  return after.map((state) => redirector.mixed.reduce((each, output) => forgetStdout(each, site, output), state));
}
