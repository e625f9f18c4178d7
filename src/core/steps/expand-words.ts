/** Expands the words of a script for a survey, which follows one value for each variable and no conditions. */
import type { HereDocBody, ParsedScript, Word, WordPart } from 'unbash';
import { FIRST_MASK, MASKS, PADDING, UNTRACKED } from '../shell/text.ts';
import type { Paste } from './seen-command.ts';

export interface WordContext {
  valueOf(variable: string): string | undefined;
  /** What a command substitution prints. */
  outputOf(script: ParsedScript | undefined): string;
  /** Notes that the script's reference with this index stands here, and gives its value. */
  paste(index: number, quoting: Paste['quoting'], role: Paste['role']): string;
}

const WORD_BREAK = '\u0001';
/** Masks lie there, and most words have none. */
const BEYOND_ASCII = /[^\s!-~]/;
const LONGEST_TEXT = 20_000;

function unmasked(text: string, quoting: Paste['quoting'], role: Paste['role'], context: WordContext): string {
  if (!BEYOND_ASCII.test(text)) return text;
  return text.replace(MASKS, (mask) => {
    if (mask[0] === PADDING) return '';
    const value = context.paste(mask.charCodeAt(0) - FIRST_MASK, quoting, role);
    // Outside quotes, white space in the value is the script's own.
    return quoting === 'none' ? value.replace(/\s+/g, WORD_BREAK) : value;
  });
}

function parameter(
  part: Extract<WordPart, { type: 'ParameterExpansion' }>,
  role: Paste['role'],
  context: WordContext,
): string {
  const { operation, prefix, index } = part;
  const value = prefix === undefined && index === undefined ? context.valueOf(part.parameter) : undefined;
  if (operation === undefined || (operation.type === 'Default' && operation.operator.endsWith('?')))
    return value ?? UNTRACKED;
  if (operation.type !== 'Default' || !/[-=]$/.test(operation.operator) || value === undefined) return UNTRACKED;
  return value === '' && operation.operator.startsWith(':') ? expandWord(operation.operand, role, context) : value;
}

function expansion(part: WordPart, role: Paste['role'], context: WordContext): string {
  if (part.type === 'SimpleExpansion') return context.valueOf(part.text.slice(1)) ?? UNTRACKED;
  if (part.type === 'ParameterExpansion') return parameter(part, role, context);
  if (part.type === 'CommandExpansion') return context.outputOf(part.script).replace(/\n+$/, '');
  if (part.type === 'ProcessSubstitution') context.outputOf(part.script);
  return UNTRACKED;
}

function expandParts(
  parts: readonly WordPart[],
  quoting: Paste['quoting'],
  role: Paste['role'],
  context: WordContext,
  splits: boolean,
): string {
  const texts = parts.map((part, at) => {
    if (part.type === 'Literal') return unmasked(part.value, quoting, role, context);
    if (part.type === 'Glob') return part.kind === 'star' ? '*' : UNTRACKED;
    if (part.type === 'SingleQuoted' || part.type === 'AnsiCQuoted')
      return unmasked(part.value, 'single', role, context);
    if (part.type === 'DoubleQuoted') return expandParts(part.parts, 'double', role, context, false);
    const value = expansion(part, role, context);
    // A newline within a word cuts it in two. It is left there, so that the harm shows.
    return splits ? value.replace(at === parts.length - 1 ? /\s+/g : / +/g, WORD_BREAK) : value;
  });
  const text = texts.join('');
  return text.length > LONGEST_TEXT ? UNTRACKED : text;
}

function expand({ parts, value }: Word, role: Paste['role'], context: WordContext, splits: boolean): string {
  return parts === undefined
    ? unmasked(value, 'none', role, context)
    : expandParts(parts, 'none', role, context, splits);
}

/** For a place where the shell does not split what a variable holds. */
export function expandWord(word: Word, role: Paste['role'], context: WordContext): string {
  return expand(word, role, context, false).replaceAll(WORD_BREAK, ' ').replace(/ $/, '');
}

/** The arguments that one word becomes. */
export function expandArgument(word: Word, role: Paste['role'], context: WordContext): string[] {
  const text = expand(word, role, context, true);
  if (text !== '' && !text.includes(WORD_BREAK)) return [text];
  const fields = text.split(WORD_BREAK).filter((field) => field !== '');
  return fields.length === 0 && /["']/.test(word.text) ? [''] : fields;
}

export function expandDocument({ parts, text }: HereDocBody, context: WordContext): string {
  return parts === undefined
    ? unmasked(text, 'document', 'argument', context)
    : expandParts(parts, 'document', 'argument', context, false);
}
