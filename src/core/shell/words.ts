/** Expands the words of one command on one path. The `$(…)` in them have been run already. */
import type { HereDoc, ParameterExpansionPart, SyntaxNode, Word, WordPart } from 'unbash';
import { choicesOf, equals, withKnownValues } from './conditions.ts';
import { type Context, giveUpIfLeadsToResult } from './context.ts';
import type { Field } from './field.ts';
import { MAX_TEXT_LENGTH, UnfollowableError } from './limits.ts';
import { namesAnyResult } from './result-path.ts';
import { type State, withStatus, withVariable, stateWith } from './state.ts';
import { FIRST_MASK, firstSymbolIn, isConstant, isPlainWord, MASKS, PADDING, SYMBOLS, UNTRACKED } from './text.ts';
import { afterArithmetic, argumentsOf, valueOf } from './variables.ts';

function partsOf(word: Word): readonly WordPart[] {
  return word.parts ?? [{ type: 'Literal', pos: word.pos, end: word.end, text: word.text, value: word.value }];
}

function isAllArguments(word: Word): boolean {
  return word.text === '"$@"' || word.text === '"${@}"';
}

export class Expander {
  /** The path, with what the expansions assigned. */
  state: State;
  /** An expansion may have ended the shell, as `${x:?}` does. */
  mayExit = false;
  readonly #context: Context;
  readonly #substituted: ReadonlyMap<SyntaxNode, string>;

  constructor(state: State, substituted: ReadonlyMap<SyntaxNode, string>, context: Context) {
    this.state = state;
    this.#substituted = substituted;
    this.#context = context;
  }

  /** Expands a word in a place where the shell does not split it into fields. */
  text(word: Word): string {
    const text = this.#joined(partsOf(word));
    return word.text.startsWith('~') ? UNTRACKED + text.slice(1) : text;
  }

