/** Finds Triggers' resources by name. Many folders of samples use the same names, so the nearest counts. */
import type { Contents } from '../../resolve/contents.ts';
import { sharedFolders } from '../../resolve/name-index.ts';
import { isVariable } from '../../resolve/address.ts';
import { cached, memoize } from '../../text/memoize.ts';
import { isSameData } from '../../text/same-data.ts';
import { textField, toJson } from '../../yaml/nodes.ts';
import { readTriggersResource, type TriggersResource } from './resources.ts';

export function namespaceOf({ metadata }: TriggersResource): string | undefined {
  const namespace = textField(metadata, 'namespace');
  return namespace && !isVariable(namespace) ? namespace : undefined;
}

export function mayShareNamespace(a: TriggersResource, b: TriggersResource): boolean {
  const [first, second] = [namespaceOf(a), namespaceOf(b)];
  return first === undefined || second === undefined || first === second;
}

type Documents = Pick<Contents, 'otherDocuments' | 'patchedDocuments'>;

export class TriggersIndex {
  readonly all: readonly TriggersResource[];
  readonly #byName = new Map<string, TriggersResource[]>();

  readonly #patched = new Set<TriggersResource | undefined>();

  constructor({ otherDocuments, patchedDocuments }: Documents) {
    this.all = otherDocuments.flatMap((document) => readTriggersResource(document) ?? []);
    for (const document of patchedDocuments) this.#patched.add(readTriggersResource(document));
    for (const resource of this.all) cached(this.#byName, `${resource.kind}/${resource.name}`, () => []).push(resource);
  }

  /** A kustomization changes it, so what is written may not be what is applied. */
  isPatched(resource: TriggersResource): boolean {
    return this.#patched.has(resource);
  }

  /** `doubtful` where the nearest ones differ or are patched, or the name is filled in later. */
  find(
    kind: TriggersResource['kind'],
    name: string,
    from: TriggersResource,
  ): TriggersResource | 'doubtful' | undefined {
    if (isVariable(name)) return 'doubtful';
    const visible = (this.#byName.get(`${kind}/${name}`) ?? []).filter(
      (each) => kind.startsWith('Cluster') || mayShareNamespace(each, from),
    );
    const { file } = from.node;
    // Of two that share as many folders, the one that lies no deeper is nearer.
    const nearness = ({ node }: TriggersResource): number => {
      const [shared, depth] = [sharedFolders(node.file, file), sharedFolders(node.file, node.file)];
      return node.file === file ? Infinity : 2 * shared + Number(depth === shared);
    };
    const best = Math.max(...visible.map(nearness));
    const [first, ...others] = visible.filter((each) => nearness(each) === best);
    const specOf = ({ spec }: TriggersResource): unknown => spec && toJson(spec);
    if (first === undefined) return undefined;
    return this.isPatched(first) || others.some((other) => !isSameData(specOf(other), specOf(first)))
      ? 'doubtful'
      : first;
  }
}

export const triggersIndexOf = memoize((documents: Documents) => new TriggersIndex(documents));
