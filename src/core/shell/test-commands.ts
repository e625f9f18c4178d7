/** `test`, `[`, `[[` and the patterns of `case`. */
import type { TestExpression, Word } from 'unbash';
import {
  equals,
  negated,
  splitOnTest,
  splitOnTextTest,
  untilAnswer,
  withAnswer,
  withKnownValues,
} from './conditions.ts';
import type { Context } from './context.ts';
import type { Field } from './field.ts';
import { asSpeculative, MAYBE_WRITTEN, type State, stateWith, withStatus } from './state.ts';
import { firstSymbolIn, isConstant, UNTRACKED } from './text.ts';
import type { Expander } from './words.ts';

const OPPOSITES: Readonly<Record<string, string>> = { '!=': '=', '-ne': '-eq', '-ge': '-lt', '-le': '-gt' };
const INTEGER = /^(?:0|-?[1-9]\d{0,14})$/;

function unary(state: State, operator: string, operand: string, { pass }: Context): State[] {
  if (operator === '-z') return equals(state, operand, '', pass.symbols);
  if (operator === '-n') return negated(equals(state, operand, '', pass.symbols));
  const question = `${operator} ${operand}`;
  if (operand !== pass.resultPath) {
    const isAboutFile = /^-[b-hkprsuwxLS]$/.test(operator) && operand !== '';
    return splitOnTest(state, question, `file ${operand}`, !isAboutFile || pass.writtenFiles.has(operand));
  }
  const { presence, content } = state.file;
  pass.isReadBack ||= operator === '-s';
  pass.isFileTested = true;
  if (presence === 'absent' && state.file.mayHaveUnseenWrite && /^-[efsr]$/.test(operator)) {
    // A program that ran before may have written it.
    return [
      withAnswer(stateWith(state, { file: { ...MAYBE_WRITTEN, presence: 'present' }, gaps: [] }), true),
      withAnswer(state, false),
    ];
  }
  let answer: boolean | undefined;
  if (presence === 'maybe' || !/^-[efsr]$/.test(operator)) answer = undefined;
  else if (operator !== '-s' || presence === 'absent') answer = presence === 'present';
  else if (isConstant(content.text.slice(-1))) answer = content.text !== '';
  return answer === undefined ? splitOnTest(state, question, question, true) : [withAnswer(state, answer)];
}

function binary(state: State, left: string, operator: string, right: string, context: Context): State[] {
  const { symbols } = context.pass;
  if (Object.hasOwn(OPPOSITES, operator))
    return negated(binary(state, left, OPPOSITES[operator] ?? '', right, context));
  if (operator === '=' || operator === '==') return equals(state, left, right, symbols);
  const [a, b] = [withKnownValues(left, state, symbols), withKnownValues(right, state, symbols)];
  if (INTEGER.test(a) && INTEGER.test(b)) {
    if (operator === '-eq') return [withAnswer(state, a === b)];
    if (operator === '-lt' || operator === '-gt') {
      return [withAnswer(state, operator === '-lt' ? Number(a) < Number(b) : Number(a) > Number(b))];
    }
  }
  if (a === firstSymbolIn(a) && symbols.traitsOf(a).isFailure && INTEGER.test(b)) {
    if (operator === '-eq') return equals(state, a, b, symbols);
    if (operator === '-gt' && b === '0') return [withAnswer(state, true)];
  }
  return splitOnTextTest(state, `${a} ${operator} ${b}`, symbols);
}

function evaluateArguments(state: State, args: readonly string[], context: Context): State[] {
  const [first = '', second = '', third = ''] = args;
  if (args.length <= 1) return unary(state, '-n', first, context);
  if (args.length === 3 && /^(?:[=!]?=|-(?:eq|ne|[lg][te]))$/.test(second)) {
    return binary(state, first, second, third, context);
  }
  for (const connective of args.length > 4 && !args.includes('(') ? ['-o', '-a'] : []) {
    const at = args.indexOf(connective, 2);
    if (at === -1) continue;
    const sides = [args.slice(0, at), args.slice(at + 1)];
    return untilAnswer(state, sides, connective === '-o', (each, side) => evaluateArguments(each, side, context));
  }
  if (first === '!' && args.length <= 4) return negated(evaluateArguments(state, args.slice(1), context));
  if (args.length === 2 && /^-\w$/.test(first)) return unary(state, first, second, context);
  return splitOnTest(state, UNTRACKED + args.join(' '));
}

