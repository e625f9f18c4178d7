import type { Named, PipelineSpec, Resource, StepActionSpec, TaskSpec } from '../../tekton/model.ts';
import { pipelineSpecsIn, taskSpecsIn } from '../../tekton/walk.ts';
import { isTemplated } from '../../yaml/templates.ts';

type Spec = PipelineSpec | TaskSpec | StepActionSpec;

export const KEBAB_CASE = /^[a-z\d]+(?:[.-][a-z\d]+)*$/;
export const CAMEL_CASE = /^[a-z][a-zA-Z\d]*$/;

/** Every spec that declares params, embedded or not. */
export function specsIn(resources: readonly Resource[]): Spec[] {
  return resources.flatMap((resource): Spec[] =>
    resource.kind === 'StepAction' ? [resource.spec] : [...pipelineSpecsIn(resource), ...taskSpecsIn(resource)],
  );
}

/**
 * The declarations of params, results and workspaces. Places that pass them are left out, since a caller does not
 * choose the name.
 */
export function namesDeclaredIn(resources: readonly Resource[]): Named[] {
  return specsIn(resources)
    .flatMap((spec): Named[] => [...spec.params, ...spec.results, ...('workspaces' in spec ? spec.workspaces : [])])
    .filter(({ name }) => name !== '' && !isTemplated(name));
}

export function renaming(name: string): string {
  const words =
    name
      .replace(/([a-z\d])([A-Z])/g, '$1-$2')
      .toLowerCase()
      .match(/[a-z\d]+/g) ?? [];
  return `rename it to "${words.join('-')}", here and wherever it is used`;
}
