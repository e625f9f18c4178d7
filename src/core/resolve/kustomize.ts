/** Kustomizations are not built, but they tell which files are patches and which definitions are not the whole story. */
import { existsSync } from 'node:fs';
import { basename, dirname, join, resolve } from 'node:path';
import type * as Re2 from 're2js';
import { foldersUpFrom } from '../files/gitignore.ts';
import { InputError } from '../text/input-error.ts';
import { field, itemsField, mapField, scalarsField, textField, type YamlNode } from '../yaml/nodes.ts';
import { parseYaml } from '../yaml/parse-yaml.ts';
import { readWholeSource } from '../files/read-file.ts';
import type { SourceFile } from '../text/span.ts';
import type { Resource } from '../tekton/model.ts';

const KUSTOMIZATION_FILES = ['kustomization.yaml', 'kustomization.yml', 'Kustomization'];
/** The fields of a spec that those who refer to it depend on. */
const INTERFACE = ['params', 'results', 'workspaces', 'tasks', 'finally'];

interface Patch {
  readonly path: string | undefined;
  readonly inline: string | undefined;
  readonly target: YamlNode | undefined;
}

interface Kustomization {
  readonly patches: readonly Patch[];
  /** The files and folders that it builds on. */
  readonly bases: readonly string[];
  /** It patches the resources of whoever includes it. */
  readonly isComponent: boolean;
}

function documentsAt(path: string): readonly YamlNode[] {
  try {
    return parseYaml(readWholeSource(path, dirname(path))).documents;
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

function readPatch(entry: YamlNode, folder: string): Patch {
  const text = entry.kind === 'scalar' ? entry.text : undefined;
  const inline = text?.includes('\n') === true ? text : textField(entry, 'patch');
  const path = inline === undefined ? (text ?? textField(entry, 'path')) : undefined;
  return { path: path && resolve(folder, path), inline, target: mapField(entry, 'target') };
}

function readKustomization(folder: string): Kustomization | undefined {
  const path = KUSTOMIZATION_FILES.map((name) => join(folder, name)).find(existsSync);
  if (path === undefined) return undefined;
  const [node] = documentsAt(path);
  return {
    patches: ['patches', 'patchesStrategicMerge', 'patchesJson6902']
      .flatMap((key) => itemsField(node, key))
      .map((entry) => readPatch(entry, folder)),
    bases: ['resources', 'bases', 'components']
      .flatMap((key) => scalarsField(node, key))
      .map(({ text }) => resolve(folder, text)),
    isComponent: textField(node, 'kind') === 'Component',
  };
}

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

export function isKustomization(path: string): boolean {
  return KUSTOMIZATION_FILES.includes(basename(path));
}

/** The kustomizations that bear on some files: those that were found with them, and those in or above their folders. */
export class Kustomizations {
  readonly #byFolder = new Map<string, Kustomization | undefined>();
  readonly #nearby: readonly Kustomization[];
  readonly #patchPaths: ReadonlySet<string | undefined>;

  constructor(paths: readonly string[]) {
    const folders = new Set([...new Set(paths.map((path) => dirname(path)))].flatMap(foldersUpFrom));
    this.#nearby = [...folders].flatMap((folder) => this.#in(folder) ?? []);
    this.#patchPaths = new Set(this.#nearby.flatMap(({ patches }) => patches.map(({ path }) => path)));
  }

  isPatch({ absolutePath, text }: SourceFile): boolean {
    if (text.includes('$patch') && /^[ -]*\$patch: *(?:delete|replace|merge)\b/m.test(text)) return true;
    return absolutePath !== undefined && this.#patchPaths.has(absolutePath);
  }

  /** The resources whose params, results, workspaces or tasks some patch changes. */
  patchedAmong(resources: readonly Resource[]): Set<Resource> {
    const patched = new Set<Resource>();
    for (const kustomization of this.#nearby.filter(({ patches }) => patches.length > 0)) {
      const paths = this.#pathsUnder(kustomization);
      const bases = resources.filter(
        ({ file, partial }) => !partial && (kustomization.isComponent || paths.has(file.absolutePath ?? '')),
      );
      for (const { path, inline, target } of bases.length > 0 ? kustomization.patches : []) {
        const documents = path ? documentsAt(path) : parseYaml({ path: '', text: inline ?? '' }).documents;
        for (const patch of documents.filter(changesInterface)) {
          const kind = textField(target ?? patch, 'kind');
          const name = textField(target ?? mapField(patch, 'metadata'), 'name');
          for (const base of bases) if (selects(kind, base.kind) && selects(name, base.name)) patched.add(base);
        }
      }
    }
    return patched;
  }

  #pathsUnder({ bases }: Kustomization): Set<string> {
    const paths = new Set(bases);
    for (const path of paths) for (const base of this.#in(path)?.bases ?? []) paths.add(base);
    return paths;
  }

  #in(folder: string): Kustomization | undefined {
    if (!this.#byFolder.has(folder)) this.#byFolder.set(folder, readKustomization(folder));
    return this.#byFolder.get(folder);
  }
}
