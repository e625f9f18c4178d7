/** Runs shell code on a set of paths. */
import type { Pipeline, Statement } from 'unbash';
import { runAndOr, runCase, runIf } from './branches.ts';
import { guess, negated } from './conditions.ts';
import { advance, type Body, type Context, endsTask, siteOf } from './context.ts';
import { MAX_PATHS, OverBudget, Unfollowable } from './limits.ts';
import { runArithmeticFor, runFor, runWhile } from './loops.ts';
import { merged } from './merge.ts';
import { blurStdout, keepNewline } from './output.ts';
import { redirecting } from './redirects.ts';
import { runCommand, sharingStdin } from './simple-command.ts';
import {
  byStatus,
  doubted,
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
} from './state.ts';
import { changesResult, expanding, runSubshell } from './subshells.ts';
import { evaluate } from './test-commands.ts';
import { BLUR } from './text.ts';
import { afterArithmetic } from './variables.ts';

type Node = Exclude<Body, readonly Statement[]>;

interface Flowing {
  readonly state: State;
  readonly stdin: Output;
  /** The status that `pipefail` would give so far. */
  readonly worst: Status;
  readonly hasWritten: boolean;
}

function failsTask(state: State, context: Context): boolean {
  return state.flow === 'exit' && state.status !== 0 && state.status !== 'any' && endsTask(state, context);
}

function underErrexit(states: readonly State[], site: Site, context: Context): State[] {
  if (context.failure === 'tested') return [...states];
  return advance(states, (state) => {
    if (!state.errexit || state.status === 0) return [state];
    if (endsTask(state, context)) return state.status === 'any' ? [withStatus(state, 0)] : [];
    const { passed, failed } = byStatus([state]);
    const exits = failed.map((each) =>
      exited(
        context.isSubshell ? each : withGap(each, site, 'if this fails, the step ends without writing it'),
        each.status,
      ),
    );
    return [...passed, ...exits, ...(context.failure === 'unsure' ? failed.map(doubted) : [])];
  });
}

function runStages({ commands, operators }: Pipeline, start: State, context: Context): State[] {
  let paths: Flowing[] = [{ state: start, stdin: context.stdin, worst: 0, hasWritten: false }];
  commands.forEach((command, at) => {
    const isLast = at === commands.length - 1;
    paths = paths.flatMap((path) => {
      const { state, stdin } = path;
      if (!isRunning(state)) return [path];
      const inner: Context = { ...context, stdin, stdout: isLast ? context.stdout : 'pipe' };
      const before = { ...state, status: start.status, piped: isLast ? start.piped : NO_OUTPUT };
      return runSubshell(command, before, inner).map((end): Flowing => {
        const writes = changesResult(state, end);
        // The stages run at once, so two that write would race.
        if (writes && path.hasWritten) throw new Unfollowable();
        if (!isLast || end.file.content.echo !== stdin.echo) keepNewline(stdin, context);
        const { piped } = operators[at] === '|&' ? blurStdout(end, siteOf(command, context), inner) : end;
        const isUnsure = end.status === 'any' && path.worst !== 0 && path.worst !== 'any';
        return {
          state: end,
          stdin: { ...piped, site: piped.site ?? siteOf(command, context) },
          worst: end.status === 0 ? path.worst : isUnsure ? 'failed' : end.status,
          hasWritten: writes || path.hasWritten,
        };
      });
    });
    if (paths.length > MAX_PATHS) throw new OverBudget();
  });
  return paths.map(({ state, worst }) => (start.pipefail && isRunning(state) ? withStatus(state, worst) : state));
}

function runPipeline(node: Pipeline, states: State[], context: Context): State[] {
  const negations = node.prefixes.filter(({ type }) => type === 'Negation').length;
  const inner: Context = negations > 0 ? { ...context, failure: 'tested' } : context;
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
  if (!isHarmless) throw new Unfollowable();
  const exposed = ends.some(({ file }) => file.exposed);
  return [{ ...state, status: 0, file: { ...state.file, exposed } }];
}

function runList(statements: readonly Statement[], states: State[], context: Context): State[] {
  let paths = states;
  for (const { command, background } of statements) {
    if (!paths.some(isRunning)) break;
    const after = background
      ? advance(paths, (state) => runInBackground(command, state, context))
      : run(command, paths, context);
    paths = merged(
      after.filter((state) => !failsTask(state, context)),
      context.inquiry,
    );
  }
  return paths;
}

/** The commands whose own failure `set -e` acts on. */
function runChecked(node: Node, state: State, context: Context): State[] {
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
        guess(afterArithmetic(expander.state, node.body), BLUR + node.body),
      );
    default:
      throw new Unfollowable();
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
        if ((functions.get(node.name.value)?.node ?? node) !== node) throw new Unfollowable();
        functions.set(node.name.value, { node, pinned: context.pinned });
        return [withStatus(state, 0)];
      });
    default:
      return underErrexit(
        advance(states, (state) => runChecked(node, state, context)),
        siteOf(node, context),
        context,
      );
  }
}

export function run(body: Body, states: readonly State[], context: Context): State[] {
  const running = states.filter(isRunning);
  const left = states.filter((state) => !isRunning(state));
  if (running.length === 0) return left;
  context.inquiry.repeatedCommands += running.length - 1;
  if ((context.inquiry.commandsLeft -= running.length) < 0) throw new OverBudget();
  if ('type' in body && (body.type === 'Command' || context.stdin.site === undefined)) {
    return [...runNode(body, running, context), ...left];
  }
  try {
    const inner = sharingStdin(context);
    return [...('type' in body ? runNode(body, running, inner) : runList(body, running, inner)), ...left];
  } catch (error) {
    if (!(error instanceof Unfollowable)) throw error;
    return [LOST, ...left];
  }
}
