/** Takes the paths through one step: its `when`, its shell, and its `onError`. */
import { basename } from '../files/paths.ts';
import type { Guard } from '../tekton/model.ts';
import { scalarsIn } from '../yaml/nodes.ts';
import { withOptions } from './builtins.ts';
import { equals, negated, splitOnTextTest, untilAnswer } from './conditions.ts';
import { advance, type Context, contextWith, giveUpIfLeadsToResult, type Pass } from './context.ts';
import { run } from './interpreter.ts';
import { outputOf } from './known-programs.ts';
import { type ShellLaunch, shellLaunchOf } from './launch.ts';
import { UnfollowableError } from './limits.ts';
import { merged } from './merge.ts';
import { forgetStdout, openResult, print } from './output.ts';
import { parseMasked } from './parse-shell.ts';
import { runRelevantStatements } from './quick-pass.ts';
import {
  afterPossibleUnseenWrite,
  asSpeculative,
  byStatus,
  isLost,
  LOST,
  MAYBE_WRITTEN,
  type Site,
  siteOfScalar,
  START,
  type State,
  stateWith,
  withGap,
  withStatus,
  wroteSince,
} from './state.ts';
import type { StepView } from './step-view.ts';
import { endShell } from './subshells.ts';
import { endingOf, PROGRAM_OUTPUT, UNTRACKED } from './text.ts';
import { withArguments } from './variables.ts';

function splitOnGuard(
  state: State,
  { cel, input, operator, values }: Guard,
  view: StepView,
  { symbols }: Pass,
): State[] {
  if (cel) return splitOnTextTest(state, view.fillInTask(cel), symbols);
  if (!input || values.some(({ text }) => text.includes('[*]'))) return splitOnTextTest(state, UNTRACKED, symbols);
  const subject = view.fillInTask(input);
  const isIn = untilAnswer(state, values, true, (each, value) =>
    equals(each, subject, view.fillInTask(value), symbols),
  );
  return operator?.text === 'notin' ? negated(isIn) : isIn;
}

/**
 * A step that writes the result on some paths often says in a step result which path it took. What it writes there is
 * not followed, so a guard on that may well hold on every path that still lacks the result.
 */
function mayAskWhetherWritten({ cel, input, values }: Guard, { namingSteps }: Pass): boolean {
  return [cel, input, ...values].some((scalar) =>
    namingSteps.some((step) => scalar?.text.includes(`$(steps.${step}.results.`)),
  );
}

function contextOf(view: StepView, stepIndex: number, launch: ShellLaunch | undefined, pass: Pass): Context {
  const references = launch
    ? view.referencesIn(launch.script, launch.isArgument).map((each) => view.valueOf(each))
    : [];
  const envNames = new Set(view.env.keys());
  return {
    pass,
    shell: {
      stepIndex,
      scalar: launch?.script ?? view.step.nameNode,
      isBash: launch?.isBash ?? false,
      inheritsErrexit: !launch?.isBash || /inherit_errexit|posix/i.test(launch.script.text),
      references,
      envNames,
      exported: new Set(envNames),
      functions: new Map(),
      hasSourced: false,
      run,
    },
    stdout: 'log',
    stdin: { text: PROGRAM_OUTPUT },
    isResultOpen: false,
    onFailure: 'exits',
    isSubshell: false,
    failureFailsTask: (view.step.onError?.text ?? 'stopAndFail') === 'stopAndFail',
    inTrap: false,
    callDepth: 0,
    loopDepth: 0,
    whileRound: undefined,
    executionKey: String(stepIndex),
    siteOverride: undefined,
  };
}

function runShell(view: StepView, launch: ShellLaunch, states: State[], context: Context): State[] {
  const variables = new Map<string, string>();
  for (const [name, value] of view.env) if (value !== undefined) variables.set(name, value);
  const args = launch.args.map((arg) => ({ text: view.fill(arg, true), maySplit: /\[\*\]|\$\$/.test(arg.text) }));
  const started = advance(states, (before) => {
    // A `$0` that leads to the result's file is not followed, and nor is start-up code or an option set through `env`.
    if (launch.isArgument)
      giveUpIfLeadsToResult(
        view.args
          .slice(view.args.indexOf(launch.script) + 1, view.args.length - args.length)
          .map((arg) => view.fill(arg, true))
          .join(' '),
        context,
      );
    if (variables.has('BASH_ENV') || variables.has('SHELLOPTS')) throw new UnfollowableError();
    const { state, rest } = withOptions(stateWith(before, { variables }), launch.options);
    if (rest.length > 0) throw new UnfollowableError();
    return [withArguments(state, args, context)];
  });
  const script = parseMasked(launch.script, view.referencesIn(launch.script, launch.isArgument));
  const canSkipStatements =
    context.pass.isQuick && context.failureFailsTask && context.stdout === 'log' && !context.isResultOpen;
  return endShell(
    canSkipStatements ? runRelevantStatements(script, started, context) : run(script.commands, started, context),
    context,
  );
}

