/** Picks among definitions that share a name: by file, namespace, version and the nearest folder. */
import type { Resource } from '../tekton/model.ts';
import { cached, memoize } from '../text/memoize.ts';
import type { SourceFile } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import { mapField, scalarField, textField } from '../yaml/nodes.ts';
import { asWritten, type DefinitionKind, isVariable } from './address.ts';
import type { Renamed } from './kustomize.ts';
import { firstIfAllAgree, type Lookup } from './lookup.ts';
import { newestOf, parseConstraint } from './versions.ts';

export interface NameQuery {
  readonly kind: DefinitionKind;
  readonly name: string;
  readonly version?: string;
  readonly namespace?: string;
  /** Passes over definitions that give no namespace, since nothing says that they are applied to this one. */
  readonly namespaceOnly?: boolean;
}

const VERSION_FOLDER = /^v?\d+(?:\.\d+)+$/;

export function namespaceOf(resource: Resource): string | undefined {
  const namespace = textField(resource.metadata, 'namespace');
  return namespace && !isVariable(namespace) ? namespace : undefined;
}

const foldersOf = memoize((file: SourceFile): readonly string[] =>
  (file.absolutePath ?? file.path).split('/').slice(0, -1),
);
const folderOf = memoize((file: SourceFile): string => foldersOf(file).join('/'));

const versionsOf = memoize((resource: Resource): string[] => {
  const folder = foldersOf(resource.file).at(-1) ?? '';
  const label = scalarField(mapField(resource.metadata, 'labels'), 'app.kubernetes.io/version');
  const labelled = label === undefined ? [] : [asWritten(label)];
  // A label is often not raised when a folder is copied, so it can only refine the folder's version.
  return VERSION_FOLDER.test(folder) ? [folder, ...labelled.filter((each) => isWithin(each, folder))] : labelled;
});

/** 0.2.1 is within 0.2, and 0.21 is not. */
function isWithin(version: string, series: string): boolean {
  return `${version.replace(/^v/, '')}.`.startsWith(`${series.replace(/^v/, '')}.`);
}

function ofVersion(candidates: readonly Resource[], version: string | undefined): readonly Resource[] {
  if (version === undefined || candidates.every((each) => versionsOf(each).length === 0)) return candidates;
  const passing = (test: (own: string) => boolean): Resource[] =>
    candidates.filter((each) => versionsOf(each).some(test));
  if (!VERSION_FOLDER.test(version) && /[<>=~]/.test(version))
    return passing(parseConstraint(version) ?? (() => false));
  const exact = passing((own) => isWithin(own, version));
  // The folder 0.2 holds the latest of 0.2.0, 0.2.1 and so on.
  return exact.length > 0
    ? exact
    : candidates.filter((each) => isWithin(version, catalogPlaceOf(each)?.version ?? '-'));
}

/** For a definition in a catalog that is laid out as `NAME/VERSION/`: its folder `NAME`, and its version. */
const catalogPlaceOf = memoize(({ file, name }: Resource): { folder: string; version: string } | undefined => {
  const folders = foldersOf(file);
  const [own, version = ''] = folders.slice(-2);
  return own === name && VERSION_FOLDER.test(version) ? { folder: folders.slice(0, -1).join('/'), version } : undefined;
});

/** Leaves out each one of which its catalog has a newer version. */
function newest(candidates: readonly Resource[]): readonly Resource[] {
  if (candidates.length < 2) return candidates;
  const places = candidates.map(catalogPlaceOf);
  const newestIn = (folder: string): string | undefined =>
    newestOf(places.flatMap((place) => (place?.folder === folder ? place.version : [])));
  return candidates.filter((_, at) => places[at] === undefined || places[at].version === newestIn(places[at].folder));
}

function inNamespace(candidates: readonly Resource[], { namespace, namespaceOnly }: NameQuery): readonly Resource[] {
  if (namespace === undefined) return candidates;
  return candidates.filter((each) => (namespaceOf(each) ?? (namespaceOnly ? '' : namespace)) === namespace);
}

/** How many folders, from the root down, two files have in common. */
export function sharedFolders(a: SourceFile, b: SourceFile): number {
  const [folders, others] = [foldersOf(a), foldersOf(b)];
  const parting = folders.findIndex((folder, depth) => folder !== others[depth]);
  return parting === -1 ? folders.length : parting;
}

