/** One reference where it stands, and the ways in which it can go wrong. */
import type { Shape } from '../../engine/value-types.ts';
import type { Reference, Selector } from '../../tekton/references.ts';
import { soleReference } from '../../tekton/template.ts';
import { aValueOf } from '../../tekton/value.ts';
import { suggestion } from '../../text/suggest.ts';
import { quote } from '../../text/wording.ts';
import type { Label } from '../rule.ts';
import type { Setting } from './settings.ts';
import type { Site } from './sites.ts';

export interface Use {
  readonly setting: Setting;
  readonly site: Site;
  readonly reference: Reference;
}

export interface Fault {
  /** Which rule reports it, if not the one for references that stay text. */
  readonly kind?: 'undeclared-param' | 'unbound-workspace' | 'unordered-result';
  readonly cause: string;
  readonly help?: string;
  readonly related?: readonly Label[];
  /** The task cannot run with it. */
  readonly fails?: boolean;
  /** The task cannot start with it, which fails the run whatever its `onError` says. */
  readonly stopsRun?: 'always' | 'sometimes';
}

/** What stands between `$(` and `)`. */
export function pathOf({ text }: Reference): string {
  return text.slice(2, -1);
}

/** Whether the part of a param or result that a reference picks exists, and fits where it stands. */
export function selectorFault({ site, reference }: Use, shape: Shape, { index, key }: Selector): Fault | undefined {
  const { name, type, keys, place } = shape;
  if (type === undefined) return undefined;
  const related = [{ place, label: `is ${aValueOf(type)}` }];
  const bare = `$(${pathOf(reference).replace(key === undefined ? /\[[\d*]+\]$/ : /(?:\.[\w-]+|\[[\w-]+\])$/, '')}`;
  if (key !== undefined && type === 'object') {
    if (keys.length === 0 || keys.includes(key)) return undefined;
    return { cause: `${quote(name)} declares no key ${quote(key)}`, related, help: suggestion(key, keys) };
  }
  const misfits = key !== undefined || (index === '*' ? type === 'string' : index !== undefined && type !== 'array');
  if (misfits) {
    const help = type === 'string' ? `write ${bare})` : `write ${bare}${type === 'array' ? '[0]' : '.KEY'})`;
    return {
      cause: `${quote(name)} is ${aValueOf(type)}, and has no ${key === undefined ? 'items' : 'keys'}`,
      related,
      help,
    };
  }
  if (type === 'string' || typeof index === 'number') return undefined;
  const fits = site.takes === 'anything' || site.takes === type;
  if (fits && soleReference(site.template) !== undefined) return undefined;
  return {
    cause: `${aValueOf(type)} cannot stand ${fits ? 'inside a string' : 'where a string is expected'}`,
    related,
    help:
      type === 'array'
        ? `pick an item, as in ${bare}[0]), or give it a list item of its own`
        : `pick a key, as in ${bare}.${keys[0] ?? 'KEY'})`,
  };
}
