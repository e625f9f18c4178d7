/** Runs `while`, `until` and `for` loops. */
import type { ArithmeticFor, CompoundList, For, SyntaxNode, While } from 'unbash';
import { equals } from './conditions.ts';
import { advance, type Context, executionKeyOf, giveUpIfLeadsToResult, siteOf, contextWith } from './context.ts';
import type { Field } from './field.ts';
import { MAX_PATHS, MAX_UNROLLED, OverBudgetError } from './limits.ts';
import { merged, widen } from './merge.ts';
import {
  asSpeculative,
  byStatus,
  type State,
  withGap,
  withStatus,
  withVariable,
  wroteSince,
  stateWith,
} from './state.ts';
import { expanding } from './subshells.ts';
import { firstSymbolIn, UNTRACKED } from './text.ts';
import { afterArithmetic, argumentsOf } from './variables.ts';

/** Splits the paths at the top of a loop into those that enter the body and those that are past the loop. */
type LoopHead = (states: State[], round: number, context: Context) => { entering: State[]; past: State[] };

/**
 * Runs a loop's rounds. The first `exactRounds` keep their paths apart. Later ones join each path with those of earlier
 * rounds, until a round adds nothing new.
 */
function repeat(
  node: SyntaxNode,
  body: CompoundList,
  start: State[],
  head: LoopHead,
  exactRounds: number,
  context: Context,
): State[] {
  const { pass } = context;
  const ends: State[] = [];
  const seen: State[] = [];
  let paths = start;
  for (let round = 0; paths.length > 0; round++) {
    if (round > MAX_PATHS) throw new OverBudgetError();
    const inner = contextWith(context, {
      loopDepth: context.loopDepth + 1,
      executionKey: `${executionKeyOf(node, context)}#${round}`,
    });
    if (round >= exactRounds) paths = paths.flatMap((state) => widen(seen, state, pass.resultPath) ?? []);
    const { entering, past } = head(merged(paths, pass), round, inner);
    paths = [];
    for (const state of context.shell.run(body, entering, inner)) {
      if (state.flow === 'next') paths.push(state);
      else if (state.flow === 'continue' && state.levels === 1)
        paths.push(stateWith(state, { flow: 'next', levels: 0 }));
      else past.push(state);
    }
    for (const state of past) {
      if (state.flow !== 'break' && state.flow !== 'continue') ends.push(state);
      else ends.push(stateWith(state, { flow: state.levels === 1 ? 'next' : state.flow, levels: state.levels - 1 }));
    }
  }
  if (!wroteSince(start, ends)) return merged(ends, pass);
  const site = siteOf(node.type === 'While' ? node.clause : node.type === 'For' ? node.name : node, context);
  const label = 'this loop can end without writing it';
  return merged(
    advance(ends, (state) => [withGap(state, site, label)]),
    pass,
  );
}

export function runWhile(node: While, states: State[], context: Context): State[] {
  const head: LoopHead = (paths, round, inner) => {
    const { succeeded, failed, stopped } = byStatus(
      context.shell.run(node.clause, paths, contextWith(inner, { onFailure: 'tested', whileRound: round })),
    );
    const [entering, done] = node.kind === 'while' ? [succeeded, failed] : [failed, succeeded];
    // A loop's status is that of its last round, which running the test has overwritten.
    const canFail = round > 0 && paths.some(({ status }) => status !== 0);
    const past = done.flatMap((state) => [withStatus(state, 0), ...(canFail ? [withStatus(state, 'failed')] : [])]);
    const isSure = !canFail || paths.every(({ status }) => status === 'any');
    return { entering, past: [...(isSure ? past : past.map(asSpeculative)), ...stopped] };
  };
  return repeat(node, node.body, states, head, 1, context);
}

/** The head of a loop that runs at least once and may stop after any round. */
function openEndedHead(enter: (state: State, round: number) => State): LoopHead {
  return (paths, round) => ({
    entering: paths.map((state) => enter(state, round)),
    past: round === 0 ? [] : [...paths],
  });
}

