import { existsSync } from 'node:fs';
import { basename, dirname, join } from 'node:path';
import { findFiles, type Search } from '../files/find-files.ts';
import { foldersUpFrom } from '../files/gitignore.ts';
import { InputError } from '../text/input-error.ts';
import type { MapNode } from '../yaml/nodes.ts';
import { parseYaml, templateNote } from '../yaml/parse-yaml.ts';
import type { SourceProblem } from '../yaml/problem.ts';
import { readSource, STANDARD_INPUT, TOO_LARGE } from '../files/read-file.ts';
import { type SourceFile, startOf } from '../text/span.ts';
import { type Catalog, createCatalog } from './catalog.ts';
import { isKustomization, Kustomizations } from './kustomize.ts';
import type { Resource } from '../tekton/model.ts';
import { readResource, unwrap } from '../tekton/read-resource.ts';

/** What a set of files holds. */
export interface Contents {
  readonly files: readonly SourceFile[];
  readonly resources: readonly Resource[];
  /** Documents of any other kind, and those whose `kind` or `apiVersion` is misspelt. */
  readonly otherDocuments: readonly MapNode[];
  readonly problems: readonly SourceProblem[];
  /** Bases whose params, results, workspaces or tasks a kustomization changes. */
  readonly patched?: ReadonlySet<Resource>;
}

export interface Snapshot extends Contents {
  readonly catalog: Catalog;
}

export interface LoadOptions extends Omit<Search, 'onUnreadable'> {
  /** Also reads files that hold only ConfigMaps and Secrets. */
  readonly withVolumes?: boolean;
  /** Files to take as they are given here, instead of reading them. */
  readonly preloaded?: readonly SourceFile[];
}

// A repository's other YAML is none of our business, broken or not, so it is not even parsed.
const MENTIONS_TEKTON = /tekton\.dev\\?\/v\d/i;
// A file that only mentions Tekton, such as an editor's settings, is not at fault for being unreadable to us.
const DECLARES_TEKTON = /api_?version\W{1,12}(?:&\w+\W{1,3})?(?:triggers\.)?tekton\.dev/i;
const MENTIONS_VOLUME = /kind"?: *["']?(?:ConfigMap|Secret)\b/;

function isHelmTemplate({ absolutePath, text }: SourceFile): boolean {
  if (absolutePath === undefined || !text.includes('{{')) return false;
  const isTemplatesFolder = (folder: string): boolean =>
    basename(folder) === 'templates' && existsSync(join(dirname(folder), 'Chart.yaml'));
  return foldersUpFrom(dirname(absolutePath)).some(isTemplatesFolder);
}

export function readContents(files: readonly SourceFile[], kustomizationPaths: readonly string[] = []): Contents {
  const resources: Resource[] = [];
  const otherDocuments: MapNode[] = [];
  const problems: SourceProblem[] = [];
  const kustomizations = new Kustomizations([
    ...kustomizationPaths,
    ...files.flatMap(({ absolutePath }) => absolutePath ?? []),
  ]);
  for (const file of files) {
    if (isHelmTemplate(file)) {
      problems.push(templateNote(file, 'Helm', file.text.indexOf('{{')));
      continue;
    }
    const parsed = parseYaml(file);
    const partial = kustomizations.isPatch(file);
    for (const problem of parsed.problems) problems.push(problem);
    for (const document of parsed.documents.flatMap(unwrap)) {
      const resource = readResource(document, partial);
      if (resource === undefined) otherDocuments.push(document);
      else resources.push(resource);
    }
  }
  return { files, resources, otherDocuments, problems, patched: kustomizations.patchedAmong(resources) };
}

/** Finds and reads files. One that is broken becomes a problem, and does not stop the rest. */
export function loadContents(paths: readonly string[], options: LoadOptions): Contents {
  const files: SourceFile[] = [];
  const problems: SourceProblem[] = [];
  const unreadable = (path: string, message: string): void => {
    problems.push({ kind: 'unreadable', message, place: startOf({ path, text: '' }) });
  };
  const onUnreadable = (path: string, cause: string): void => unreadable(path, `cannot read ${path}: ${cause}`);
  const bystanders = new Set<string>();
  const found = findFiles(paths, { ...options, onUnreadable });
  for (const { path, named } of found) {
    try {
      const given = options.preloaded?.find(({ absolutePath }) => (absolutePath ?? STANDARD_INPUT) === path);
      const { file, tooLarge } = given === undefined ? readSource(path, options.cwd) : { file: given, tooLarge: false };
      const wanted =
        named || MENTIONS_TEKTON.test(file.text) || (options.withVolumes === true && MENTIONS_VOLUME.test(file.text));
      if (wanted && !named && !DECLARES_TEKTON.test(file.text)) bystanders.add(file.path);
      if (wanted && tooLarge)
        problems.push({
          kind: 'limit',
          message: `not read: the file is ${TOO_LARGE}`,
          place: startOf({ ...file, text: '' }),
        });
      else if (wanted) files.push(file);
    } catch (error) {
      if (named || !(error instanceof InputError)) throw error;
      unreadable(path, error.message);
    }
  }
  const contents = readContents(files, found.map(({ path }) => path).filter(isKustomization));
  return {
    ...contents,
    problems: [...problems, ...contents.problems].filter(({ place }) => !bystanders.has(place.file.path)),
  };
}

/** A project of texts that are already in memory. */
export function snapshotOf(files: readonly SourceFile[]): Snapshot {
  const contents = readContents(files);
  return { ...contents, catalog: createCatalog(contents.resources) };
}
