/** The config's `taskLocations`: references that the user has mapped to local files. */
import type picomatch from 'picomatch';
import type { Resource } from '../tekton/model.ts';
import { InputError } from '../text/input-error.ts';
import type { SourceFile } from '../text/span.ts';
import type { Address } from './address.ts';
import type { LocalFiles } from './local-files.ts';
import type { Lookup } from './lookup.ts';
import { NameIndex } from './name-index.ts';

/** Maps references to a local file. Each key of `match` is `resolver`, `name` or a resolver's param; values are globs. */
export interface TaskLocation {
  readonly match: Readonly<Record<string, string>>;
  /** A file or a folder. Absolute. */
  readonly path: string;
}

/** The answer of the first location that has the definition. */
export type Locator = (address: Address, from: SourceFile) => Lookup<Resource> | undefined;

function isFolder({ files }: LocalFiles, path: string): boolean {
  const kind = files.kindOf(path);
  if (kind === undefined)
    throw new InputError(`cannot read ${path}: no such file or folder`, {
      help: "the config's taskLocations or catalogs name it",
    });
  return kind === 'folder';
}

function matcherOf(match: TaskLocation['match']): (address: Address) => boolean {
  const glob = require('picomatch') as typeof picomatch;
  const tests = Object.entries(match).map(([key, pattern]) => {
    // These are addresses and not paths, so `*` crosses slashes.
    const matches = pattern === '' ? undefined : glob(pattern, { bash: true, dot: true });
    return (address: Address): boolean => {
      const value = (key === 'resolver' || key === 'name' ? address[key] : address.params.get(key)) ?? '';
      return value === pattern || matches?.(value) === true;
    };
  });
  return (address) => tests.every((holds) => holds(address));
}

function folderLocator(folder: string, files: LocalFiles): Locator {
  let index: NameIndex | undefined;
  return (address, from) => {
    const { kind, name, params } = address;
    const pathInRepo = params.get('pathInRepo');
    if (pathInRepo !== undefined) {
      const path = files.paths.fileWithin(folder, pathInRepo);
      return path === undefined ? undefined : files.definitionAt(path, address);
    }
    if (name === undefined) return undefined;
    index ??= new NameIndex(files.resourcesAt(folder));
    const version = params.get('version') ?? /:(v?\d+(?:\.\d+)+)(?:[-@]|$)/.exec(params.get('bundle') ?? '')?.[1];
    const lookup = index.find({ kind, name, version }, [from]);
    return (lookup.found ?? lookup.candidates) && lookup;
  };
}

export function createLocator(locations: readonly TaskLocation[], files: LocalFiles): Locator {
  const locators = locations.map(({ match, path }): Locator => {
    const matches = matcherOf(match);
    const locate: Locator = isFolder(files, path)
      ? folderLocator(path, files)
      : (address) => files.definitionAt(path, address);
    return (address, from) => (matches(address) ? locate(address, from) : undefined);
  });
  return (address, from) => {
    const answers = locators.map((locate) => locate(address, from));
    return answers.find((answer) => answer?.found) ?? answers.find(Boolean);
  };
}
