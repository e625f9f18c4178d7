import { createCatalog, type Surroundings } from '../resolve/catalog.ts';
import { LocalFiles } from '../resolve/local-files.ts';
import { createLocator, type TaskLocation } from '../resolve/locations.ts';
import { RemoteAnswers } from '../resolve/remote-answers.ts';
import { loadContents, type LoadOptions, type Snapshot } from '../resolve/contents.ts';
import type { RemoteOptions } from '../../host/remote/remote-loader.ts';

export type { TaskLocation };

export interface OpenOptions extends LoadOptions, RemoteOptions {
  /** Files and folders that are searched for definitions, but not checked. Absolute. */
  readonly taskPaths?: readonly string[];
  readonly taskLocations?: readonly TaskLocation[];
}

/** Reads the files, and gathers the definitions that they refer to. */
export async function openProject(paths: readonly string[], options: OpenOptions): Promise<Snapshot> {
  const { cwd } = options;
  const contents = loadContents(paths, options);
  const library = loadContents(options.taskPaths ?? [], { cwd });
  const checkedPaths = new Set(contents.files.map(({ absolutePath }) => absolutePath));
  const resources = [
    ...contents.resources,
    ...library.resources.filter(({ file }) => !checkedPaths.has(file.absolutePath)),
  ];
  const files = new LocalFiles(cwd, paths, resources);
  const locate = createLocator(options.taskLocations ?? [], files);
  const remote = new RemoteAnswers();
  const surroundings: Surroundings = {
    atAddress(address, from) {
      const located = locate(address, from);
      if (located !== undefined) return located;
      const path = address.resolver === 'git' ? files.gitTarget(address, from, !remote.isRemote(from)) : undefined;
      return path === undefined ? remote.at(address) : files.definitionAt(path, address);
    },
    atPath(path, from) {
      const target = remote.isRemote(from) ? undefined : files.annotationTarget(path, from);
      return target === undefined ? undefined : files.resourcesAt(target);
    },
    patched: new Set([...(contents.patched ?? []), ...(library.patched ?? [])]),
  };
  const catalog = createCatalog(resources, surroundings);
  await remote.loadAll(contents.resources, catalog, options);
  return { ...contents, catalog };
}
