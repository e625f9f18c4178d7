/** Turns the paths on which a Task succeeds into the facts about its result. */
import { type Span, textOf } from '../text/span.ts';
import type { TextEdit } from '../text/text-edits.ts';
import { spanWithin } from '../yaml/scalar-span.ts';
import { choicesOf } from './conditions.ts';
import type { Pass } from './context.ts';
import { MAX_VALUES } from './limits.ts';
import type { ResultFacts } from './script-facts.ts';
import { isSpeculative, type Site, type State } from './state.ts';
import {
  canEqual,
  endingOf,
  firstSymbolIn,
  isConstant,
  isPlainWord,
  PROGRAM_LINES,
  PROGRAM_OUTPUT,
  UNKNOWNS,
} from './text.ts';

export const UNKNOWN_FACTS: ResultFacts = {
  written: 'unknown',
  gaps: [],
  values: undefined,
  newlines: [],
  alwaysEndsInNewline: false,
  textsWithNewline: [],
  canBeBlankLine: false,
};

const MAX_GAPS = 3;
const PRINTED_BY_PROGRAM = new RegExp(`(?:${PROGRAM_OUTPUT}\n|${PROGRAM_LINES})$`);

function spanOf({ scalar, pos, end }: Site): Span {
  return spanWithin(scalar, pos, end);
}

function isAbsent({ file }: State): boolean {
  return file.presence === 'absent';
}

function showsGap(end: State): boolean {
  return isAbsent(end) && !isSpeculative(end);
}

export function hasGap(ends: readonly State[]): boolean {
  return ends.some(showsGap) && !ends.every(isAbsent);
}

function gapsOf(ends: readonly State[]): ResultFacts['gaps'] {
  const gaps = ends.flatMap((end) => end.gaps);
  const distinct = gaps.filter((gap, at) => gaps.findIndex(({ site }) => site === gap.site) === at);
  const rank = (label: string): number => (label.includes(' here ') ? 0 : 1);
  return distinct
    .toSorted((a, b) => rank(a.label) - rank(b.label))
    .slice(0, MAX_GAPS)
    .map(({ site, label }) => ({ place: spanOf(site), label }));
}

function constantsOf(text: string, state: State, pass: Pass): string[] | undefined {
  let texts = [text];
  for (let symbol = firstSymbolIn(text); symbol !== undefined; symbol = firstSymbolIn(texts[0] ?? '')) {
    const choices = choicesOf(symbol, state, pass.symbols);
    // It was printed as a symbol, on the assumption that it holds nothing special to `echo` or `printf`.
    if (!choices?.every((choice) => choice === '' || isPlainWord(choice))) return undefined;
    if (texts.length * choices.length > MAX_VALUES) return undefined;
    const replaced = symbol;
    texts = texts.flatMap((each) => choices.map((choice) => each.replaceAll(replaced, choice)));
  }
  return texts.every(isConstant) ? texts : undefined;
}

function valuesOf(ends: readonly State[], pass: Pass): string[] | undefined {
  const values = new Set<string>();
  for (const end of ends.filter((each) => !isAbsent(each))) {
    const constants = constantsOf(end.file.content.text, end, pass);
    if (constants === undefined) return undefined;
    for (const constant of constants) values.add(constant);
  }
  return values.size > MAX_VALUES ? undefined : [...values].toSorted();
}

function fixOf(echo: Site | undefined, pass: Pass): TextEdit[] | undefined {
  if (!echo || echo.scalar.anchored || pass.isReadBack || pass.neededNewlines.has(echo)) return undefined;
  const span = spanOf(echo);
  if (textOf(span) !== 'echo') return undefined;
  return [{ ...span, text: echo.scalar.style === 'single' ? "printf ''%s''" : "printf '%s'" }];
}

function newlinesOf(ends: readonly State[], pass: Pass): ResultFacts['newlines'] {
  const echoes = new Map<Site, Site | undefined>();
  for (const { text, site, echo } of ends.map(({ file }) => file.content)) {
    if (site && endingOf(text) !== '') echoes.set(site, echo);
  }
  // On a path that was not followed, the same `echo` may print something else.
  const canFix = ends.every(({ flow }) => flow !== 'lost');
  return [...echoes]
    .map(([site, echo]) => ({ place: spanOf(site), fix: canFix ? fixOf(echo, pass) : undefined }))
    .toSorted((a, b) => a.place.start - b.place.start);
}

/**
 * `isUntouched` says whether nothing that was not followed can have written the file, from a given step on. It is slow,
 * and so is called last.
 */
export function summarizePaths(
  ends: readonly State[],
  pass: Pass,
  isUntouched: (fromStep: number) => boolean,
): ResultFacts {
  if (ends.length === 0) return UNKNOWN_FACTS;
  const isComplete = (): boolean =>
    ends.every(({ file }) => !file.mayHaveUnseenWrite) &&
    isUntouched(pass.isFileTested ? 0 : Math.min(...ends.map(({ file }) => file.emptiedAtStep)));
  const writing = ends.filter((end) => !isAbsent(end));
  if (writing.length === 0) return isComplete() ? { ...UNKNOWN_FACTS, written: 'never' } : UNKNOWN_FACTS;
  const missing = ends.filter(showsGap);
  const isAlways = ends.every(({ file }) => file.presence === 'present');
  const values = valuesOf(ends, pass);
  const texts = [...new Set(writing.map(({ file }) => file.content.text))].filter((text) => endingOf(text) !== '');
  return {
    written: isAlways ? 'always' : missing.length > 0 ? 'sometimes' : 'unknown',
    gaps: gapsOf(missing),
    values: values && isComplete() ? values : undefined,
    newlines: newlinesOf(ends, pass),
    alwaysEndsInNewline: writing.every(({ file }) => endingOf(file.content.text) === '\n'),
    textsWithNewline: texts,
    canBeBlankLine: texts.some(
      (text) => canEqual(text, '\n') && (pass.printsBlankLine || !PRINTED_BY_PROGRAM.test(text)),
    ),
  };
}

/** Whether the script can write this value, which ends in a newline. */
export function canWrite({ values, textsWithNewline, canBeBlankLine }: ResultFacts, value: string): boolean {
  if (values !== undefined) return values.includes(value);
  return value === '\n' ? canBeBlankLine : textsWithNewline.some((text) => canEqual(text, value));
}

/** A value that ends in a newline and that the script can write, with `filler` for each part that is not known. */
export function sampleOf({ values, textsWithNewline: [text] }: ResultFacts, filler: string): string | undefined {
  if (values !== undefined) return values.find((value) => value.endsWith('\n'));
  const sample = text?.replace(UNKNOWNS, filler);
  return sample === undefined || sample.endsWith('\n') ? sample : `${sample}\n`;
}
