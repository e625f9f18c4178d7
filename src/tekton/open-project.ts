import { createCatalog } from './catalog.ts';
import { loadContents, type LoadOptions, type Project } from './project.ts';

/** Maps references to a local file. Each key of `match` is `resolver`, `name` or a resolver's param; values are globs. */
export interface TaskLocation {
  readonly match: Readonly<Record<string, string>>;
  /** Absolute. */
  readonly path: string;
}

export interface OpenOptions extends LoadOptions {
  /** Files and folders that are searched for definitions, but not checked. Absolute. */
  readonly taskPaths?: readonly string[];
  readonly taskLocations?: readonly TaskLocation[];
  /** Allows the network, for remote definitions that are not in the cache. */
  readonly fetch?: boolean;
  readonly env?: NodeJS.ProcessEnv;
  readonly onProgress?: (message: string) => void;
}

/** Reads the files, and gathers the definitions that they refer to. */
export function openProject(paths: readonly string[], options: OpenOptions): Promise<Project> {
  const contents = loadContents(paths, options);
  const library = loadContents(options.taskPaths ?? [], { cwd: options.cwd });
  return Promise.resolve({ ...contents, catalog: createCatalog([...contents.resources, ...library.resources]) });
}