export function runTest(state: State, args: readonly Field[], context: Context): State[] {
  const texts = args.map(({ text }) => text);
  // A malformed test fails with status 2, even after a `!`, and the shell goes on.
  const answers = evaluateArguments(state, texts, context).map((each): State =>
    each.status === 0 ? each : withStatus(each, 'failed'),
  );
  const maySplit = args.some((arg) => arg.maySplit) && !(texts.length === 3 && texts[1] === '=');
  if (maySplit) return [...answers, asSpeculative(stateWith(state, { status: 'any' }))];
  const isNumeric = texts.some((text) => /^-(?:eq|ne|[lg][te])$/.test(text));
  const isMalformed = isNumeric && texts.some((text) => text === '');
  return isMalformed ? [...answers, asSpeculative(stateWith(state, { status: 'failed' }))] : answers;
}

function wildcardSource(wildcard: string): string | undefined {
  if (wildcard === '*') return '[^]*';
  if (wildcard === '?') return '[^]';
  return /^\[!?(?:\w|0-9)+\]$/.test(wildcard) ? wildcard.replace('!', '^') : undefined;
}

export function matches(state: State, subject: string, word: Word, expander: Expander, context: Context): State[] {
  const { symbols } = context.pass;
  const pieces = expander.pattern(word);
  const text = withKnownValues(subject, state, symbols);
  if (pieces === undefined) return splitOnTextTest(state, `${text} like ${expander.text(word)}`, symbols);
  const pattern = pieces.map((piece) => piece.text).join('');
  const wildcards = pieces.filter((piece) => piece.isWildcard);
  if (wildcards.length === 0) return equals(state, text, pattern, symbols);
  if (pattern === '*') return [withAnswer(state, true)];
  const symbol = firstSymbolIn(text);
  if (symbol !== undefined && symbols.traitsOf(symbol).isItem) {
    // The glob or filter that made the list may let through nothing else.
    const origin = symbols.originOf(symbol);
    if (pieces.every((piece) => piece.isWildcard || origin.includes(piece.text)))
      return splitOnTest(state, `${text} like ${pattern}`, origin, true);
  }
  const sources = pieces.map((piece) =>
    piece.isWildcard ? wildcardSource(piece.text) : piece.text.replace(/\W/g, (sign) => `\\${sign}`),
  );
  // Many wildcards on a long text would make the regular expression slow.
  if (!/^[ -~]{0,200}$/.test(text) || !isConstant(pattern) || wildcards.length > 3 || sources.includes(undefined)) {
    return splitOnTextTest(state, `${text} like ${pattern}`, symbols);
  }
  return [withAnswer(state, new RegExp(`^${sources.join('')}$`).test(text))];
}

export function evaluate(state: State, test: TestExpression, expander: Expander, context: Context): State[] {
  const ask = (each: State, operand: TestExpression): State[] => evaluate(each, operand, expander, context);
  switch (test.type) {
    case 'TestUnary':
      return unary(state, test.operator, expander.text(test.operand), context);
    case 'TestLogical':
      return untilAnswer(state, test.operands, test.operator === '||', ask);
    case 'TestGroup':
      return ask(state, test.expression);
    case 'TestNot':
      return test.negations.length % 2 === 1 ? negated(ask(state, test.operand)) : ask(state, test.operand);
    case 'TestBinary': {
      const left = expander.text(test.left);
      if (!/^[=!]?=$/.test(test.operator))
        return binary(state, left, test.operator, expander.text(test.right), context);
      const answers = matches(state, left, test.right, expander, context);
      return test.operator === '!=' ? negated(answers) : answers;
    }
  }
}
