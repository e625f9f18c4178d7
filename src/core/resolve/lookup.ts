import type { Resource } from '../tekton/model.ts';
import { memoize } from '../text/memoize.ts';
import { isSameData } from '../text/same-data.ts';
import { toJson } from '../yaml/nodes.ts';

/** What a reference points to. A definition that cannot be found is unknown, never an error. */
export type Lookup<Found> =
  | { readonly found: Found; readonly whyUnknown?: undefined; readonly candidates?: undefined }
  /** `candidates` are the definitions that it may mean, where there are several. */
  | { readonly found?: undefined; readonly whyUnknown: string; readonly candidates?: readonly Found[] };

/** Starts the reason of a definition that the user asked to have fetched, and that did not come. */
export const FETCH_FAILED = 'fetching it failed: ';

const hasSpecOf = memoize((one: Resource) =>
  memoize((other: Resource) => isSameData(toJson(other.spec.node), toJson(one.spec.node))),
);

/** The first of some equally good candidates, if it makes no difference which is meant. */
export function firstIfAllAgree(candidates: readonly Resource[], whyNone: string): Lookup<Resource> {
  const [first, ...others] = candidates;
  if (first === undefined) return { whyUnknown: whyNone };
  if (others.length === 0) return { found: first };
  const differing = others.find((other) => !hasSpecOf(first)(other));
  if (differing === undefined) return { found: first };
  return differing.file === first.file
    ? { whyUnknown: `${first.file.path} has differing definitions`, candidates }
    : { whyUnknown: `${first.file.path} and ${differing.file.path} define it differently`, candidates };
}

/** The definition in a file that a reference points to. The name only matters where the file has several. */
export function definitionIn(
  resources: readonly Resource[],
  wanted: { readonly kind: string; readonly name: string | undefined },
  shownPath: string,
): Lookup<Resource> {
  const ofKind = resources.filter(({ kind, partial }) => kind === wanted.kind && !partial);
  const named = ofKind.filter(({ name }) => name === wanted.name);
  return firstIfAllAgree(named.length > 0 ? named : ofKind, `${shownPath} has no ${wanted.kind} that can be read`);
}
