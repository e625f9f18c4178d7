/** Runs shell code on a set of paths: picks the handler for each kind of node, and runs lists and pipelines. */
import type { Pipeline, Statement } from 'unbash';
import { runAndOr, runCase, runIf } from './branches.ts';
import { negated, splitOnTest } from './conditions.ts';
import { advance, type Body, type Context, siteOf, wouldFailTask, contextWith } from './context.ts';
import { MAX_PATHS, OverBudgetError, UnfollowableError } from './limits.ts';
import { runArithmeticFor, runFor, runWhile } from './loops.ts';
import { merged } from './merge.ts';
import { forgetStdout, markNewlineNeeded } from './output.ts';
import { redirecting } from './redirects.ts';
import { runCommand, sharingStdin } from './simple-command.ts';
import {
  asSpeculative,
  byStatus,
  exited,
  isRunning,
  LOST,
  NO_OUTPUT,
  type Output,
  type Site,
  type State,
  type Status,
  withGap,
  withStatus,
  stateWith,
} from './state.ts';
import { changesResult, expanding, runSubshell } from './subshells.ts';
import { evaluate } from './test-commands.ts';
import { UNTRACKED } from './text.ts';
import { afterArithmetic } from './variables.ts';

type Node = Exclude<Body, readonly Statement[]>;

/** A path part of the way through the commands of a shell pipeline. */
interface PipelinePath {
  readonly state: State;
  readonly stdin: Output;
  /** The status that `pipefail` would give so far. */
  readonly pipefailStatus: Status;
  readonly hasWritten: boolean;
}

function hasFailedTask(state: State, context: Context): boolean {
  return state.flow === 'exit' && state.status !== 0 && state.status !== 'any' && wouldFailTask(state, context);
}

function underErrexit(states: readonly State[], site: Site, context: Context): State[] {
  if (context.onFailure === 'tested') return [...states];
  return advance(states, (state) => {
    if (!state.errexit || state.status === 0) return [state];
    if (wouldFailTask(state, context)) return state.status === 'any' ? [withStatus(state, 0)] : [];
    const { succeeded, failed } = byStatus([state]);
    const exits = failed.map((each) =>
      exited(
        context.isSubshell ? each : withGap(each, site, 'if this fails, the step ends without writing it'),
        each.status,
      ),
    );
    return [...succeeded, ...exits, ...(context.onFailure === 'unsure' ? failed.map(asSpeculative) : [])];
  });
}

function runStages({ commands, operators }: Pipeline, start: State, context: Context): State[] {
  let paths: PipelinePath[] = [{ state: start, stdin: context.stdin, pipefailStatus: 0, hasWritten: false }];
  commands.forEach((command, at) => {
    const isLast = at === commands.length - 1;
    paths = paths.flatMap((path) => {
      const { state, stdin } = path;
      if (!isRunning(state)) return [path];
      const inner: Context = contextWith(context, { stdin, stdout: isLast ? context.stdout : 'pipe' });
      const before = stateWith(state, { status: start.status, piped: isLast ? start.piped : NO_OUTPUT });
      return runSubshell(command, before, inner).map((end): PipelinePath => {
        const writes = changesResult(state, end);
        // The stages run at once, so two that write would race.
        if (writes && path.hasWritten) throw new UnfollowableError();
        if (!isLast || end.file.content.echo !== stdin.echo) markNewlineNeeded(stdin, context);
        const { piped } = operators[at] === '|&' ? forgetStdout(end, siteOf(command, context), inner) : end;
        const isUnsure = end.status === 'any' && path.pipefailStatus !== 0 && path.pipefailStatus !== 'any';
        return {
          state: end,
          stdin: piped.site ? piped : { ...piped, site: siteOf(command, context) },
          pipefailStatus: end.status === 0 ? path.pipefailStatus : isUnsure ? 'failed' : end.status,
          hasWritten: writes || path.hasWritten,
        };
      });
    });
    if (paths.length > MAX_PATHS) throw new OverBudgetError();
  });
  return paths.map(({ state, pipefailStatus }) =>
    start.pipefail && isRunning(state) ? withStatus(state, pipefailStatus) : state,
  );
}

