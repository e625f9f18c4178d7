/** Splits a path on a test. Each path that comes back has the answer as its exit status. */
import { MAX_PATHS, OverBudget } from './limits.ts';
import { doubted, type Fact, type State, withStatus } from './state.ts';
import type { Symbols } from './symbols.ts';
import { BLUR, canEqual, firstSymbolIn, hasAnonymousPart, isConstant, SYMBOLS } from './text.ts';

/** Authors take these for all that a switch can be. */
const SWITCHES = [
  ['true', 'false'],
  ['yes', 'no'],
  ['0', '1'],
];

export function answered(state: State, answer: boolean): State {
  return withStatus(state, answer ? 0 : 1);
}

export function negated(states: readonly State[]): State[] {
  return states.map((state) =>
    state.flow !== 'next' || state.status === 'any' ? state : answered(state, state.status !== 0),
  );
}

/** Everything that a symbol can be on a path, if that is a list. */
export function choicesOf(symbol: string, state: State, symbols: Symbols): readonly string[] | undefined {
  const fact = state.facts.get(symbol);
  if (fact?.is !== undefined) return [fact.is];
  return symbols.traitsOf(symbol).oneOf?.filter((value) => !fact?.isNot.includes(value));
}

/** Fills in the symbols that can be only one thing on this path. */
export function settled(text: string, state: State, symbols: Symbols): string {
  if (isConstant(text)) return text;
  return text.replace(SYMBOLS, (symbol) => {
    const choices = choicesOf(symbol, state, symbols);
    return choices?.length === 1 ? (choices[0] ?? symbol) : symbol;
  });
}

function isEntangled(key: string, subject: string, state: State): boolean {
  for (const [other, fact] of state.facts) if (other === key ? fact.blurred : fact.subject === subject) return true;
  return false;
}

type Answer = Pick<Fact, 'is' | 'isNot' | 'doubtful'>;

function split(state: State, key: string, subject: string, question: string, yes: Answer, no: Answer): State[] {
  const before = state.facts.get(key);
  const questions = before ? `${before.questions}=${before.answer} ${question}` : question;
  const blurred = before?.blurred ?? false;
  const inDoubt = before?.doubtful === true || isEntangled(key, subject, state);
  return [yes, no].map(({ is, isNot, doubtful }, status) => {
    const fact = {
      questions,
      answer: status === 0,
      before,
      subject,
      is,
      isNot,
      blurred,
      doubtful: doubtful || inDoubt,
    };
    return { ...state, status, facts: new Map(state.facts).set(key, fact) };
  });
}

/**
 * A test that is not modelled, named by its text. Asked again, it most likely comes out the same; but files change, so
 * the other answer is only doubted.
 */
export function guess(state: State, question: string, subject = question, isInDoubt = false): State[] {
  const key = `test ${question}`;
  const before = state.facts.get(key);
  const inDoubt = isInDoubt || question.includes(BLUR);
  if (before !== undefined && !before.blurred && !inDoubt) {
    return [answered(state, before.answer), doubted(answered(state, !before.answer))];
  }
  const answer = { isNot: [], doubtful: inDoubt };
  return split(state, key, subject, '', answer, answer);
}

/** The same, for a test that depends on nothing but the text that it is about. */
export function guessAbout(state: State, question: string, symbols: Symbols): State[] {
  const symbol = firstSymbolIn(question);
  if (symbol === undefined) return guess(state, question, question, true);
  const { oneOf, isLikelyEmpty = false } = symbols.traitsOf(symbol);
  return guess(state, question, symbols.subjectOf(symbol), oneOf !== undefined || isLikelyEmpty);
}

function symbolEquals(state: State, symbol: string, value: string, symbols: Symbols): State[] {
  const { isFailure, isInput, isLikelyEmpty, isLikelyFilled, oneOf } = symbols.traitsOf(symbol);
  const excluded = state.facts.get(symbol)?.isNot ?? [];
  if (excluded.includes(value) || oneOf?.includes(value) === false || (isFailure && !/^[1-9]\d*$/.test(value))) {
    return [answered(state, false)];
  }
  const isNot = [...excluded, value];
  const seemsExhausted = isInput
    ? SWITCHES.some((pair) => pair.every((each) => isNot.includes(each)))
    : isNot.filter((each) => each !== '').length > 1;
  const yes = { is: value, isNot: [], doubtful: (value === '' ? isLikelyFilled : isLikelyEmpty) === true };
  const no = { isNot, doubtful: (seemsExhausted && !oneOf) || (isLikelyEmpty === true && value === '') };
  return split(state, symbol, symbols.subjectOf(symbol), JSON.stringify(value), yes, no);
}

export function equals(state: State, left: string, right: string, symbols: Symbols): State[] {
  let [a, b] = [settled(left, state, symbols), settled(right, state, symbols)];
  if (a === b && !hasAnonymousPart(a)) return [answered(state, true)];
  if (isConstant(a)) [a, b] = [b, a];
  if (!isConstant(b)) return guessAbout(state, [a, b].toSorted().join(' = '), symbols);
  if (!canEqual(a, b)) return [answered(state, false)];
  const symbol = firstSymbolIn(a);
  if (symbol !== undefined && isConstant(a.replace(symbol, ''))) {
    const start = a.indexOf(symbol);
    return symbolEquals(state, symbol, b.slice(start, b.length - (a.length - start - 1)), symbols);
  }
  return guessAbout(state, `${a} = ${b}`, symbols);
}

/** Tries tests in turn until one gives `decisive`, as `||` does for true and `&&` for false. */
export function untilAnswer<Test>(
  state: State,
  tests: readonly Test[],
  decisive: boolean,
  ask: (state: State, test: Test) => State[],
): State[] {
  const decided: State[] = [];
  let open = [answered(state, !decisive)];
  for (const test of tests) {
    const answers = open.flatMap((each) => ask(each, test));
    decided.push(...answers.filter(({ status }) => (status === 0) === decisive));
    open = answers.filter(({ status }) => (status === 0) !== decisive);
    if (decided.length + open.length > MAX_PATHS) throw new OverBudget();
  }
  return [...decided, ...open];
}
