import type { Resource } from '../../tekton/model.ts';
import { closest } from '../../text/suggest.ts';
import { countOf, listOf, quote } from '../../text/wording.ts';
import type { Problem, Rule } from '../rule.ts';
import { oneForEachName, type Unknown, unknownsIn } from '../unknowns.ts';
import { namesOf } from './names.ts';

const MOST_SUGGESTED = 20;

/** A defined name that the reference may be a misspelling of. One that differs only by digits is another version. */
function similarName({ kind, ref }: Unknown, resources: readonly Resource[]): string | undefined {
  const name = ref.resolver === undefined ? ref.name?.text : undefined;
  const defined = namesOf(resources.filter((resource) => resource.kind === kind));
  if (name === undefined || defined.includes(name)) return undefined;
  const withoutDigits = (text: string): string => text.replace(/\d/g, '');
  return closest(
    name,
    defined.filter((each) => withoutDigits(each) !== withoutDigits(name)),
  );
}

export const rule: Rule = {
  id: 'wiring/unknown-task',
  level: 'info',
  summary: 'The definitions that are not known, so that calls to them are not checked',
  scope: 'project',
  *check(context): Iterable<Problem> {
    const unknowns = oneForEachName(unknownsIn(context));
    const [first] = unknowns;
    if (first === undefined) return;
    const named = unknowns.map(({ kind, name }) => `${kind} ${quote(name)}`);
    const suggestions = unknowns
      .filter(({ ref }) => ref.resolver === undefined)
      .slice(0, MOST_SUGGESTED)
      .flatMap((unknown) => {
        const near = similarName(unknown, context.resources);
        return near === undefined
          ? []
          : [{ place: unknown.ref.name ?? unknown.ref.node, label: `did you mean ${quote(near)}?` }];
      });
    const place = first.ref.name ?? first.ref.node.entries[0]?.value ?? first.ref.node;
    const isRemote = unknowns.some(({ ref }) => ref.resolver !== undefined);
    yield {
      message: `calls to ${countOf(unknowns.length, 'unknown definition')} are not checked: ${listOf(named)}`,
      place,
      label: [first.why, ...suggestions.filter((each) => each.place === place).map(({ label }) => label)].join('; '),
      related: suggestions.filter((each) => each.place !== place),
      help: `add their files to the paths, or to "taskPaths" or "taskLocations" in plumbline.yaml${isRemote ? '; --fetch gets those of the git, http and bundles resolvers' : ''}`,
    };
  },
};
