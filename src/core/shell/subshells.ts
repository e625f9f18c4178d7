/** Runs subshells and the `$(…)` and `<(…)` in a command's words, and ends a shell. */
import type { ArithmeticCommandExpansion, CommandExpansionPart, ProcessSubstitutionPart, SyntaxNode } from 'unbash';
import { memoize } from '../text/memoize.ts';
import { choicesOf } from './conditions.ts';
import { advance, type Body, type Context, executionKeyOf, siteOf, wouldFailTask, contextWith } from './context.ts';
import { PRINTS_OR_FAILS } from './known-programs.ts';
import { MAX_PATHS, OverBudgetError, UnfollowableError } from './limits.ts';
import { merged } from './merge.ts';
import { commandsOf, unbash } from './parse-shell.ts';
import { namesAnyResult } from './result-path.ts';
import { asSpeculative, byStatus, exited, NO_OUTPUT, type State, type Status, withStatus, stateWith } from './state.ts';
import { hasAnonymousPart, isConstant, isPlainWord, PROGRAM_LINES, UNTRACKED } from './text.ts';
import { Expander } from './words.ts';

interface Substitution {
  readonly node: CommandExpansionPart | ArithmeticCommandExpansion | ProcessSubstitutionPart;
  /** It may not run at all, or may run at the same time as the command. */
  readonly isUncertain: boolean;
}

/** A path, with the values of the substitutions that have run on it so far. */
interface SubstitutedPath {
  readonly state: State;
  readonly values: ReadonlyMap<SyntaxNode, string>;
  readonly status: Status;
}

const NO_VALUES: ReadonlyMap<SyntaxNode, string> = new Map();

/** Ends a shell: runs its EXIT trap, and leaves each path running with the shell's exit status. */
export function endShell(states: readonly State[], context: Context): State[] {
  const ended = states.map((state): State =>
    state.flow === 'lost' || state.flow === 'next' ? state : stateWith(state, { flow: 'next', levels: 0 }),
  );
  return advance(ended, (state) => {
    const { trap } = state;
    if (trap === undefined) return [state];
    const executionKey = `${context.executionKey}/trap`;
    const inTrap: Context = contextWith(context, {
      onFailure: 'unsure',
      inTrap: true,
      loopDepth: 0,
      executionKey,
      siteOverride: trap.site,
    });
    const { succeeded, failed } = byStatus([stateWith(state, { trap: undefined })]);
    return [...succeeded, ...failed].flatMap((before) =>
      context.shell.run(trap.commands, [before], inTrap).map((after): State => {
        if (after.flow === 'lost') return after;
        return stateWith(after, { flow: 'next', status: after.flow === 'exit' ? after.status : before.status });
      }),
    );
  });
}

function isProgramName(name: string | undefined, { shell }: Context): boolean {
  return name !== undefined && isPlainWord(name) && !shell.functions.has(name);
}

export function runSubshell(body: Body, state: State, context: Context): State[] {
  const inner: Context = contextWith(context, { isSubshell: true, loopDepth: 0 });
  const { variables, errexit, pipefail, nounset, trap } = state;
  // `set -e` makes no difference to a subshell of one plain command, and would only double its paths.
  const isPlain = 'type' in body && body.type === 'Command' && isProgramName(body.name?.text, context);
  const start =
    trap || (isPlain && errexit) ? stateWith(state, { trap: undefined, errexit: errexit && !isPlain }) : state;
  const ended = endShell(context.shell.run(body, [start], inner), inner);
  return merged(
    advance(ended, (after) => [stateWith(after, { variables, errexit, pipefail, nounset, trap })]),
    context.pass,
  );
}

export function changesResult(before: State, after: State): boolean {
  const [was, is] = [before.file, after.file];
  return after.flow === 'lost' || was.presence !== is.presence || was.content !== is.content;
}