export function runArithmeticFor(node: ArithmeticFor, state: State, context: Context): State[] {
  const header = context.shell.scalar.text.slice(node.pos, node.body.pos);
  const enter = (each: State): State => afterArithmetic(each, header);
  const parts = [node.initialize, node.test, node.update].filter((part) => part !== undefined);
  return expanding(parts, state, context, ({ state: start }) => [
    asSpeculative(withStatus(enter(start), 0)),
    ...advance(repeat(node, node.body, [start], openEndedHead(enter), 1, context), (end) => [
      node.test ? enter(end) : asSpeculative(end),
    ]),
  ]);
}

/** Splits the path on whether a `for` list whose length is not known is empty. */
function byEmptiness(
  node: For,
  fields: readonly Field[],
  state: State,
  context: Context,
): { nonEmpty: State[]; empty: State[] } {
  const { shell, pass } = context;
  const words = node.wordlist?.map(({ text }) => text) ?? [];
  const hasGlob = !shell.scalar.text.includes('nullglob') && words.some((word) => /^[^$`]*[*?][^$`]*$|\/\*/.test(word));
  const isCount = words.some((word) => /^(?:\{\d+\.\.\d+\}|\$\(seq (?:[01] )?[1-9]\d*\))$/.test(word));
  if (hasGlob || isCount || fields.some(({ maySplit }) => !maySplit)) return { nonEmpty: [state], empty: [] };
  const text = fields.map((field) => field.text).join('');
  if (text !== firstSymbolIn(text) || !pass.symbols.traitsOf(text).isInput)
    return { nonEmpty: [state], empty: [asSpeculative(state)] };
  const { succeeded, failed } = byStatus(equals(state, text, '', pass.symbols));
  return { nonEmpty: failed, empty: succeeded };
}

/** The first item of a `for` list. It is a symbol if the whole list comes from a glob, a program or an input. */
function firstItem(node: For, fields: readonly Field[], context: Context): string {
  const { symbols, isQuick, writtenFiles } = context.pass;
  if (isQuick) return UNTRACKED;
  const words = node.wordlist ?? [];
  const isGlob =
    words.length > 0 &&
    words.every(({ text, parts }) => !/[^$]\{|^\{/.test(text) && parts?.some(({ type }) => type === 'Glob'));
  let origin = symbols.unlimitedOriginOf(fields.map(({ text }) => text).join(''));
  // A glob may find files that the script has made.
  if (isGlob && writtenFiles.size === 0) origin = words.map(({ text }) => text).join(' ');
  return origin === undefined ? UNTRACKED : symbols.item(executionKeyOf(node, context), origin);
}

export function runFor(node: For, before: State, context: Context): State[] {
  const name = node.name.value;
  return expanding(node.wordlist ?? [], before, context, (expander) => {
    const fields = node.wordlist?.flatMap((word) => expander.fields(word)) ??
      argumentsOf(before)?.map((text) => ({ text, maySplit: false })) ?? [{ text: UNTRACKED, maySplit: true }];
    const { state } = expander;
    if (fields.length <= MAX_UNROLLED && fields.every(({ maySplit }) => !maySplit)) {
      const head: LoopHead = (paths, round) => {
        const field = fields[round];
        if (field === undefined) return { entering: [], past: round === 0 ? [withStatus(state, 0)] : paths };
        return { entering: paths.map((each) => withVariable(each, name, field.text)), past: [] };
      };
      return repeat(node, node.body, [state], head, Infinity, context);
    }
    for (const { text } of fields) giveUpIfLeadsToResult(text, context);
    const { nonEmpty, empty } = byEmptiness(node, fields, state, context);
    const first = firstItem(node, fields, context);
    const head = openEndedHead((each, round) => withVariable(each, name, round === 0 ? first : UNTRACKED));
    const ends = repeat(node, node.body, nonEmpty, head, 1, context);
    const skipped = empty.map((each) => withStatus(each, 0));
    if (!wroteSince([state], ends)) return [...ends, ...skipped];
    const site = siteOf(node.wordlist?.[0] ?? node.name, context);
    return [...ends, ...skipped.map((each) => withGap(each, site, 'nothing writes it when this is empty'))];
  });
}
