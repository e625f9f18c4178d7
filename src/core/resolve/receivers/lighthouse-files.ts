/** Which files Lighthouse reads: those that its triggers name, and the libraries of steps that those inherit from. */
import type { Files } from '../../files/files.ts';
import { dirname, isWithin, join, resolve } from '../../files/paths.ts';
import type { Receiver } from '../../tekton/receiver.ts';
import { matchesOf } from '../../text/matches.ts';
import { cached, memoize } from '../../text/memoize.ts';
import type { SourceFile } from '../../text/span.ts';
import { mapField, mapsField, textField } from '../../yaml/nodes.ts';
import { parseYamlOnce } from '../../yaml/parse-yaml.ts';
import { entriesIn, yamlFilesInChild } from './nearby-files.ts';

const USES = /\bimage["']?:[ \t]*["']?uses:([^\s"',}]+)/g;
const JOB_LISTS = ['presubmits', 'postsubmits', 'periodics', 'deployments'];

/** The path of each file that this one inherits from, within its repository. */
const inheritedPaths = memoize(({ text }: SourceFile): string[] => {
  const addresses = text.includes('uses:') ? matchesOf(text, USES).map(([, address = '']) => address) : [];
  // An address with a revision is `[server:]owner/repository/path@revision`.
  return [...new Set(addresses.map((address) => /^[^/]+\/[^/]+\/(.+)@/.exec(address)?.[1] ?? address))];
});

/** For each file that a `triggers.yaml` names, the params that its jobs add. */
const jobsIn = memoize((triggers: SourceFile): Map<string, string[]> => {
  const paramsByPath = new Map<string, string[]>();
  const [config] = triggers.text.includes('lighthouse.jenkins-x.io/') ? parseYamlOnce(triggers).documents : [];
  for (const job of JOB_LISTS.flatMap((key) => mapsField(mapField(config, 'spec'), key))) {
    const path = resolve(dirname(triggers.absolutePath ?? ''), textField(job, 'source'));
    const params = mapsField(job, 'pipeline_run_params').flatMap((param) => textField(param, 'name') ?? []);
    cached(paramsByPath, path, () => []).push(...params);
  }
  return paramsByPath;
});

export type LighthouseUse = Omit<Receiver, 'name'>;

export class LighthouseFiles {
  readonly #files: Files;
  /** The paths that the files being checked inherit from. */
  readonly #inheritedBySources: readonly string[];
  readonly #jobs = new Map<string, readonly Map<string, string[]>[]>();
  readonly #libraries = new Map<string, readonly Libraries[]>();

  constructor(files: Files, sources: readonly SourceFile[]) {
    this.#files = files;
    this.#inheritedBySources = [...new Set(sources.flatMap(inheritedPaths))];
  }

  /** Nothing, if Lighthouse does not read this file. */
  useOf(file: SourceFile): LighthouseUse | undefined {
    const path = file.absolutePath;
    const asSource =
      inheritedPaths(file).length > 0 || path?.includes('/.lighthouse/') ? { addedParams: [] } : undefined;
    if (path === undefined) return asSource;
    const jobs = this.#jobsNear(dirname(path)).filter((each) => each.has(path));
    if (jobs.length > 0) return { addedParams: jobs.flatMap((each) => each.get(path) ?? []) };
    return this.#isLibrary(file, path) ? { addedParams: [], isLibrary: true } : asSource;
  }

  #jobsNear(folder: string): readonly Map<string, string[]>[] {
    return cached(this.#jobs, folder, () => {
      const parent = dirname(folder);
      const own = [this.#files.entryNamed(folder, 'triggers.yaml') ?? [], this.#triggersBelow(folder)]
        .flat()
        .flatMap((path) => this.#files.readIfPossible(path) ?? [])
        .map(jobsIn);
      return parent === folder ? own : [...own, ...this.#jobsNear(parent)];
    });
  }

  #triggersBelow(root: string): string[] {
    return yamlFilesInChild(this.#files, root, '.lighthouse', 1).filter((path) => path.endsWith('/triggers.yaml'));
  }

  /** A catalog's other runs, beside those that the repository itself inherits from, are there for other repositories. */
  #isLibrary({ text }: SourceFile, path: string): boolean {
    return this.#librariesAbove(dirname(path)).some(
      ({ paths, folders }) =>
        paths.has(path) || (/^kind: PipelineRun\b/m.test(text) && folders.some((folder) => isWithin(folder, path))),
    );
  }

  #librariesAbove(folder: string): readonly Libraries[] {
    return cached(this.#libraries, folder, () => {
      const files = this.#files;
      const parent = dirname(folder);
      const above = parent === folder ? [] : this.#librariesAbove(parent);
      const own = yamlFilesInChild(files, folder, '.lighthouse', 1).flatMap((path) => files.readIfPossible(path) ?? []);
      const inherited = [...new Set([...this.#inheritedBySources, ...own.flatMap(inheritedPaths)])];
      const names = new Set(inherited.length === 0 ? [] : entriesIn(files, folder).map(({ name }) => name));
      const found = inherited.filter(
        (path) => names.has(path.split('/')[0] ?? '') && files.kindOf(join(folder, path)) === 'file',
      );
      const tops = new Set(found.flatMap((path) => /^[\w-]+(?=\/.+\/)/.exec(path)?.[0] ?? []));
      const libraries = {
        paths: new Set(found.map((path) => join(folder, path))),
        folders: [...tops].map((top) => join(folder, top)),
      };
      return found.length === 0 ? above : [libraries, ...above];
    });
  }
}

/** The files below one folder that are inherited from, and the catalogs that they stand in. */
interface Libraries {
  readonly paths: ReadonlySet<string>;
  readonly folders: readonly string[];
}
