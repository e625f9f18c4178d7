/** Answers which Task, Pipeline or StepAction a reference means. */
import type { Resource, ResourceRef } from '../tekton/model.ts';
import type { SourceFile } from '../text/span.ts';
import { type Address, addressOf, type DefinitionKind, isVariable } from './address.ts';
import { annotatedSources, likelyName } from './annotations.ts';
import type { Renamed } from './kustomize.ts';
import type { Lookup } from './lookup.ts';
import { NameIndex, namespaceOf } from './name-index.ts';

export type { DefinitionKind, Lookup };

type Definition<Kind extends DefinitionKind> = Extract<Resource, { kind: Kind }>;

export interface Catalog {
  /** `owner` is the resource that holds the reference, or the run that it is being resolved for. */
  find<Kind extends DefinitionKind>(kind: Kind, ref: ResourceRef, owner: Resource): Lookup<Definition<Kind>>;
}

/** Where definitions are found other than by name. Each gives nothing if the reference is not of its kind. */
export interface OtherSources {
  /** By the config, in the checkout, or among what was fetched. */
  atAddress(address: Address, from: SourceFile): Lookup<Resource> | undefined;
  /** What the file holds that an annotation in `from` names. */
  atPath(path: string, from: SourceFile): readonly Resource[] | undefined;
  readonly patched: ReadonlySet<Resource> | undefined;
  readonly renamed: Renamed | undefined;
}

function holds({ node }: Resource, ref: ResourceRef): boolean {
  return node.file === ref.node.file && node.start <= ref.node.start && ref.node.end <= node.end;
}

class Finder {
  readonly #index: NameIndex;
  readonly #otherSources: OtherSources | undefined;
  /** The Pipelines found so far: their references are later looked up on behalf of a run. */
  readonly #pipelines = new Map<SourceFile, Set<Resource>>();

  constructor(resources: readonly Resource[], otherSources: OtherSources | undefined) {
    this.#index = new NameIndex(resources, otherSources?.renamed);
    this.#otherSources = otherSources;
  }

  find(kind: DefinitionKind, ref: ResourceRef, owner: Resource): Lookup<Resource> {
    const { file } = ref.node;
    const holder = holds(owner, ref) ? undefined : [...(this.#pipelines.get(file) ?? [])].find((it) => holds(it, ref));
    const scopes = holder === undefined ? [owner] : [owner, holder];
    // The params in a step's reference are its Task's, and not those of a pipeline around it.
    const isStepOfPipeline = kind === 'StepAction' && !(owner.kind.startsWith('Task') && holds(owner, ref));
    const address = addressOf(kind, ref, isStepOfPipeline ? [] : scopes);
    const lookup = this.#otherSources?.atAddress(address, file) ?? this.#byName(address, file, owner, scopes);
    const { found } = lookup;
    if (found?.kind === 'Pipeline')
      this.#pipelines.set(found.file, (this.#pipelines.get(found.file) ?? new Set()).add(found));
    // A resolver that reads the file itself does not go through kustomize.
    const isFromCluster = address.resolver === undefined || address.resolver === 'cluster';
    if (
      isFromCluster &&
      lookup.found === undefined &&
      lookup.candidates?.some((each) => this.#otherSources?.patched?.has(each)) === true
    )
      return { whyUnknown: lookup.whyUnknown };
    return found !== undefined && isFromCluster && this.#otherSources?.patched?.has(found) === true
      ? { whyUnknown: `a kustomization patches ${found.file.path}` }
      : lookup;
  }

  #byName(address: Address, file: SourceFile, owner: Resource, scopes: readonly Resource[]): Lookup<Resource> {
    const { kind, resolver, name, params } = address;
    if (resolver !== undefined && resolver !== 'cluster')
      return { whyUnknown: `it comes from the ${resolver} resolver` };
    if (!name) return { whyUnknown: 'the reference has no name' };
    const version = params.get('version');
    if (isVariable(name) || isVariable(version ?? '')) return { whyUnknown: 'its name is filled in later' };
    const writtenKind = params.get('kind') ?? kind;
    if (writtenKind.toLowerCase() !== kind.toLowerCase()) return { whyUnknown: `it is a ${writtenKind}` };
    const annotated = resolver === undefined ? this.#byAnnotation(kind, name, scopes) : undefined;
    const namespace = params.get('namespace') ?? namespaceOf(owner);
    const query = { kind, name, version, namespace, namespaceOnly: namespace !== namespaceOf(owner) };
    return annotated ?? this.#index.find(query, [file, owner.file]);
  }

  #byAnnotation(kind: DefinitionKind, name: string, scopes: readonly Resource[]): Lookup<Resource> | undefined {
    for (const scope of scopes) {
      for (const source of scope.metadata === undefined ? [] : annotatedSources(scope.metadata)) {
        if (source.kind !== kind) continue;
        const { path, address } = source;
        const lookup = address && this.#otherSources?.atAddress(address, scope.file);
        const offered =
          path === undefined ? lookup?.found && [lookup.found] : this.#otherSources?.atPath(path, scope.file);
        const found = offered?.find((each) => each.kind === kind && (address?.name ?? each.name) === name);
        if (found !== undefined) return { found };
        if (offered !== undefined || likelyName(source) !== name) continue;
        return {
          whyUnknown:
            lookup?.whyUnknown ?? `Pipelines-as-Code takes it from ${path ?? address.params.get('url') ?? 'a hub'}`,
        };
      }
    }
    return undefined;
  }
}

export function createCatalog(resources: readonly Resource[], otherSources?: OtherSources): Catalog {
  const finder = new Finder(resources, otherSources);
  return {
    find: <Kind extends DefinitionKind>(kind: Kind, ref: ResourceRef, owner: Resource) =>
      finder.find(kind, ref, owner) as Lookup<Definition<Kind>>,
  };
}
