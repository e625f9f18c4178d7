/** Kustomizations are not built, but they tell which files are patches, and which definitions are changed or renamed. */
import type * as Re2 from 're2js';
import type { Files } from '../files/files.ts';
import { basename, dirname, resolve } from '../files/paths.ts';
import type { Resource } from '../tekton/model.ts';
import { cached, memoize } from '../text/memoize.ts';
import type { SourceFile } from '../text/span.ts';
import {
  field,
  itemsField,
  mapField,
  type MapNode,
  type ScalarNode,
  scalarsField,
  scalarsIn,
  textField,
  type YamlNode,
} from '../yaml/nodes.ts';
import { parseYaml, parseYamlOnce } from '../yaml/parse-yaml.ts';

const KUSTOMIZATION_FILES = ['kustomization.yaml', 'kustomization.yml', 'Kustomization'];
/** The fields of a spec that those who refer to it depend on. */
const INTERFACE = ['params', 'results', 'workspaces', 'tasks', 'finally'];

interface Patch {
  readonly path: string | undefined;
  readonly inline: string | undefined;
  readonly target: YamlNode | undefined;
}

/** What a patch selects a resource by. */
interface Target {
  readonly file: SourceFile;
  readonly kind: string;
  readonly name: string;
}

/** A kustomization with all that it builds on. */
export interface KustomizeTree {
  readonly file: SourceFile;
  readonly folder: string;
  /** Of its resources and bases, at any depth. */
  readonly paths: ReadonlySet<string>;
  /** The files of its patches, and the kustomizations themselves, which can hold patches too. */
  readonly patchFiles: readonly SourceFile[];
  /** What only the network has. */
  readonly remotes: readonly ScalarNode[];
}

interface Kustomization {
  readonly file: SourceFile;
  readonly folder: string;
  readonly patches: readonly Patch[];
  /** The files and folders that it builds on. */
  readonly bases: readonly string[];
  /** It patches the resources of whoever includes it. */
  readonly isComponent: boolean;
  readonly namePrefix: string;
  readonly nameSuffix: string;
  /** It may teach kustomize to rename Tekton's references too, which it does not do by itself. */
  readonly hasConfigurations: boolean;
}

/** For each resource that a kustomization renames, every name under which it can reach a cluster. */
export type Renamed = ReadonlyMap<Resource, readonly string[]>;

/** Overlays on overlays can multiply the names, and real ones give a few. */
const MOST_NAMES = 64;

const inlineDocuments = memoize(({ inline = '' }: Patch) => parseYaml({ path: '', text: inline }).documents);

const isMarkedAsPatch = memoize(
  ({ text }: SourceFile) => text.includes('$patch') && /^[ -]*\$patch: *(?:delete|replace|merge)\b/m.test(text),
);

function readPatch(entry: YamlNode, folder: string): Patch {
  const text = entry.kind === 'scalar' ? entry.text : undefined;
  const inline = text?.includes('\n') === true ? text : textField(entry, 'patch');
  const path = inline === undefined ? (text ?? textField(entry, 'path')) : undefined;
  return { path: path && resolve(folder, path), inline, target: mapField(entry, 'target') };
}

const readKustomization = memoize((file: SourceFile): Kustomization => {
  const folder = dirname(file.absolutePath ?? file.path);
  const [node] = parseYamlOnce(file).documents;
  return {
    file,
    folder,
    patches: ['patches', 'patchesStrategicMerge', 'patchesJson6902']
      .flatMap((key) => itemsField(node, key))
      .map((entry) => readPatch(entry, folder)),
    bases: ['resources', 'bases', 'components']
      .flatMap((key) => scalarsField(node, key))
      .map(({ text }) => resolve(folder, text)),
    isComponent: textField(node, 'kind') === 'Component',
    namePrefix: textField(node, 'namePrefix') ?? '',
    nameSuffix: textField(node, 'nameSuffix') ?? '',
    hasConfigurations: itemsField(node, 'configurations').length > 0,
  };
});

function changesInterface(patch: YamlNode): boolean {
  if (patch.kind !== 'list') return INTERFACE.some((key) => field(mapField(patch, 'spec'), key) !== undefined);
  const paths = patch.items.map((operation) => textField(operation, 'path') ?? '');
  // A patch that renames makes a second definition, and leaves the first as it is.
  if (paths.includes('/metadata/name')) return false;
  return paths.some((path) => path === '/spec' || INTERFACE.some((key) => `${path}/`.startsWith(`/spec/${key}/`)));
}

/** A target's kind and name are regular expressions, and one that is left out selects everything. */
function selects(pattern: string | undefined, text: string): boolean {
  if (!pattern || pattern === text) return true;
  if (/^[\w-]+$/.test(pattern)) return false;
  const { RE2JS } = require('re2js') as typeof Re2;
  try {
    return RE2JS.matches(pattern, text);
  } catch {
    return true;
  }
}

const REMOTE = /^(?:[\w.-]+=)?(?:(?:git::)?\w+:\/\/|[\w.-]+@[\w.-]+[:/]|github\.com[:/])\S+$/i;
/** These fields hold data, and nothing is loaded from a URL in them. */
const DATA_FIELDS =
  /^(?:metadata|common(?:Annotations|Labels)|labels|images|generatorOptions|literals|options|value|vars)$/;

function remotesIn(node: YamlNode | undefined): ScalarNode[] {
  if (node?.kind === 'map')
    return node.entries.flatMap(({ key, value }) => (DATA_FIELDS.test(key.text) ? [] : remotesIn(value)));
  return node?.kind === 'list'
    ? node.items.flatMap(remotesIn)
    : scalarsIn(node).filter(({ text }) => REMOTE.test(text));
}

