/** What the `triggers/` rules look at. */
import { rejectionsOf } from '../../events/triggers/admission.ts';
import { paramsUsedIn } from '../../events/triggers/fill-template.ts';
import { triggersIndexOf } from '../../events/triggers/index.ts';
import { readTriggersResource, type TriggersResource } from '../../events/triggers/resources.ts';
import {
  type BoundParam,
  type Interceptor,
  interceptorsOf,
  type Trigger,
  triggersIn,
} from '../../events/triggers/trigger.ts';
import { memoize } from '../../text/memoize.ts';
import { mapsField, scalarField, type ScalarNode } from '../../yaml/nodes.ts';
import type { CheckContext, ProjectContext } from '../rule.ts';

export function triggersResourcesOf({ otherDocuments }: CheckContext): TriggersResource[] {
  return otherDocuments.flatMap((document) => readTriggersResource(document) ?? []);
}

/** One that is rejected or patched is left out, since it does not run as it is written. */
export const triggersOf = memoize((project: ProjectContext): readonly Trigger[] => {
  const index = triggersIndexOf(project);
  return triggersIn(index).filter(({ holder }) => !index.isPatched(holder) && rejectionsOf(holder).length === 0);
});

/** Those of a file's triggers and of its groups. */
export function interceptorsIn(context: CheckContext): Interceptor[] {
  return triggersResourcesOf(context)
    .flatMap(({ spec }) => [spec, ...mapsField(spec, 'triggers'), ...mapsField(spec, 'triggerGroups')])
    .flatMap(interceptorsOf);
}

/** Where the trigger itself brings a param in. */
export function placeOfBinding({ binding, name }: BoundParam): ScalarNode {
  return scalarField(binding, 'ref') ?? name;
}

/** The params that the template uses, and that neither a default nor a binding gives. */
export function unboundParams({ template, params, areBindingsKnown }: Trigger): ScalarNode[] {
  if (template === undefined || !areBindingsKnown) return [];
  const isUsed = (name: string): boolean => template.resources.some((resource) => paramsUsedIn(resource).has(name));
  return [...template.params]
    .filter(
      ([name, param]) => param.default === undefined && isUsed(name) && !params.some((each) => each.name.text === name),
    )
    .map(([, { name }]) => name);
}

/** The params that a binding gives, and that the template does not declare. */
export function undeclaredParams({ template, params }: Trigger): BoundParam[] {
  return template === undefined ? [] : params.filter(({ name }) => !template.params.has(name.text));
}
