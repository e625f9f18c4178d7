/** Takes the paths through one step: its `when`, its shell, and its `onError`. */
import type { Guard } from '../tekton/model.ts';
import { memoize } from '../text/memoize.ts';
import { type ScalarNode, scalarsIn } from '../yaml/nodes.ts';
import { withOptions } from './builtins.ts';
import { equals, guessAbout, negated, untilAnswer } from './conditions.ts';
import { advance, type Context, type Inquiry, letGo } from './context.ts';
import { run } from './interpreter.ts';
import { type ShellLaunch, shellLaunchOf } from './launch.ts';
import { Unfollowable } from './limits.ts';
import { merged } from './merge.ts';
import { blurStdout, openResult } from './output.ts';
import { parseMasked } from './parse-shell.ts';
import { skim } from './skim.ts';
import {
  byStatus,
  exposed,
  isLost,
  LOST,
  MAYBE_WRITTEN,
  type Site,
  START,
  type State,
  withGap,
  withStatus,
  wroteSince,
} from './state.ts';
import type { StepView } from './step-view.ts';
import { endShell } from './subshells.ts';
import { BLUR, OUTPUT } from './text.ts';
import { withArguments } from './variables.ts';

const siteOfScalar = memoize((scalar: ScalarNode): Site => ({ scalar, pos: 0, end: scalar.text.length }));

function holds(state: State, { cel, input, operator, values }: Guard, view: StepView, { symbols }: Inquiry): State[] {
  if (cel) return guessAbout(state, view.fillInTask(cel), symbols);
  if (!input || values.some(({ text }) => text.includes('[*]'))) return guessAbout(state, BLUR, symbols);
  const subject = view.fillInTask(input);
  const isIn = untilAnswer(state, values, true, (each, value) =>
    equals(each, subject, view.fillInTask(value), symbols),
  );
  return operator?.text === 'notin' ? negated(isIn) : isIn;
}

function contextOf(view: StepView, step: number, launch: ShellLaunch | undefined, inquiry: Inquiry): Context {
  const references = launch
    ? view.referencesIn(launch.script, launch.isArgument).map((each) => view.valueOf(each))
    : [];
  const declared = new Set(view.env.keys());
  return {
    inquiry,
    shell: {
      step,
      scalar: launch?.script ?? view.step.nameNode,
      isBash: launch?.isBash ?? false,
      inheritsErrexit: !launch?.isBash || /inherit_errexit|posix/i.test(launch.script.text),
      references,
      declared,
      exported: new Set(declared),
      functions: new Map(),
      hasSourced: false,
      run,
    },
    stdout: 'log',
    stdin: { text: OUTPUT },
    isOpen: false,
    failure: 'exits',
    isSubshell: false,
    isFatal: (view.step.onError?.text ?? 'stopAndFail') === 'stopAndFail',
    inTrap: false,
    calls: 0,
    loops: 0,
    occasion: String(step),
    pinned: undefined,
  };
}

function runShell(view: StepView, launch: ShellLaunch, states: State[], context: Context): State[] {
  const variables = new Map<string, string>();
  for (const [name, value] of view.env) if (value !== undefined) variables.set(name, value);
  const args = launch.args.map((arg) => ({ text: view.fill(arg, true), isLoose: /\[\*\]|\$\$/.test(arg.text) }));
  const started = advance(states, (before) => {
    // A `$0` or a file of start-up code that leads to the result is not followed.
    if (launch.isArgument)
      letGo(
        view.args
          .slice(view.args.indexOf(launch.script) + 1, view.args.length - args.length)
          .map((arg) => view.fill(arg, true))
          .join(' '),
        context,
      );
    if (variables.has('BASH_ENV') || variables.has('SHELLOPTS')) throw new Unfollowable();
    const { state, rest } = withOptions({ ...before, variables }, launch.options);
    if (rest.length > 0) throw new Unfollowable();
    return [withArguments(state, args, context)];
  });
  const script = parseMasked(launch.script, view.referencesIn(launch.script, launch.isArgument));
  const canSkim = context.inquiry.isSkimming && context.isFatal && context.stdout === 'log' && !context.isOpen;
  return endShell(canSkim ? skim(script, started, context) : run(script.commands, started, context), context);
}

