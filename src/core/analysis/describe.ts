/** Puts a formula in words, as short as it can be made. */
import { boundValue } from '../engine/bindings.ts';
import { holdsPlaceholder } from '../engine/placeholders.ts';
import type { Plan } from '../engine/plan.ts';
import { stringsIn, type Value } from '../tekton/value.ts';
import { listOf, quote } from '../text/wording.ts';
import { usualBindings } from './domains.ts';
import { FALSE, type Formula, type Model, negate } from './logic/circuit.ts';
import { all, any } from './logic/combine.ts';
import type { Search } from './search.ts';
import type { Choice } from './space.ts';

/** The options of a choice that have the same value, and so cannot be told apart. */
interface Case {
  readonly when: Formula;
  /** Absent for "any other". */
  readonly value: Value | undefined;
  readonly words?: string;
}

/** Says that a choice is in one of these cases. */
interface Term {
  readonly choice: Choice;
  readonly cases: readonly Case[];
}

/** One alternative of a description: all of its terms hold. */
type Conjunction = readonly Term[];

/**
 * Limits an alternative's terms to this many for each alternative allowed. A caller that wants few alternatives wants
 * short ones too, and a long one takes many questions to simplify.
 */
const TERMS_PER_ALTERNATIVE = 3;

function casesOf(choice: Choice, plans: readonly Plan[]): Case[] {
  const { domain, options, words } = choice;
  if (domain === undefined)
    return options.map(({ when }, index) => ({ when, value: undefined, words: words?.[index] }));
  const { input } = domain;
  const usuals = plans.map(
    (plan) =>
      domain.usual ??
      (input.kind === 'param' || input.kind === 'context' ? boundValue(usualBindings(plan), input) : undefined),
  );
  const usualsDiffer = new Set(usuals.flatMap((usual) => (usual === undefined ? [] : quote(usual)))).size > 1;
  return options.map(({ when, value }) => {
    if (value === undefined && usualsDiffer) return { when, value, words: `${input.label} is left at its default` };
    return { when, value: value ?? usuals.find((usual) => usual !== undefined) };
  });
}

class Describer {
  readonly #search: Search;
  readonly #given: readonly Formula[];
  readonly #cases = new Map<Choice, Case[]>();

  constructor(search: Search, given: readonly Formula[], formula: Formula, plans: readonly Plan[]) {
    this.#search = search;
    this.#given = given;
    const variables = search.space.circuit.variablesOf(formula);
    for (const choice of search.space.choices.values()) {
      if (
        !choice.variables.some((variable) => variables.has(variable)) ||
        (choice.domain === undefined && choice.words === undefined)
      )
        continue;
      this.#cases.set(choice, casesOf(choice, plans));
    }
  }