/** What a step's `command` prints, if that is known to be whole lines. */
function linesPrintedBy(view: StepView): string | undefined {
  if (view.container?.script?.text || view.command.length === 0) return undefined;
  const [program = '', ...args] = [...view.command, ...view.args].map((word) => view.fill(word, true));
  const text = outputOf(basename(program), args, PROGRAM_OUTPUT);
  return endingOf(text) === '' ? undefined : text;
}

/** Runs a script in another language, or a program. It may do anything with a path that it is given. */
function runNonShellStep(view: StepView, states: State[], site: Site, context: Context): State[] {
  const { container, command, args, env } = view;
  if (container === undefined) {
    for (const scalar of view.step.params.flatMap(({ value }) => scalarsIn(value.node)))
      giveUpIfLeadsToResult(view.fillInTask(scalar), context);
  }
  const scalars = [container?.script, ...command, ...args].filter((scalar) => scalar !== undefined);
  for (const text of [...scalars.map((scalar) => view.fill(scalar)), ...env.values()])
    giveUpIfLeadsToResult(text ?? '', context);
  const lines = context.stdout === 'result' ? linesPrintedBy(view) : undefined;
  return advance(states, (state) => {
    // A StepAction that was not found may name the result itself.
    const after =
      container === undefined && !context.isResultOpen
        ? stateWith(state, { file: MAYBE_WRITTEN })
        : afterPossibleUnseenWrite(state);
    const printed =
      lines === undefined ? forgetStdout(after, site, context) : print(after, { text: lines, site }, context);
    return [withStatus(printed, 'any')];
  });
}

function runContainer(view: StepView, stepIndex: number, states: State[], pass: Pass): State[] {
  const launch = shellLaunchOf(view);
  const outer = contextOf(view, stepIndex, launch, pass);
  const site = siteOfScalar(view.step.nameNode);
  const [stdout = '', stderr = ''] = [view.streamPath('stdoutConfig'), view.streamPath('stderrConfig')];
  for (const name of [view.workingDir, stdout, stderr])
    if (name !== pass.resultPath) giveUpIfLeadsToResult(name, outer);
  const isResultOpen = stdout === pass.resultPath || stderr === pass.resultPath;
  const toResult: Context = contextWith(outer, { stdout: 'result', isResultOpen });
  const context: Context =
    stdout === pass.resultPath
      ? toResult
      : contextWith(outer, { stdout: stdout === '' ? 'log' : 'file', isResultOpen });
  const started = isResultOpen ? states.map((state) => openResult(state, true, site, outer)) : states;
  const ends = launch ? runShell(view, launch, started, context) : runNonShellStep(view, started, site, context);
  return advance(ends, ({ file, conditions, speculative, gaps, status }) => {
    if (context.failureFailsTask && status !== 0 && status !== 'any') return [];
    const state = stateWith(START, { file, conditions, speculative, gaps });
    const after = stderr === pass.resultPath ? forgetStdout(state, site, toResult) : state;
    const { onError } = view.step;
    if (!onError || context.failureFailsTask || status === 0) return [after];
    return [withGap(after, siteOfScalar(onError), 'lets the Task succeed all the same')];
  });
}

export function runStep(view: StepView, stepIndex: number, states: State[], pass: Pass): State[] {
  const { when, nameNode } = view.step;
  const skipped: State[] = [];
  let entering = states;
  for (const guard of when) {
    const { succeeded, failed, stopped } = byStatus(
      advance(entering, (state) => splitOnGuard(state, guard, view, pass)),
    );
    const site = siteOfScalar(guard.cel ?? guard.input ?? nameNode);
    const doubted = mayAskWhetherWritten(guard, pass) ? failed.map(asSpeculative) : failed;
    skipped.push(
      ...doubted.map((state) => withGap(withStatus(state, 0), site, 'the step is skipped when this does not hold')),
    );
    entering = [...succeeded, ...stopped];
  }
  const running = entering.filter(({ flow }) => flow !== 'lost');
  let ends: State[];
  try {
    ends = running.length > 0 ? runContainer(view, stepIndex, running, pass) : [];
  } catch (error) {
    if (!(error instanceof UnfollowableError)) throw error;
    ends = [LOST];
  }
  const lost = entering.filter(isLost);
  // A step that never writes the result is not why it is missing, so the gaps found in that step are dropped.
  const earlier = new Set(states.flatMap(({ gaps }) => gaps));
  const explained = wroteSince(states, ends)
    ? [...ends, ...skipped].map((state) =>
        state.gaps.length > 0 ? state : withGap(state, siteOfScalar(nameNode), 'this step can end without writing it'),
      )
    : [...ends, ...skipped].map((state) => stateWith(state, { gaps: state.gaps.filter((gap) => earlier.has(gap)) }));
  return merged([...explained, ...lost], pass);
}
