/** A reference together with its field and call site, and the problems that it can have there. */
import type { Shape } from '../../engine/value-types.ts';
import type { Reference, Selector } from '../../tekton/references.ts';
import { soleReference } from '../../tekton/template.ts';
import { typeWithArticle } from '../../tekton/value.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import type { Label } from '../rule.ts';
import type { CallSite } from './call-sites.ts';
import type { Field } from './fields.ts';

export interface ReferenceUse {
  readonly site: CallSite;
  readonly field: Field;
  readonly reference: Reference;
}

/** What is wrong with a reference, before its place and its consequence are added. */
export interface ReferenceProblem {
  /** Selects the rule that reports it. Absent for `wiring/literal-reference`. */
  readonly kind?: 'undeclared-param' | 'unbound-workspace' | 'unordered-result';
  readonly cause: string;
  readonly help?: string;
  readonly related?: readonly Label[];
  /** The problem fails the task. */
  readonly fails?: boolean;
  /** The problem keeps the task from starting, which fails the run whatever its `onError` says. */
  readonly stopsRun?: 'always' | 'sometimes';
}

/** What stands between `$(` and `)`. */
export function pathOf({ text }: Reference): string {
  return text.slice(2, -1);
}

/** Checks that the item or key that a reference picks exists, and that its type fits the field. */
export function selectorProblem(
  { field, reference }: ReferenceUse,
  shape: Shape,
  { index, key }: Selector,
): ReferenceProblem | undefined {
  const { name, type, keys, place } = shape;
  if (type === undefined || (type === 'string' && index === undefined && key === undefined)) return undefined;
  const related = [{ place, label: `is ${typeWithArticle(type)}` }];
  const bare = `$(${pathOf(reference).replace(key === undefined ? /\[[\d*]+\]$/ : /(?:\.[\w-]+|\[[\w-]+\])$/, '')}`;
  if (key !== undefined && type === 'object') {
    if (keys.length === 0 || keys.includes(key)) return undefined;
    return { cause: `${quote(name)} declares no key ${quote(key)}`, related, help: suggestion(key, keys) };
  }
  const hasNoSuchPart =
    key !== undefined || (index === '*' ? type === 'string' : index !== undefined && type !== 'array');
  if (hasNoSuchPart) {
    const help = type === 'string' ? `write ${bare})` : `write ${bare}${type === 'array' ? '[0]' : '.KEY'})`;
    return {
      cause: `${quote(name)} is ${typeWithArticle(type)}, and has no ${key === undefined ? 'items' : 'keys'}`,
      related,
      help,
    };
  }
  if (type === 'string' || typeof index === 'number') return undefined;
  const fits = field.takes === 'anything' || field.takes === type;
  if (fits && soleReference(field.template) !== undefined) return undefined;
  return {
    cause: `${typeWithArticle(type)} cannot stand ${fits ? 'inside a string' : 'where a string is expected'}`,
    related,
    help:
      type === 'array'
        ? `pick an item, as in ${bare}[0]), or give it a list item of its own`
        : `pick a key, as in ${bare}.${keys[0] ?? 'KEY'})`,
  };
}