  #formulaOf({ cases }: Term): Formula {
    return any(
      this.#search.space.circuit,
      cases.map(({ when }) => when),
    );
  }

  #isImpossible(conditions: readonly Formula[]): boolean {
    return this.#search.find([...this.#given, ...conditions]).kind === 'impossible';
  }

  /**
   * Generalises one model of `formula` to a conjunction that implies `formula`, and from which no term can be dropped.
   */
  #widen(formula: Formula, model: Model, most: number): Conjunction | undefined {
    const exact = [...this.#cases].map(([choice, cases]): Term => ({
      choice,
      cases: cases.filter(({ when }) => model.holds(when)),
    }));
    const refutation = this.#search.solve([
      ...this.#given,
      negate(formula),
      ...exact.map((term) => this.#formulaOf(term)),
    ]);
    if (refutation.kind !== 'impossible') return undefined;
    let conjunction = exact.filter((term) => refutation.because.includes(this.#formulaOf(term)));
    if (conjunction.length > most * TERMS_PER_ALTERNATIVE) return undefined;
    for (const { choice } of conjunction) {
      const rest = conjunction.filter((term) => term.choice !== choice);
      const others = [negate(formula), ...rest.map((term) => this.#formulaOf(term))];
      const isNeeded = !this.#isImpossible(others);
      const cases = (this.#cases.get(choice) ?? []).filter(
        ({ when }) => isNeeded && this.#isImpossible([...others, when]),
      );
      conjunction = isNeeded ? conjunction.map((term) => (term.choice === choice ? { choice, cases } : term)) : rest;
    }
    return conjunction;
  }

  /** Conjunctions of which one holds exactly when `formula` does. Undefined if it takes more than `most`. */
  cover(formula: Formula, most: number): Conjunction[] | undefined {
    const { circuit } = this.#search.space;
    const outside = (conjunction: Conjunction): Formula =>
      negate(
        all(
          circuit,
          conjunction.map((term) => this.#formulaOf(term)),
        ),
      );
    let conjunctions: Conjunction[] = [];
    for (;;) {
      const solution = this.#search.find([...this.#given, formula, ...conjunctions.map(outside)]);
      if (solution.kind === 'impossible') break;
      const conjunction =
        solution.kind === 'found' && conjunctions.length < most
          ? this.#widen(formula, solution.model, most)
          : undefined;
      if (conjunction === undefined) return undefined;
      conjunctions.push(conjunction);
    }
    for (const conjunction of conjunctions.length > 2 ? conjunctions : []) {
      const rest = conjunctions.filter((other) => other !== conjunction);
      if (this.#isImpossible([formula, ...rest.map(outside)])) conjunctions = rest;
    }
    return conjunctions;
  }

  words({ choice, cases }: Term, negated: boolean): string {
    const possible = (this.#cases.get(choice) ?? []).filter(
      ({ when }) => when !== FALSE && !this.#isImpossible([when]),
    );
    const inside = possible.filter((each) => cases.includes(each) !== negated);
    const outside = possible.filter((each) => !inside.includes(each));
    if (choice.domain === undefined) return inside[0]?.words ?? '';
    const { input, compared } = choice.domain;
    if (input.isArray) return arrayWords(input.label, [...compared], inside, outside);
    const isNamed = ({ value, words }: Case): boolean =>
      words !== undefined || (typeof value === 'string' && compared.has(value));
    const valuesOf = (list: readonly Case[]): string[] => [
      ...new Set(list.flatMap(({ value }) => (value === undefined ? [] : quote(value)))),
    ];
    const positive =
      inside.every(isNamed) && (!outside.every(isNamed) || valuesOf(inside).length <= valuesOf(outside).length);
    const listed = positive || !outside.every(isNamed) ? inside : outside;
    const atDefault = listed.find(({ words }) => words !== undefined)?.words;
    const values = valuesOf(listed);
    if (listed === inside)
      return values.length === 0
        ? (atDefault ?? `${input.label} is anything else`)
        : `${input.label} is ${listOf(atDefault ? [...values, 'left at its default'] : values, 'or')}`;
    return `${input.label} is ${values.length > 1 ? 'none of' : 'not'} ${listOf(atDefault ? [...values, 'left at its default'] : values, values.length > 1 ? 'and' : 'or')}`;
  }
}

function arrayWords(
  label: string,
  items: readonly string[],
  inside: readonly Case[],
  outside: readonly Case[],
): string {
  const listsOf = (cases: readonly Case[]): (readonly string[])[] =>
    cases.map(({ value }) => (value === undefined ? ['…'] : stringsIn(value)));
  const [yes, no] = [listsOf(inside), listsOf(outside)];
  if (yes.every((list) => list.length === 0)) return `${label} is empty`;
  if (no.every((list) => list.length === 0)) return `${label} is not empty`;
  const has = items.filter((item) => yes.every((list) => list.includes(item)));
  const lacks = items.filter((item) => yes.every((list) => !list.includes(item)));
  if (has.length + lacks.length > 0) {
    return listOf([
      ...has.map((item) => `${label} has ${quote(item)}`),
      ...lacks.map((item) => `${label} lacks ${quote(item)}`),
    ]);
  }
  const hasAny = items.filter((item) => no.every((list) => !list.includes(item))).map((item) => `has ${quote(item)}`);
  const lacksAny = items
    .filter((item) => no.every((list) => list.includes(item)))
    .map((item) => `lacks ${quote(item)}`);
  return `${label} ${hasAny.length + lacksAny.length > 0 ? listOf([...hasAny, ...lacksAny], 'or') : `is ${listOf(yes.map(quote), 'or')}`}`;
}

/**
 * Joins the groups with `outer`, and the phrases of each group with the other of "and" and "or". Phrases that all
 * groups share are said once.
 */
function sentence(groups: readonly (readonly string[])[], outer: 'and' | 'or'): string {
  const inner = outer === 'and' ? 'or' : 'and';
  const shared =
    groups.length > 1 ? (groups[0] ?? []).filter((phrase) => groups.every((group) => group.includes(phrase))) : [];
  const rests = groups
    .map((group) => group.filter((phrase) => !shared.includes(phrase)))
    .sort((a, b) => a.length - b.length);
  const joined = rests
    .map((rest) => (rest.length > 1 && rests.length > 1 ? `(${rest.join(` ${inner} `)})` : rest.join(` ${inner} `)))
    .join(` ${outer} `);
  return shared.length === 0 ? joined : [...shared, `(${joined})`].join(` ${inner} `);
}

/**
 * When `formula` holds: in words, `true` for always or `false` for never. Undefined if it takes more than `most`
 * alternatives.
 */
export function describe(
  search: Search,
  formula: Formula,
  given: readonly Formula[],
  plans: readonly Plan[],
  most: number,
): string | boolean | undefined {
  const words = wordsFor(new Describer(search, given, formula, plans), formula, most);
  // A placeholder stands for a value that nobody wrote, so a condition that needs one is better left unsaid.
  return typeof words === 'string' && holdsPlaceholder(words) ? undefined : words;
}

function wordsFor(describer: Describer, formula: Formula, most: number): string | boolean | undefined {
  const ways = describer.cover(formula, most);
  if (ways?.length === 0 || ways?.[0]?.length === 0) return ways.length > 0;
  const asWays =
    ways &&
    sentence(
      ways.map((conjunction) => conjunction.map((term) => describer.words(term, false))),
      'or',
    );
  if (ways?.length === 1) return asWays;
  const exceptions = describer.cover(negate(formula), most);
  const asExceptions =
    exceptions &&
    sentence(
      exceptions.map((conjunction) => conjunction.map((term) => describer.words(term, true))),
      'and',
    );
  return asExceptions !== undefined && asExceptions.length < (asWays?.length ?? Infinity) ? asExceptions : asWays;
}