export function isKustomization(path: string): boolean {
  return KUSTOMIZATION_FILES.includes(basename(path));
}

/** The kustomizations that bear on some files: those that were found with them, and those in or above their folders. */
export class Kustomizations {
  readonly #files: Files;
  readonly #byFolder = new Map<string, Kustomization | undefined>();
  readonly #nearby: readonly Kustomization[];
  readonly #patchPaths: ReadonlySet<string | undefined>;

  constructor(files: Files, paths: readonly string[]) {
    this.#files = files;
    const folders = new Set<string>();
    for (const path of paths) for (let at = dirname(path); !folders.has(at); at = dirname(at)) folders.add(at);
    this.#nearby = [...folders].flatMap((folder) => this.#in(folder) ?? []);
    this.#patchPaths = new Set(this.#nearby.flatMap(({ patches }) => patches.map(({ path }) => path)));
  }

  isPatch(file: SourceFile): boolean {
    return isMarkedAsPatch(file) || (file.absolutePath !== undefined && this.#patchPaths.has(file.absolutePath));
  }

  /** The resources whose params, results, workspaces or tasks some patch changes. */
  patchedAmong(resources: readonly Resource[]): Set<Resource> {
    return this.#targetsAmong(
      resources.filter(({ partial }) => !partial),
      changesInterface,
    );
  }

  patchedDocumentsAmong(documents: readonly MapNode[]): Set<MapNode> {
    const targets = documents.map((node) => {
      const name = textField(mapField(node, 'metadata'), 'name') ?? '';
      return { node, file: node.file, kind: textField(node, 'kind') ?? '', name };
    });
    return new Set([...this.#targetsAmong(targets, () => true)].map(({ node }) => node));
  }

  #targetsAmong<Base extends Target>(all: readonly Base[], counts: (patch: YamlNode) => boolean): Set<Base> {
    const patched = new Set<Base>();
    for (const kustomization of this.#nearby.filter(({ patches }) => patches.length > 0)) {
      const paths = this.#pathsUnder(kustomization);
      const bases = all.filter(({ file }) => kustomization.isComponent || paths.has(file.absolutePath ?? ''));
      for (const entry of bases.length > 0 ? kustomization.patches : []) {
        const { target } = entry;
        for (const patch of this.#documentsOf(entry).filter(counts)) {
          const kind = textField(target ?? patch, 'kind');
          const name = textField(target ?? mapField(patch, 'metadata'), 'name');
          for (const base of bases) if (selects(kind, base.kind) && selects(name, base.name)) patched.add(base);
        }
      }
    }
    return patched;
  }

  /** Any kustomization may be the one that is applied, so a resource has the name that each one gives it. */
  renamedAmong(resources: readonly Resource[]): Renamed {
    const renamed = new Map<Resource, string[]>();
    if (this.#nearby.every(({ namePrefix, nameSuffix }) => namePrefix + nameSuffix === '')) return renamed;
    const includers = new Map<string, Kustomization[]>();
    for (const each of this.#nearby) for (const base of each.bases) cached(includers, base, () => []).push(each);
    for (const resource of resources) {
      const names = new Set<string>();
      const pending = [{ path: resource.file.absolutePath ?? '', name: resource.name }];
      for (const { path, name: before } of pending) {
        for (const { folder, namePrefix, nameSuffix, hasConfigurations } of includers.get(path) ?? []) {
          const name = namePrefix + before + nameSuffix;
          names.add(name);
          if (hasConfigurations) names.add(resource.name);
          if (pending.length < MOST_NAMES) pending.push({ path: folder, name });
        }
      }
      if ([...names].some((name) => name !== resource.name)) renamed.set(resource, [...names]);
    }
    return renamed;
  }

  /** The kustomizations of those folders that no other one builds on. */
  outermostTrees(folders: readonly string[]): KustomizeTree[] {
    const all = folders
      .flatMap((folder) => this.#in(folder) ?? [])
      .map((each) => ({ ...each, paths: this.#pathsUnder(each) }));
    return all
      .filter(
        ({ folder, isComponent }) =>
          !isComponent && !all.some((other) => other.folder !== folder && other.paths.has(folder)),
      )
      .map(({ file, folder, paths }) => {
        const within = [folder, ...paths].flatMap(
          (path) => (this.#files.kindOf(path) === 'folder' && this.#in(path)) || [],
        );
        const ofPatches = within
          .flatMap(({ patches }) => patches)
          .flatMap(({ path }) => (path && this.#files.readIfPossible(path)) || []);
        const remotes = within.flatMap((each) => remotesIn(parseYamlOnce(each.file).documents[0]));
        return { file, folder, paths, patchFiles: [...ofPatches, ...within.map((each) => each.file)], remotes };
      });
  }

  #pathsUnder({ bases }: Kustomization): Set<string> {
    const paths = new Set(bases);
    for (const path of paths) for (const base of this.#in(path)?.bases ?? []) paths.add(base);
    return paths;
  }

  #documentsOf(patch: Patch): readonly YamlNode[] {
    if (!patch.path) return inlineDocuments(patch);
    const file = this.#files.readIfPossible(patch.path);
    return file === undefined ? [] : parseYamlOnce(file).documents;
  }

  #in(folder: string): Kustomization | undefined {
    return cached(this.#byFolder, folder, () => {
      const path = KUSTOMIZATION_FILES.map((name) => this.#files.entryNamed(folder, name)).find(Boolean);
      const file = path === undefined ? undefined : this.#files.readIfPossible(path);
      return file && readKustomization(file);
    });
  }
}