/** Those that share the most folders with `from`, less any that lies in a folder below another's. */
function nearest(candidates: readonly Resource[], from: SourceFile): readonly Resource[] {
  if (candidates.length < 2) return candidates;
  const placed = candidates.map((resource) => ({
    resource,
    folders: foldersOf(resource.file),
    shared: sharedFolders(resource.file, from),
  }));
  const most = placed.reduce((best, { shared }) => Math.max(best, shared), 0);
  const tied = placed.filter(({ shared }) => shared === most);
  const taken = new Set(tied.map(({ folders }) => folders.join('/')));
  return tied
    .filter(({ folders }) => !folders.some((_, depth) => taken.has(folders.slice(0, depth).join('/'))))
    .map(({ resource }) => resource);
}

interface SameName {
  readonly all: Resource[];
  readonly byFile: Map<SourceFile, Resource[]>;
  readonly answers: Map<string, Lookup<Resource>>;
}

/** Finds definitions by name, where many files may define one. */
export class NameIndex {
  readonly #sameName = new Map<string, SameName>();

  /** For each name in a file that a kustomization replaces, a name that it gives instead. */
  readonly #replacedNames = new Map<string, string>();

  /** The versions that each folder `NAME/` of a catalog has. */
  readonly #versionsIn = new Map<string, string[]>();

  constructor(resources: readonly Resource[], renamed: Renamed = new Map()) {
    for (const resource of resources) {
      // A name that the cluster generates is one that no file can refer to.
      if (resource.partial || !textField(resource.metadata, 'name')) continue;
      const place = catalogPlaceOf(resource);
      if (place !== undefined) cached(this.#versionsIn, place.folder, () => []).push(place.version);
      const names = renamed.get(resource) ?? [resource.name];
      for (const name of names) this.#add(`${resource.kind}/${name}`, resource);
      if (names[0] !== undefined && !names.includes(resource.name))
        this.#replacedNames.set(`${resource.kind}/${resource.name}`, names[0]);
    }
  }

  /** The file is in a folder `NAME/VERSION/`, and there is a later version beside it. */
  #hasNewer(file: SourceFile): boolean {
    const folders = foldersOf(file);
    const versions = this.#versionsIn.get(folders.slice(0, -1).join('/')) ?? [];
    return versions.length > 0 && newestOf(versions) !== folders.at(-1);
  }

  #add(key: string, resource: Resource): void {
    const sameName = cached(this.#sameName, key, () => ({ all: [], byFile: new Map(), answers: new Map() }));
    sameName.all.push(resource);
    cached(sameName.byFile, resource.file, () => []).push(resource);
  }

  /** Looks in each of `files`, then in the folders nearest to the first. */
  find(query: NameQuery, files: readonly [SourceFile, ...SourceFile[]]): Lookup<Resource> {
    const { kind, name, version, namespace, namespaceOnly } = query;
    const sameName = this.#sameName.get(`${kind}/${name}`);
    if (sameName === undefined) {
      const newName = this.#replacedNames.get(`${kind}/${name}`);
      return { whyUnknown: newName ? `a kustomization renames it to ${quote(newName)}` : 'no file defines it' };
    }
    for (const file of files) {
      const inFile = sameName.byFile.get(file);
      if (inFile === undefined) continue;
      const own = ofVersion(inNamespace(inFile, query), version);
      if (own.length > 0) return firstIfAllAgree(own, '');
    }
    const [from] = files;
    const key = JSON.stringify([folderOf(from), version, namespace, namespaceOnly]);
    let answer = sameName.answers.get(key);
    if (answer === undefined) {
      const visible = inNamespace(sameName.all, query);
      const whyNone =
        visible.length === 0 ? `no file defines it in namespace ${namespace}` : `no file defines version ${version}`;
      const near = nearest(ofVersion(visible, version), from);
      // A catalog's older definition was written against the versions of its day.
      sameName.answers.set(key, (answer = firstIfAllAgree(this.#hasNewer(from) ? near : newest(near), whyNone)));
    }
    return answer;
  }
}
