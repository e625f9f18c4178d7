import type { ArithmeticFor, CompoundList, For, SyntaxNode, While } from 'unbash';
import { equals } from './conditions.ts';
import { advance, type Context, letGo, occasionOf, siteOf } from './context.ts';
import type { Field } from './field.ts';
import { MAX_PATHS, MAX_UNROLLED, OverBudget } from './limits.ts';
import { merged, widen } from './merge.ts';
import { byStatus, doubted, type State, withGap, withStatus, withVariable, wroteSince } from './state.ts';
import { expanding } from './subshells.ts';
import { BLUR, firstSymbolIn } from './text.ts';
import { afterArithmetic, argumentsOf } from './variables.ts';

/** What the top of a loop does with some paths: those that go round, and those that are past the loop. */
type Head = (states: State[], round: number, context: Context) => { entering: State[]; past: State[] };

/** Rounds before `exactRounds` keep their paths apart. Later ones are widened, until they add nothing. */
function repeat(
  node: SyntaxNode,
  body: CompoundList,
  start: State[],
  head: Head,
  exactRounds: number,
  context: Context,
): State[] {
  const { inquiry } = context;
  const ends: State[] = [];
  const seen: State[] = [];
  let paths = start;
  for (let round = 0; paths.length > 0; round++) {
    if (round > MAX_PATHS) throw new OverBudget();
    const inner = { ...context, loops: context.loops + 1, occasion: `${occasionOf(node, context)}#${round}` };
    if (round >= exactRounds) paths = paths.flatMap((state) => widen(seen, state, inquiry.path) ?? []);
    const { entering, past } = head(merged(paths, inquiry), round, inner);
    paths = [];
    for (const state of context.shell.run(body, entering, inner)) {
      if (state.flow === 'next') paths.push(state);
      else if (state.flow === 'continue' && state.levels === 1) paths.push({ ...state, flow: 'next', levels: 0 });
      else past.push(state);
    }
    for (const state of past) {
      if (state.flow !== 'break' && state.flow !== 'continue') ends.push(state);
      else ends.push({ ...state, flow: state.levels === 1 ? 'next' : state.flow, levels: state.levels - 1 });
    }
  }
  if (!wroteSince(start, ends)) return merged(ends, inquiry);
  const site = siteOf(node.type === 'While' ? node.clause : node.type === 'For' ? node.name : node, context);
  const label = 'this loop can end without writing it';
  return merged(
    advance(ends, (state) => [withGap(state, site, label)]),
    inquiry,
  );
}

export function runWhile(node: While, states: State[], context: Context): State[] {
  const head: Head = (paths, round, inner) => {
    const { passed, failed, left } = byStatus(
      context.shell.run(node.clause, paths, { ...inner, failure: 'tested', whileRound: round }),
    );
    const [entering, done] = node.kind === 'while' ? [passed, failed] : [failed, passed];
    // The loop's status is that of its last round, which the test has hidden.
    const canFail = round > 0 && paths.some(({ status }) => status !== 0);
    const past = done.flatMap((state) => [withStatus(state, 0), ...(canFail ? [withStatus(state, 'failed')] : [])]);
    const isSure = !canFail || paths.every(({ status }) => status === 'any');
    return { entering, past: [...(isSure ? past : past.map(doubted)), ...left] };
  };
  return repeat(node, node.body, states, head, 1, context);
}

/** A loop of any number of rounds, once the first has begun. */
function openEnded(enter: (state: State, round: number) => State): Head {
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
    doubted(withStatus(enter(start), 0)),
    ...advance(repeat(node, node.body, [start], openEnded(enter), 1, context), (end) => [
      node.test ? enter(end) : doubted(end),
    ]),
  ]);
}

/** Splits the path on whether a list with loose words has any. */
function byEmptiness(
  node: For,
  fields: readonly Field[],
  state: State,
  context: Context,
): { full: State[]; empty: State[] } {
  const { shell, inquiry } = context;
  const words = node.wordlist?.map(({ text }) => text) ?? [];
  const hasGlob = !shell.scalar.text.includes('nullglob') && words.some((word) => /^[^$`]*[*?][^$`]*$|\/\*/.test(word));
  const isCount = words.some((word) => /^(?:\{\d+\.\.\d+\}|\$\(seq (?:[01] )?[1-9]\d*\))$/.test(word));
  if (hasGlob || isCount || fields.some(({ isLoose }) => !isLoose)) return { full: [state], empty: [] };
  const text = fields.map((field) => field.text).join('');
  if (text !== firstSymbolIn(text) || !inquiry.symbols.traitsOf(text).isInput)
    return { full: [state], empty: [doubted(state)] };
  const { passed, failed } = byStatus(equals(state, text, '', inquiry.symbols));
  return { full: failed, empty: passed };
}

/** The first word of a list, which can be anything if all of the list comes from a glob, a program or an input. */
function firstItem(node: For, fields: readonly Field[], context: Context): string {
  const { symbols, isSkimming, writtenFiles } = context.inquiry;
  if (isSkimming) return BLUR;
  const words = node.wordlist ?? [];
  const isGlob =
    words.length > 0 &&
    words.every(({ text, parts }) => !/[^$]\{|^\{/.test(text) && parts?.some(({ type }) => type === 'Glob'));
  let subject = symbols.freeSubjectOf(fields.map(({ text }) => text).join(''));
  // A glob may find files that the script has made.
  if (isGlob && writtenFiles.size === 0) subject = words.map(({ text }) => text).join(' ');
  return subject === undefined ? BLUR : symbols.item(occasionOf(node, context), subject);
}

export function runFor(node: For, before: State, context: Context): State[] {
  const name = node.name.value;
  return expanding(node.wordlist ?? [], before, context, (expander) => {
    const fields = node.wordlist?.flatMap((word) => expander.fields(word)) ??
      argumentsOf(before)?.map((text) => ({ text, isLoose: false })) ?? [{ text: BLUR, isLoose: true }];
    const { state } = expander;
    if (fields.length <= MAX_UNROLLED && fields.every(({ isLoose }) => !isLoose)) {
      const head: Head = (paths, round) => {
        const field = fields[round];
        if (field === undefined) return { entering: [], past: round === 0 ? [withStatus(state, 0)] : paths };
        return { entering: paths.map((each) => withVariable(each, name, field.text)), past: [] };
      };
      return repeat(node, node.body, [state], head, Infinity, context);
    }
    for (const { text } of fields) letGo(text, context);
    const { full, empty } = byEmptiness(node, fields, state, context);
    const first = firstItem(node, fields, context);
    const head = openEnded((each, round) => withVariable(each, name, round === 0 ? first : BLUR));
    const ends = repeat(node, node.body, full, head, 1, context);
    const skipped = empty.map((each) => withStatus(each, 0));
    if (!wroteSince([state], ends)) return [...ends, ...skipped];
    const site = siteOf(node.wordlist?.[0] ?? node.name, context);
    return [...ends, ...skipped.map((each) => withGap(each, site, 'nothing writes it when this is empty'))];
  });
}
