/** Splits a path on a test. Each path that is returned has the test's answer as its exit status. */
import { MAX_PATHS, OverBudgetError } from './limits.ts';
import { asSpeculative, type Condition, type State, withStatus, stateWith } from './state.ts';
import type { Symbols } from './symbols.ts';
import { canEqual, firstSymbolIn, hasAnonymousPart, isConstant, SYMBOLS, UNTRACKED } from './text.ts';

/** Authors assume that a param or variable tested against both values of a pair can hold nothing else. */
const BOOLEAN_PAIRS = [
  ['true', 'false'],
  ['yes', 'no'],
  ['0', '1'],
];

export function withAnswer(state: State, answer: boolean): State {
  return withStatus(state, answer ? 0 : 1);
}

export function negated(states: readonly State[]): State[] {
  return states.map((state) =>
    state.flow !== 'next' || state.status === 'any' ? state : withAnswer(state, state.status !== 0),
  );
}

/** Every value that a symbol can have on a path, if they can be listed. */
export function choicesOf(symbol: string, state: State, symbols: Symbols): readonly string[] | undefined {
  const condition = state.conditions.get(symbol);
  if (condition?.is !== undefined) return [condition.is];
  return symbols.traitsOf(symbol).oneOf?.filter((value) => !condition?.isNot.includes(value));
}

/** Replaces each symbol that can have only one value on this path with that value. */
export function withKnownValues(text: string, state: State, symbols: Symbols): string {
  if (isConstant(text)) return text;
  return text.replace(SYMBOLS, (symbol) => {
    const choices = choicesOf(symbol, state, symbols);
    return choices?.length === 1 ? (choices[0] ?? symbol) : symbol;
  });
}

/** Whether an earlier test, related to this one in a way that is not modelled, may have fixed its answer. */
function dependsOnEarlierTest(key: string, origin: string, state: State): boolean {
  for (const [other, condition] of state.conditions)
    if (other === key ? condition.isForgotten : condition.origin === origin) return true;
  return false;
}

type Answer = Pick<Condition, 'is' | 'isNot' | 'speculative'>;

function split(state: State, key: string, origin: string, question: string, yes: Answer, no: Answer): State[] {
  const before = state.conditions.get(key);
  const questions = before ? `${before.questions}=${before.answer} ${question}` : question;
  const isForgotten = before?.isForgotten ?? false;
  const isSpeculative = before?.speculative === true || dependsOnEarlierTest(key, origin, state);
  return [yes, no].map(({ is, isNot, speculative }, status) => {
    const condition = {
      questions,
      answer: status === 0,
      before,
      origin,
      is,
      isNot,
      isForgotten,
      speculative: speculative || isSpeculative,
    };
    return stateWith(state, { status, conditions: new Map(state.conditions).set(key, condition) });
  });
}

/**
 * Splits on a test that is not modelled; `question` is its text. A repeated test most likely gives the same answer, but
 * files can change, so the other answer is kept as a speculative path.
 */
export function splitOnTest(state: State, question: string, origin = question, forceSpeculative = false): State[] {
  const key = `test ${question}`;
  const before = state.conditions.get(key);
  const isSpeculative = forceSpeculative || question.includes(UNTRACKED);
  if (before !== undefined && !before.isForgotten && !isSpeculative) {
    return [withAnswer(state, before.answer), asSpeculative(withAnswer(state, !before.answer))];
  }
  const answer = { isNot: [], speculative: isSpeculative };
  return split(state, key, origin, '', answer, answer);
}

/** Splits on a test that is not modelled and that depends only on the text of its operands, not on any file. */
export function splitOnTextTest(state: State, question: string, symbols: Symbols): State[] {
  const symbol = firstSymbolIn(question);
  if (symbol === undefined) return splitOnTest(state, question, question, true);
  const { oneOf, isLikelyEmpty = false } = symbols.traitsOf(symbol);
  return splitOnTest(state, question, symbols.originOf(symbol), oneOf !== undefined || isLikelyEmpty);
}

function symbolEquals(state: State, symbol: string, value: string, symbols: Symbols): State[] {
  const { isFailure, isInput, isLikelyEmpty, isLikelyNonEmpty, oneOf } = symbols.traitsOf(symbol);
  const excluded = state.conditions.get(symbol)?.isNot ?? [];
  if (excluded.includes(value) || oneOf?.includes(value) === false || (isFailure && !/^[1-9]\d*$/.test(value))) {
    return [withAnswer(state, false)];
  }
  const isNot = [...excluded, value];
  const seemsExhausted = isInput
    ? BOOLEAN_PAIRS.some((pair) => pair.every((each) => isNot.includes(each)))
    : isNot.filter((each) => each !== '').length > 1;
  const yes = { is: value, isNot: [], speculative: (value === '' ? isLikelyNonEmpty : isLikelyEmpty) === true };
  const no = { isNot, speculative: (seemsExhausted && !oneOf) || (isLikelyEmpty === true && value === '') };
  return split(state, symbol, symbols.originOf(symbol), JSON.stringify(value), yes, no);
}

export function equals(state: State, left: string, right: string, symbols: Symbols): State[] {
  let [a, b] = [withKnownValues(left, state, symbols), withKnownValues(right, state, symbols)];
  if (a === b && !hasAnonymousPart(a)) return [withAnswer(state, true)];
  if (isConstant(a)) [a, b] = [b, a];
  if (!isConstant(b)) return splitOnTextTest(state, [a, b].toSorted().join(' = '), symbols);
  if (!canEqual(a, b)) return [withAnswer(state, false)];
  const symbol = firstSymbolIn(a);
  if (symbol !== undefined && isConstant(a.replace(symbol, ''))) {
    const start = a.indexOf(symbol);
    return symbolEquals(state, symbol, b.slice(start, b.length - (a.length - start - 1)), symbols);
  }
  return splitOnTextTest(state, `${a} = ${b}`, symbols);
}

/** Tries tests in turn until one gives `decisive`, as `||` does for true and `&&` for false. */
export function untilAnswer<Test>(
  state: State,
  tests: readonly Test[],
  decisive: boolean,
  ask: (state: State, test: Test) => State[],
): State[] {
  const decided: State[] = [];
  let undecided = [withAnswer(state, !decisive)];
  for (const test of tests) {
    const answers = undecided.flatMap((each) => ask(each, test));
    decided.push(...answers.filter(({ status }) => (status === 0) === decisive));
    undecided = answers.filter(({ status }) => (status === 0) !== decisive);
    if (decided.length + undecided.length > MAX_PATHS) throw new OverBudgetError();
  }
  return [...decided, ...undecided];
}
