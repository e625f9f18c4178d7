import type { Resource } from '../../tekton/model.ts';
import { cached } from '../../text/memoize.ts';
import { closest } from '../../text/suggest.ts';
import { countOf, listOf, quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { isRefused, oneForEachName, placeOfUnknown, type Unknown, unknownsIn } from '../unknowns.ts';
import { namesOf } from './names.ts';

const MOST_SUGGESTED = 20;

function withoutDigits(name: string): string {
  return name.replace(/\d/g, '');
}

/** The names that the resources of one kind have, each with its form without digits. */
function definedNames(resources: readonly Resource[], kind: Unknown['kind']): Map<string, string> {
  const names = namesOf(resources.filter((resource) => resource.kind === kind));
  return new Map(names.map((name) => [name, withoutDigits(name)]));
}

/** A defined name that the reference may be a misspelling of. One that differs only by digits is another version. */
function similarName({ ref }: Unknown, defined: ReadonlyMap<string, string>): string | undefined {
  const name = ref.resolver === undefined ? ref.name?.text : undefined;
  if (name === undefined || defined.has(name)) return undefined;
  const stem = withoutDigits(name);
  const others = [...defined].filter(([, eachStem]) => eachStem !== stem).map(([each]) => each);
  return closest(name, others);
}

export const rule: Rule = {
  id: 'wiring/unknown-task',
  level: 'info',
  summary: 'The definitions that are not known, so that calls to them are not checked',
  scope: 'project',
  *check(context): Iterable<Problem> {
    const unknowns = oneForEachName(unknownsIn(context).filter((unknown) => !isRefused(unknown)));
    const [first] = unknowns;
    if (first === undefined) return;
    const named = unknowns.map(({ kind, name }) => `${kind} ${quote(name)}`);
    const namesByKind = new Map<Unknown['kind'], Map<string, string>>();
    const suggestions = unknowns
      .filter(({ ref }) => ref.resolver === undefined)
      .slice(0, MOST_SUGGESTED)
      .flatMap((unknown) => {
        const defined = cached(namesByKind, unknown.kind, (kind) => definedNames(context.resources, kind));
        const near = similarName(unknown, defined);
        return near === undefined
          ? []
          : [{ place: unknown.ref.name ?? unknown.ref.node, label: `did you mean ${quote(near)}?` }];
      });
    const place = placeOfUnknown(first);
    const isRemote = unknowns.some(({ ref }) => ref.resolver !== undefined);
    yield {
      message: `calls to ${countOf(unknowns.length, 'unknown definition')} are not checked: ${listOf(named)}`,
      place,
      label: [first.why, ...suggestions.filter((each) => each.place === place).map(({ label }) => label)].join('; '),
      related: suggestions.filter((each) => each.place !== place),
      help: `add their files to the paths, or to "taskPaths" or "taskLocations" in plumbline.yaml${isRemote ? '; --fetch gets those of the git, http, bundles and hub resolvers' : ''}`,
    };
  },
};
