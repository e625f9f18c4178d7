import type { Pipeline, Resource, ResourceRef, StepAction, Task } from './model.ts';

interface Definitions {
  Task: Task;
  Pipeline: Pipeline;
  StepAction: StepAction;
}

export type DefinitionKind = keyof Definitions;

/** What a reference points to. A definition that cannot be found is unknown, never an error. */
export type Lookup<Found> =
  | { readonly found: Found; readonly whyUnknown?: undefined }
  | { readonly found?: undefined; readonly whyUnknown: string };

export interface Catalog {
  /** `owner` is the resource that holds the reference, or the run that it is being resolved for. */
  find<Kind extends DefinitionKind>(kind: Kind, ref: ResourceRef, owner: Resource): Lookup<Definitions[Kind]>;
}

export function createCatalog(resources: readonly Resource[]): Catalog {
  return {
    find<Kind extends DefinitionKind>(kind: Kind, ref: ResourceRef): Lookup<Definitions[Kind]> {
      if (ref.resolver !== undefined) return { whyUnknown: `it comes from the ${ref.resolver} resolver` };
      const candidates = resources.filter(
        (resource): resource is Definitions[Kind] =>
          resource.kind === kind && resource.name === ref.name?.text && !resource.partial,
      );
      const found =
        candidates.find((candidate) => candidate.file === ref.node.file) ??
        (candidates.length === 1 ? candidates[0] : undefined);
      if (found !== undefined) return { found };
      return { whyUnknown: candidates.length === 0 ? 'no file defines it' : 'several files define it' };
    },
  };
}