/** Another language, or a program: it may do anything with a path that it is given. */
function runOpaque(view: StepView, states: State[], site: Site, context: Context): State[] {
  const { container, command, args, env } = view;
  if (container === undefined) {
    for (const scalar of view.step.params.flatMap(({ value }) => scalarsIn(value.node)))
      letGo(view.fillInTask(scalar), context);
  }
  const scalars = [container?.script, ...command, ...args].filter((scalar) => scalar !== undefined);
  for (const text of [...scalars.map((scalar) => view.fill(scalar)), ...env.values()]) letGo(text ?? '', context);
  return advance(states, (state) => {
    // A StepAction that cannot be seen may name the result itself.
    const after = container === undefined && !context.isOpen ? { ...state, file: MAYBE_WRITTEN } : exposed(state);
    return [withStatus(blurStdout(after, site, context), 'any')];
  });
}

function runContainer(view: StepView, step: number, states: State[], inquiry: Inquiry): State[] {
  const launch = shellLaunchOf(view);
  const outer = contextOf(view, step, launch, inquiry);
  const site = siteOfScalar(view.step.nameNode);
  const [stdout = '', stderr = ''] = [view.streamPath('stdoutConfig'), view.streamPath('stderrConfig')];
  for (const path of [view.workingDir, stdout, stderr]) if (path !== inquiry.path) letGo(path, outer);
  const isOpen = stdout === inquiry.path || stderr === inquiry.path;
  const toResult: Context = { ...outer, stdout: 'result', isOpen };
  const context: Context =
    stdout === inquiry.path ? toResult : { ...outer, stdout: stdout === '' ? 'log' : 'file', isOpen };
  const started = isOpen ? states.map((state) => openResult(state, true, site, outer)) : states;
  const ends = launch ? runShell(view, launch, started, context) : runOpaque(view, started, site, context);
  return advance(ends, ({ file, facts, doubtful, gaps, status }) => {
    if (context.isFatal && status !== 0 && status !== 'any') return [];
    const state = { ...START, file, facts, doubtful, gaps };
    const after = stderr === inquiry.path ? blurStdout(state, site, toResult) : state;
    const { onError } = view.step;
    if (!onError || context.isFatal || status === 0) return [after];
    return [withGap(after, siteOfScalar(onError), 'lets the Task succeed all the same')];
  });
}

export function runStep(view: StepView, step: number, states: State[], inquiry: Inquiry): State[] {
  const { when, nameNode } = view.step;
  const skipped: State[] = [];
  let entering = states;
  for (const guard of when) {
    const { passed, failed, left } = byStatus(advance(entering, (state) => holds(state, guard, view, inquiry)));
    const site = siteOfScalar(guard.cel ?? guard.input ?? nameNode);
    skipped.push(
      ...failed.map((state) => withGap(withStatus(state, 0), site, 'the step is skipped when this does not hold')),
    );
    entering = [...passed, ...left];
  }
  const running = entering.filter(({ flow }) => flow !== 'lost');
  let ends: State[];
  try {
    ends = running.length > 0 ? runContainer(view, step, running, inquiry) : [];
  } catch (error) {
    if (!(error instanceof Unfollowable)) throw error;
    ends = [LOST];
  }
  const lost = entering.filter(isLost);
  // How a step that writes on no path ends does not explain a missing result.
  const earlier = new Set(states.flatMap(({ gaps }) => gaps));
  const explained = wroteSince(states, ends)
    ? [...ends, ...skipped].map((state) =>
        state.gaps.length > 0 ? state : withGap(state, siteOfScalar(nameNode), 'this step can end without writing it'),
      )
    : [...ends, ...skipped].map((state) => ({ ...state, gaps: state.gaps.filter((gap) => earlier.has(gap)) }));
  return merged([...explained, ...lost], inquiry);
}
