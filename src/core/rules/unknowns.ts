/** The references whose definitions are not known, so that the calls through them are not checked. */
import type { DefinitionKind } from '../resolve/catalog.ts';
import { FETCH_FAILED } from '../resolve/lookup.ts';
import { refusalOf } from '../resolve/resolver-params.ts';
import type { Resource, ResourceRef } from '../tekton/model.ts';
import { taskSpecsIn } from '../tekton/walk.ts';
import { joinLists } from '../text/join-lists.ts';
import { cached, memoize } from '../text/memoize.ts';
import type { Span } from '../text/span.ts';
import type { CheckContext } from './rule.ts';

const NAMING_PARAMS = ['name', 'pathInRepo', 'url'];

export interface Unknown {
  readonly kind: DefinitionKind;
  readonly name: string;
  readonly ref: ResourceRef;
  readonly why: string;
  /** The run whose own Pipeline or Task this is. */
  readonly run?: Resource;
}

export function failedToFetch({ why }: Pick<Unknown, 'why'>): boolean {
  return why.startsWith(FETCH_FAILED);
}

/** Its resolver would refuse it, so neither fetching nor another file is the remedy. */
export function isRefused({ ref }: Unknown): boolean {
  return refusalOf(ref) !== undefined;
}

export function placeOfUnknown({ ref }: Unknown): Span {
  return ref.name ?? ref.node.entries[0]?.value ?? ref.node;
}

const nameIn = memoize(({ name, params }: ResourceRef): string => {
  const values = NAMING_PARAMS.map((key) => params.find((param) => param.name === key)?.value.node);
  const text = [name, ...values].find((node) => node?.kind === 'scalar')?.text ?? '';
  // A URL can hold a password or a token.
  return text.replace(/^(\w+:\/\/)(?:[^/]*@)?([^?]*).*/, '$1$2');
});

const directRefs = memoize((resource: Resource): [DefinitionKind, ResourceRef][] => {
  const refs = taskSpecsIn(resource)
    .flatMap(({ steps }) => steps.flatMap(({ ref }) => ref ?? []))
    .map((ref): [DefinitionKind, ResourceRef] => ['StepAction', ref]);
  if (resource.kind === 'TaskRun' && resource.spec.taskRef) refs.push(['Task', resource.spec.taskRef]);
  if (resource.kind === 'PipelineRun' && resource.spec.pipelineRef) refs.push(['Pipeline', resource.spec.pipelineRef]);
  return refs;
});

/** One for each reference. A reference that any run can resolve counts as known. */
export const unknownsIn = memoize(({ resources, plans, catalog }: CheckContext): Unknown[] => {
  const tasks = joinLists(plans, (plan) => plan.tasks).filter(({ kind }) => kind !== 'custom');
  const seen = new Set(tasks.filter(({ whyUnknown }) => whyUnknown === undefined).map(({ source }) => source));
  const unknowns: Unknown[] = [];
  for (const { source, whyUnknown: why } of tasks) {
    const ref = source.taskRef ?? source.pipelineRef;
    if (ref && why !== undefined && !seen.has(source))
      unknowns.push({ kind: source.taskRef ? 'Task' : 'Pipeline', name: nameIn(ref), ref, why });
    seen.add(source);
  }
  const checked = new Set(resources);
  // Of the references within a definition that is not checked itself, only those that failed to come are of interest.
  for (const resource of new Set([
    ...resources,
    ...tasks.map(({ definedIn }) => definedIn).filter((each) => each !== undefined),
  ])) {
    for (const [kind, ref] of directRefs(resource)) {
      const why = catalog.find(kind, ref, resource).whyUnknown;
      if (why !== undefined && (checked.has(resource) || failedToFetch({ why })))
        unknowns.push({ kind, name: nameIn(ref), ref, why, run: kind === 'StepAction' ? undefined : resource });
    }
  }
  return unknowns;
});

/** The first of those that share a kind and a name. */
export function oneForEachName(unknowns: readonly Unknown[]): Unknown[] {
  const byName = new Map<string, Unknown>();
  for (const unknown of unknowns) cached(byName, `${unknown.kind} ${unknown.name}`, () => unknown);
  return [...byName.values()];
}