const expansionsIn = memoize((root: SyntaxNode) => {
  const found = { substitutions: [] as Substitution[], readsStatus: false };
  const visit = (node: SyntaxNode, isUncertain: boolean): void => {
    if (node.type === 'CommandExpansion') found.substitutions.push({ node, isUncertain });
    else if (node.type === 'ProcessSubstitution') found.substitutions.push({ node, isUncertain: true });
    else if (node.type === 'SimpleExpansion') found.readsStatus ||= node.text === '$?';
    else if (node.type === 'ArithmeticCommandExpansion') found.substitutions.push({ node, isUncertain: true });
    else if (node.type !== 'Word' || /[$`(]/.test(node.text)) {
      found.readsStatus ||= node.type === 'ParameterExpansion' && node.parameter === '?';
      const isConditional = node.type === 'ParameterExpansion' || node.type === 'TestLogical';
      unbash().forEachChild(node, (child) => visit(child, isUncertain || isConditional));
    }
  };
  visit(root, false);
  return found;
});

/** What a `$(…)` gives: its output, less the newlines at the end. */
function valueOfOutput(state: State, node: Substitution['node'], isLikelyNonEmpty: boolean, context: Context): string {
  const { symbols, writtenFiles } = context.pass;
  let { text } = state.piped;
  while (text.endsWith('\n')) text = text.slice(0, -1);
  if (text.includes(UNTRACKED) || namesAnyResult(text)) return text.replaceAll(PROGRAM_LINES, UNTRACKED);
  if (hasAnonymousPart(text)) {
    const dependsOnEarlierWrites = [...writtenFiles].some((file) => isConstant(file) && node.text.includes(file));
    return dependsOnEarlierWrites
      ? UNTRACKED
      : symbols.named(`output ${isLikelyNonEmpty} ${executionKeyOf(node, context)}`, {
          origin: node.text,
          isLikelyNonEmpty,
        });
  }
  const last = text.slice(-1);
  if (isConstant(last) || choicesOf(last, state, symbols)?.every(isPlainWord)) return text;
  return text.slice(0, -1) + symbols.derived(last, 'trimmed');
}

/** Whether a `$(…)` that succeeds has most likely printed something. */
function printsOrFails(node: Substitution['node'], { pipefail }: State): boolean {
  const [only, second] = commandsOf(node.script);
  if (only === undefined || second !== undefined) return false;
  const { command } = only;
  const stages = command.type === 'Pipeline' ? command.commands.slice(pipefail ? 0 : -1) : [command];
  return stages.some(
    (stage) =>
      stage.type === 'Command' && PRINTS_OR_FAILS.test([stage.name, ...stage.args].map((word) => word?.text).join(' ')),
  );
}

function substitute({ node, isUncertain }: Substitution, before: SubstitutedPath, context: Context): SubstitutedPath[] {
  const { state } = before;
  if (state.flow === 'lost') return [before];
  if (node.type === 'ProcessSubstitution' && node.operator === '>' && context.stdout !== 'log')
    throw new UnfollowableError();
  const inner: Context = contextWith(context, {
    stdout: node.type === 'ProcessSubstitution' ? 'file' : 'value',
    onFailure: 'unsure',
    executionKey: executionKeyOf(node, context),
    siteOverride: node.script?.source === undefined ? context.siteOverride : siteOf(node, context),
  });
  const errexit = state.errexit && (context.shell.inheritsErrexit || node.type === 'ProcessSubstitution');
  const ends = runSubshell(commandsOf(node.script), stateWith(state, { errexit, piped: NO_OUTPUT }), inner);
  if (isUncertain && ends.some((end) => changesResult(state, end))) throw new UnfollowableError();
  const printsOnSuccess = !context.pass.isQuick && printsOrFails(node, state);
  // Where nothing acts on a failure, splitting it from success would only double the paths.
  const isChecked = printsOnSuccess && (state.errexit || context.onFailure === 'tested');
  const outcomes = isChecked ? Object.values(byStatus(ends)).flat() : ends;
  return outcomes.map((end) => ({
    state:
      end.flow === 'lost' ? end : stateWith(end, { errexit: state.errexit, piped: state.piped, status: state.status }),
    values: new Map(before.values).set(node, valueOfOutput(end, node, printsOnSuccess && end.status === 0, context)),
    status: node.type === 'ProcessSubstitution' ? before.status : isUncertain ? 'any' : end.status,
  }));
}

/**
 * Runs the substitutions in some words, and then calls `use` on each path that results. `status` is that of the last
 * `$(…)`, or 0.
 */
export function expanding(
  nodes: readonly SyntaxNode[],
  state: State,
  context: Context,
  use: (expander: Expander, status: Status, context: Context) => readonly State[],
): State[] {
  const expansions = nodes.map(expansionsIn);
  const readsStatus = expansions.some((each) => each.readsStatus);
  const starts = readsStatus && state.status === 'any' ? [withStatus(state, 0), withStatus(state, 'failed')] : [state];
  // The status of a failure is a symbol, keyed by the command that reads it.
  const here =
    readsStatus && nodes[0] ? contextWith(context, { executionKey: executionKeyOf(nodes[0], context) }) : context;
  let paths = starts.map((start): SubstitutedPath => ({ state: start, values: NO_VALUES, status: 0 }));
  for (const substitution of expansions.flatMap((each) => each.substitutions)) {
    paths = paths.flatMap((path) => substitute(substitution, path, context));
    if (paths.length > MAX_PATHS) throw new OverBudgetError();
  }
  return paths.flatMap((path) =>
    advance([path.state], (start) => {
      const expander = new Expander(start, path.values, here);
      const after = use(expander, path.status, here);
      return expander.mayExit && !wouldFailTask(start, context)
        ? [...after, asSpeculative(exited(start, 'failed'))]
        : after;
    }),
  );
}