  hereDocument({ body, delimiter, operator }: HereDoc): string {
    const untab = (text: string): string => (operator === '<<-' ? text.replace(/\n\t+/g, '\n') : text);
    const parts = delimiter?.quoted ? undefined : body.parts;
    const text =
      parts?.map((part) => (part.type === 'Literal' ? this.#unmask(untab(part.value)) : this.#part(part))).join('') ??
      this.#unmask(untab(body.text));
    const indent = operator === '<<-' ? body.text.search(/[^\t]|$/) : 0;
    if (delimiter?.quoted || !body.text.includes('\\')) return text.slice(indent);
    giveUpIfLeadsToResult(text, this.#context);
    return `${UNTRACKED}\n`;
  }

  /** A pattern's pieces: literal text and wildcards. Nothing, if they cannot be told apart. */
  pattern(word: Word): { readonly text: string; readonly isWildcard: boolean }[] | undefined {
    const pieces = [];
    for (const part of partsOf(word)) {
      const text = part.type === 'Glob' ? part.text : this.#part(part);
      const isUnambiguous = part.type === 'Glob' || part.type.endsWith('Quoted') || this.#isPlain(text);
      if (!isUnambiguous && (!isConstant(text) || (part.type !== 'Literal' && /[*?[(\\]/.test(text)))) return undefined;
      pieces.push({ text, isWildcard: part.type === 'Glob' });
    }
    return pieces;
  }

  fields(word: Word): Field[] {
    if (isAllArguments(word)) {
      return (
        argumentsOf(this.state)?.map((text) => ({ text, maySplit: false })) ?? [{ text: UNTRACKED, maySplit: true }]
      );
    }
    if (word.parts === undefined && isConstant(word.text) && !word.text.startsWith('~'))
      return [{ text: word.value, maySplit: false }];
    const fields: Field[] = [];
    let current: Field | undefined;
    const add = (text: string, maySplit: boolean): void => {
      current = { text: (current?.text ?? '') + text, maySplit: maySplit || current?.maySplit === true };
    };
    for (const part of partsOf(word)) {
      const text = this.#part(part);
      if (part.type.endsWith('Quoted') || part.type === 'LocaleString') add(text, /\$\{?@|\[@\]/.test(part.text));
      else if (part.type === 'Literal') {
        add(
          this.#unquoted(part.pos === word.pos && part.text.startsWith('~') ? UNTRACKED + text.slice(1) : text),
          !this.#isOneWord(text),
        );
      } else {
        this.#split(text).forEach((piece, index) => {
          if (index > 0 && current) fields.push(current);
          if (index > 0) current = undefined;
          if (piece !== '') add(this.#unquoted(piece), !this.#isOneWord(piece));
        });
      }
    }
    return current ? [...fields, current] : fields;
  }

  #split(text: string): string[] {
    const separators = this.state.variables.get('IFS');
    if (separators === undefined) return text.replace(/[*?[]/g, UNTRACKED).split(/[ \t\n]+/);
    const isWhole = isConstant(separators + text) && !text.split('').some((each) => `${separators}*?[`.includes(each));
    if (isWhole) return [text];
    giveUpIfLeadsToResult(text, this.#context);
    return [UNTRACKED];
  }

  #isPlain(text: string): boolean {
    const { symbols } = this.#context.pass;
    if (text.length !== 1 || isConstant(text)) return false;
    return symbols.traitsOf(text).isFailure ?? choicesOf(text, this.state, symbols)?.every(isPlainWord) ?? false;
  }

  #isOneWord(text: string): boolean {
    return isConstant(text.replace(SYMBOLS, (symbol) => (this.#isPlain(symbol) ? '' : symbol)));
  }

  /** Field splitting may change the white space of an unknown text, so without quotes it becomes another symbol. */
  #unquoted(text: string): string {
    const { symbols } = this.#context.pass;
    return text.replace(SYMBOLS, (symbol) => (this.#isPlain(symbol) ? symbol : symbols.derived(symbol, 'unquoted')));
  }

  #unmask(text: string): string {
    if (isConstant(text)) return text;
    const { shell, pass } = this.#context;
    const nonEmpty = text.replace(MASKS, (mask) =>
      mask[0] === PADDING ? '' : (shell.references[mask.charCodeAt(0) - FIRST_MASK] ?? UNTRACKED),
    );
    return withKnownValues(nonEmpty, this.state, pass.symbols);
  }

  #joined(parts: readonly WordPart[]): string {
    let text = '';
    for (const part of parts) text += this.#part(part);
    if (text.length > MAX_TEXT_LENGTH) throw new UnfollowableError();
    return text;
  }

  #part(part: WordPart): string {
    switch (part.type) {
      case 'Literal':
      case 'SingleQuoted':
      case 'AnsiCQuoted':
        return this.#unmask(part.value);
      case 'DoubleQuoted':
      case 'LocaleString':
        return this.#joined(part.parts);
      case 'SimpleExpansion':
        return this.#variable(part.text.slice(1));
      case 'ParameterExpansion':
        return this.#parameter(part);
      case 'CommandExpansion':
        return this.#substituted.get(part) ?? UNTRACKED;
      case 'ArithmeticExpansion':
        this.state = afterArithmetic(this.state, part.text);
        this.mayExit ||= /[/%]/.test(part.text);
        return UNTRACKED;
      case 'ProcessSubstitution':
        return `/dev/fd/${UNTRACKED}`;
      default:
        return this.#unmodelled(part.text);
    }
  }

  /** For an expansion that is not modelled. The path is given up if the expansion could involve a result's path. */
  #unmodelled(source: string): string {
    const texts = [this.#unmask(source), ...(source.match(/\w+/g) ?? []).map((name) => this.state.variables.get(name))];
    if (texts.some((text) => text !== undefined && namesAnyResult(text))) throw new UnfollowableError();
    return UNTRACKED;
  }

  #variable(name: string): string {
    // Whether a `$(…)` earlier in the command changes `$?` depends on the shell.
    if (name === '?' && this.#substituted.size > 0) return UNTRACKED;
    const value = valueOf(name, this.state, this.#context);
    this.mayExit ||= this.state.nounset && (value === '' || !this.state.variables.has(name));
    return withKnownValues(value, this.state, this.#context.pass.symbols);
  }

  #parameter(part: ParameterExpansionPart): string {
    const { parameter, prefix, index, operation } = part;
    if (prefix === '!' || !isConstant(parameter)) {
      for (const value of this.state.variables.values()) giveUpIfLeadsToResult(value, this.#context);
      return UNTRACKED;
    }
    if (index) return this.#unmodelled(part.text);
    const value = this.#variable(parameter);
    if (!operation && !prefix) return value;
    if (operation?.type !== 'Default') return this.#altered(value, part);
    const { operator, operand } = operation;
    const isSet = value !== '' && (isConstant(value) || isConstant(value.charAt(0)) || this.#isPlain(value));
    if (operator.endsWith('?')) {
      this.mayExit ||= !isSet;
      if (!isSet) this.state = stateWith(this.state, { speculative: this.state.speculative || value === '' });
      if (operator === ':?' && value === firstSymbolIn(value)) {
        const answers = equals(this.state, value, '', this.#context.pass.symbols);
        const nonEmpty = answers.find(({ status }) => status !== 0);
        if (nonEmpty) this.state = withStatus(nonEmpty, this.state.status);
      }
      return value;
    }
    if (isSet && !operator.endsWith('+')) return value;
    // Quotes within an operand mean one thing inside double quotes and another outside.
    const isKnown = (isSet || (value === '' && operator.startsWith(':'))) && !/['"\\]/.test(operand.text);
    let text: string;
    if (isKnown) text = operator.endsWith('+') && !isSet ? '' : this.text(operand);
    else text = operand.text === '' && !operator.endsWith('+') ? value : this.#altered(value, part);
    if (operator.endsWith('=')) this.state = withVariable(this.state, parameter, text);
    return text;
  }

  #altered(value: string, part: ParameterExpansionPart): string {
    this.#unmodelled(`${value} ${part.text}`);
    const isSelfContained = value === firstSymbolIn(value) && !/[$`]/.test(part.text.slice(1));
    // A variable that is likely to be empty gives its default, so a derived symbol would wrongly be likely empty too.
    const hasDefault = part.operation?.type === 'Default';
    const { symbols } = this.#context.pass;
    if (!isSelfContained || (hasDefault && symbols.traitsOf(value).isLikelyEmpty)) return UNTRACKED;
    const makesNonEmpty = /^\$\{\w+:[-=]["']*[!#-&(-|~]/.test(part.text);
    return symbols.derived(value, part.text, makesNonEmpty);
  }
}
