/** Which files Pipelines-as-Code reads. A `.tekton` folder alone is no proof, since IBM's toolchains use one too. */
import type { Files } from '../../files/files.ts';
import { dirname, isWithin, join } from '../../files/paths.ts';
import { cached, memoize } from '../../text/memoize.ts';
import type { SourceFile } from '../../text/span.ts';
import { mapField, type MapNode } from '../../yaml/nodes.ts';
import { parseYamlOnce } from '../../yaml/parse-yaml.ts';
import { annotatedSources } from '../annotations.ts';
import { yamlFilesIn } from './nearby-files.ts';

const PREFIX = 'pipelinesascode.tekton.dev/';
const DEEPEST = 8;

/** The `metadata` of each document that has one of its annotations. */
const annotatedIn = memoize((file: SourceFile): MapNode[] =>
  (file.text.includes(PREFIX) ? parseYamlOnce(file).documents : [])
    .flatMap((document) => mapField(document, 'metadata') ?? [])
    .filter((metadata) => mapField(metadata, 'annotations')?.entries.some(({ key }) => key.text.startsWith(PREFIX))),
);

const isOnboardedToKonflux = memoize(({ text }: SourceFile) => text.includes('appstudio.openshift.io/'));

/** A `.tekton` folder that has a run for Pipelines-as-Code. */
export interface TektonFolder {
  readonly files: Files;
  /** The folder that holds it. */
  readonly root: string;
  readonly folder: string;
  /** All its YAML files, whether or not they are being checked. */
  readonly sources: readonly SourceFile[];
  /** The files outside the folder that its runs' annotations name. */
  readonly named: ReadonlySet<string>;
  readonly isKonflux: boolean;
}

export class PipelinesAsCodeFiles {
  readonly #files: Files;
  readonly #above = new Map<string, readonly TektonFolder[]>();

  constructor(files: Files) {
    this.#files = files;
  }

  /** Those that hold any of these files. */
  foldersOf(sources: readonly SourceFile[]): TektonFolder[] {
    const holders = sources.flatMap((file) =>
      this.#foldersAround(file).filter(({ folder }) => isWithin(folder, file.absolutePath ?? '')),
    );
    return [...new Set(holders)];
  }

  reads(file: SourceFile): boolean {
    const path = file.absolutePath ?? '';
    const isPartOf = ({ folder, named }: TektonFolder): boolean => path.startsWith(`${folder}/`) || named.has(path);
    return annotatedIn(file).length > 0 || this.#foldersAround(file).some(isPartOf);
  }

  /** Konflux builds a repository through Pipelines-as-Code, and labels the runs for that. */
  isInKonfluxRepository(file: SourceFile): boolean {
    return this.#foldersAround(file).some(({ isKonflux }) => isKonflux);
  }

  #foldersAround({ absolutePath }: SourceFile): readonly TektonFolder[] {
    return absolutePath === undefined ? [] : this.#foldersAbove(dirname(absolutePath));
  }

  #foldersAbove(folder: string): readonly TektonFolder[] {
    return cached(this.#above, folder, () => {
      const parent = dirname(folder);
      const above = parent === folder ? [] : this.#foldersAbove(parent);
      const own = this.#folderAt(folder);
      return own === undefined ? above : [own, ...above];
    });
  }

  #folderAt(root: string): TektonFolder | undefined {
    const folder = this.#files.entryNamed(root, '.tekton');
    if (folder === undefined) return undefined;
    const sources = yamlFilesIn(this.#files, folder, DEEPEST).flatMap((path) => this.#files.readIfPossible(path) ?? []);
    const annotated = sources.flatMap(annotatedIn);
    if (annotated.length === 0) return undefined;
    const named = annotated
      .flatMap(annotatedSources)
      .flatMap(({ path }) => (path === undefined ? [] : join(root, path)));
    const isKonflux = sources.some(isOnboardedToKonflux);
    return { files: this.#files, root, folder, sources, named: new Set(named), isKonflux };
  }
}
