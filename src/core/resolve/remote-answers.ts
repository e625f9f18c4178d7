import type { Resource, ResourceRef } from '../tekton/model.ts';
import { allTasks, pipelineSpecsIn, taskSpecsIn } from '../tekton/walk.ts';
import { LIMITS } from '../text/limits.ts';
import { memoize } from '../text/memoize.ts';
import type { SourceFile } from '../text/span.ts';
import type { Address, DefinitionKind } from './address.ts';
import type { Catalog } from './catalog.ts';
import type { Lookup } from './lookup.ts';

/** Gets definitions from beyond the project's files. It never throws: what it cannot get is unknown. */
export interface DefinitionLoader {
  load(address: Address): Promise<Lookup<Resource>>;
  close(): Promise<void>;
}

export const FETCHABLE: ReadonlySet<string | undefined> = new Set(['git', 'http', 'bundles', 'hub']);
const FETCHES_AT_ONCE = 6;

const textOfParams = memoize((params: Address['params']) =>
  JSON.stringify([...params].map((param) => param.join('=')).sort()),
);

export function referencesIn(resource: Resource): (readonly [DefinitionKind, ResourceRef | undefined])[] {
  return [
    ['Pipeline', resource.kind === 'PipelineRun' ? resource.spec.pipelineRef : undefined],
    ['Task', resource.kind === 'TaskRun' ? resource.spec.taskRef : undefined],
    ...pipelineSpecsIn(resource)
      .flatMap(allTasks)
      .map((task) => (task.taskRef ? (['Task', task.taskRef] as const) : (['Pipeline', task.pipelineRef] as const))),
    ...taskSpecsIn(resource).flatMap(({ steps }) => steps.map(({ ref }) => ['StepAction', ref] as const)),
  ];
}

/** Looks up every reference that can be reached from the resources. */
function askForAll(resources: readonly Resource[], catalog: Catalog): void {
  const reached = new Set(resources.filter(({ partial }) => !partial));
  for (const owner of reached) {
    // A run's params and annotations bear on the references of its Pipelines too.
    const holders = new Set([owner]);
    for (const holder of holders) {
      for (const [kind, ref] of referencesIn(holder)) {
        const found = ref && catalog.find(kind, ref, owner).found;
        if (found !== undefined) reached.add(found);
        if (found?.kind === 'Pipeline' && owner.kind === 'PipelineRun') holders.add(found);
      }
    }
  }
}

/** Lookups are synchronous and fetching is not, so each remote address is noted, and loaded ahead of its use. */
export class RemoteAnswers {
  readonly #answers = new Map<string, Lookup<Resource> | undefined>();
  readonly #files = new Set<SourceFile>();
  readonly #waiting: [key: string, address: Address][] = [];

  /** A lookup has asked for an address that is not loaded yet. */
  get isWaiting(): boolean {
    return this.#waiting.length > 0;
  }

  isRemote(file: SourceFile): boolean {
    return this.#files.has(file);
  }

  at(address: Address): Lookup<Resource> | undefined {
    const { kind, resolver, name, params } = address;
    if (!FETCHABLE.has(resolver)) return undefined;
    const key = JSON.stringify([kind, resolver, name, textOfParams(params)]);
    if (!this.#answers.has(key)) {
      if (this.#answers.size >= LIMITS.remoteDefinitions)
        return { whyUnknown: `there are more than ${LIMITS.remoteDefinitions} remote references` };
      this.#answers.set(key, undefined);
      this.#waiting.push([key, address]);
    }
    return this.#answers.get(key);
  }

  /** Goes on until what was loaded refers to nothing new. */
  async loadAll(
    checked: readonly Resource[],
    catalog: Catalog,
    openLoader: () => Promise<DefinitionLoader>,
  ): Promise<void> {
    askForAll(checked, catalog);
    if (this.#waiting.length === 0) return;
    const loader = await openLoader();
    const round = async (): Promise<void> => {
      const known = this.#files.size;
      await Promise.all(Array.from({ length: FETCHES_AT_ONCE }, () => this.#loadWaiting(loader)));
      if (this.#files.size > known) askForAll(checked, catalog);
      if (this.#waiting.length > 0) await round();
    };
    await round().finally(() => loader.close());
  }

  async #loadWaiting(loader: DefinitionLoader): Promise<void> {
    const [key, address] = this.#waiting.shift() ?? [];
    if (key === undefined || address === undefined) return;
    const answer = await loader.load(address);
    this.#answers.set(key, answer);
    if (answer.found !== undefined) this.#files.add(answer.found.file);
    await this.#loadWaiting(loader);
  }
}