function runPipeline(node: Pipeline, states: State[], context: Context): State[] {
  const negations = node.prefixes.filter(({ type }) => type === 'Negation').length;
  const inner: Context = negations > 0 ? contextWith(context, { onFailure: 'tested' }) : context;
  const [only, second] = node.commands;
  const ends =
    only && !second
      ? run(only, states, inner)
      : underErrexit(
          advance(states, (state) => runStages(node, state, inner)),
          siteOf(node, context),
          inner,
        );
  return negations % 2 === 1 ? negated(ends) : ends;
}

function runInBackground(node: Node, state: State, context: Context): State[] {
  const ends = runSubshell(node, state, context);
  const isHarmless =
    ends.every((end) => !changesResult(state, end)) && (context.stdout === 'log' || context.stdout === 'file');
  if (!isHarmless) throw new UnfollowableError();
  const mayHaveUnseenWrite = ends.some(({ file }) => file.mayHaveUnseenWrite);
  return [stateWith(state, { status: 0, file: { ...state.file, mayHaveUnseenWrite } })];
}

function runList(statements: readonly Statement[], states: State[], context: Context): State[] {
  let paths = states;
  for (const { command, background } of statements) {
    if (!paths.some(isRunning)) break;
    const after = background
      ? advance(paths, (state) => runInBackground(command, state, context))
      : run(command, paths, context);
    paths = merged(
      after.filter((state) => !hasFailedTask(state, context)),
      context.pass,
    );
  }
  return paths;
}

/** The commands whose own failure `set -e` acts on. */
function runSingleCommand(node: Node, state: State, context: Context): State[] {
  switch (node.type) {
    case 'Command':
      return runCommand(node, state, context);
    case 'Subshell':
      return runSubshell(node.body, state, context);
    case 'TestCommand':
      return expanding([node], state, context, (expander) =>
        evaluate(expander.state, node.expression, expander, context),
      );
    case 'ArithmeticCommand':
      return expanding([node], state, context, (expander) =>
        splitOnTest(afterArithmetic(expander.state, node.body), UNTRACKED + node.body),
      );
    default:
      throw new UnfollowableError();
  }
}

function runNode(node: Node, states: State[], context: Context): State[] {
  switch (node.type) {
    case 'CompoundList':
      return runList(node.commands, states, context);
    case 'BraceGroup':
      return runList(node.body.commands, states, context);
    case 'AndOr':
      return runAndOr(node, states, context);
    case 'Pipeline':
      return runPipeline(node, states, context);
    case 'If':
      return runIf(node, states, context);
    case 'Case':
      return runCase(node, states, context);
    case 'While':
      return runWhile(node, states, context);
    case 'For':
      return advance(states, (state) => runFor(node, state, context));
    case 'ArithmeticFor':
      return advance(states, (state) => runArithmeticFor(node, state, context));
    case 'Redirected':
      return advance(states, (state) =>
        expanding(node.redirects, state, context, (expander) =>
          redirecting(node.redirects, expander, siteOf(node, context), context, (start, inner) =>
            run(node.command, [start], inner),
          ),
        ),
      );
    case 'Function':
      return advance(states, (state) => {
        const { functions } = context.shell;
        // Functions are kept for all paths together, so each name can have only one body.
        if ((functions.get(node.name.value)?.node ?? node) !== node) throw new UnfollowableError();
        functions.set(node.name.value, { node, siteOverride: context.siteOverride });
        return [withStatus(state, 0)];
      });
    default:
      return underErrexit(
        advance(states, (state) => runSingleCommand(node, state, context)),
        siteOf(node, context),
        context,
      );
  }
}

export function run(body: Body, states: readonly State[], context: Context): State[] {
  const running = states.filter(isRunning);
  const stopped = running.length === states.length ? [] : states.filter((state) => !isRunning(state));
  if (running.length === 0) return stopped;
  context.pass.repeatedCommands += running.length - 1;
  if ((context.pass.commandsLeft -= running.length) < 0) throw new OverBudgetError();
  if ('type' in body && (body.type === 'Command' || context.stdin.site === undefined)) {
    return runNode(body, running, context).concat(stopped);
  }
  try {
    const inner = sharingStdin(context);
    return ('type' in body ? runNode(body, running, inner) : runList(body, running, inner)).concat(stopped);
  } catch (error) {
    if (!(error instanceof UnfollowableError)) throw error;
    return [LOST, ...stopped];
  }
}
