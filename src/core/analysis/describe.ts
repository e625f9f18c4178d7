/** Puts a formula in words, as short as it can be made. */
import { boundValue } from '../engine/bindings.ts';
import type { Plan } from '../engine/plan.ts';
import { stringsIn, type Value } from '../tekton/value.ts';
import { listOf, quote } from '../text/wording.ts';
import { usualBindings } from './domains.ts';
import { FALSE, type Formula, type Model } from './logic/circuit.ts';
import { all, any } from './logic/combine.ts';
import type { Search } from './search.ts';
import type { Atom } from './space.ts';

/** The options of a choice that have the same value, and so cannot be told apart. */
interface Case {
  readonly when: Formula;
  /** Absent for "any other". */
  readonly value: Value | undefined;
  readonly words?: string;
}

interface Term {
  readonly atom: Atom;
  readonly cases: readonly Case[];
}

/** Each atom is in one of the listed cases. */
type Cube = readonly Term[];

/** Whoever wants few alternatives wants short ones too, and a long one takes many questions to simplify. */
const TERMS_PER_ALTERNATIVE = 3;

function casesOf(atom: Atom, plans: readonly Plan[]): Case[] {
  const { domain, options, words } = atom;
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
  readonly #possible = new Map<Atom, Case[]>();

  constructor(search: Search, given: readonly Formula[], formula: Formula, plans: readonly Plan[]) {
    this.#search = search;
    this.#given = given;
    const inputs = search.space.circuit.inputsOf(formula);
    for (const atom of search.space.atoms.values()) {
      if (!atom.inputs.some((input) => inputs.has(input)) || (atom.domain === undefined && atom.words === undefined))
        continue;
      this.#possible.set(atom, casesOf(atom, plans));
    }
  }

  #formulaOf({ cases }: Term): Formula {
    return any(
      this.#search.space.circuit,
      cases.map(({ when }) => when),
    );
  }

  #excludes(conditions: readonly Formula[]): boolean {
    return this.#search.find([...this.#given, ...conditions]).kind === 'impossible';
  }

  /** Widens one model of `formula` into a cube from which nothing can be dropped. */
  #widen(formula: Formula, model: Model, most: number): Cube | undefined {
    const point = [...this.#possible].map(([atom, cases]): Term => ({
      atom,
      cases: cases.filter(({ when }) => model.holds(when)),
    }));
    const refutation = this.#search.solve([...this.#given, formula ^ 1, ...point.map((term) => this.#formulaOf(term))]);
    if (refutation.kind !== 'impossible') return undefined;
    let cube = point.filter((term) => refutation.because.includes(this.#formulaOf(term)));
    if (cube.length > most * TERMS_PER_ALTERNATIVE) return undefined;
    for (const { atom } of cube) {
      const rest = cube.filter((term) => term.atom !== atom);
      const others = [formula ^ 1, ...rest.map((term) => this.#formulaOf(term))];
      const isNeeded = !this.#excludes(others);
      const cases = (this.#possible.get(atom) ?? []).filter(
        ({ when }) => isNeeded && this.#excludes([...others, when]),
      );
      cube = isNeeded ? cube.map((term) => (term.atom === atom ? { atom, cases } : term)) : rest;
    }
    return cube;
  }

  /** Cubes that together are `formula`, unless it takes more than `most`. */
  cover(formula: Formula, most: number): Cube[] | undefined {
    const { circuit } = this.#search.space;
    const outside = (cube: Cube): Formula =>
      all(
        circuit,
        cube.map((term) => this.#formulaOf(term)),
      ) ^ 1;
    let cubes: Cube[] = [];
    for (;;) {
      const solution = this.#search.find([...this.#given, formula, ...cubes.map(outside)]);
      if (solution.kind === 'impossible') break;
      const cube =
        solution.kind === 'found' && cubes.length < most ? this.#widen(formula, solution.model, most) : undefined;
      if (cube === undefined) return undefined;
      cubes.push(cube);
    }
    for (const cube of cubes.length > 2 ? cubes : []) {
      const rest = cubes.filter((other) => other !== cube);
      if (this.#excludes([formula, ...rest.map(outside)])) cubes = rest;
    }
    return cubes;
  }

  words({ atom, cases }: Term, negated: boolean): string {
    const possible = (this.#possible.get(atom) ?? []).filter(({ when }) => when !== FALSE && !this.#excludes([when]));
    const inside = possible.filter((each) => cases.includes(each) !== negated);
    const outside = possible.filter((each) => !inside.includes(each));
    if (atom.domain === undefined) return inside[0]?.words ?? '';
    const { input, compared } = atom.domain;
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

/** `groups` joined by `outer`, each of them by the other word; what all share is said once. */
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

/** `true` for always, `false` for never, and nothing if it takes more than `most` alternatives. */
export function describe(
  search: Search,
  formula: Formula,
  given: readonly Formula[],
  plans: readonly Plan[],
  most: number,
): string | boolean | undefined {
  const describer = new Describer(search, given, formula, plans);
  const ways = describer.cover(formula, most);
  if (ways?.length === 0 || ways?.[0]?.length === 0) return ways.length > 0;
  const asWays =
    ways &&
    sentence(
      ways.map((cube) => cube.map((term) => describer.words(term, false))),
      'or',
    );
  if (ways?.length === 1) return asWays;
  const exceptions = describer.cover(formula ^ 1, most);
  const asExceptions =
    exceptions &&
    sentence(
      exceptions.map((cube) => cube.map((term) => describer.words(term, true))),
      'and',
    );
  return asExceptions !== undefined && asExceptions.length < (asWays?.length ?? Infinity) ? asExceptions : asWays;
}
