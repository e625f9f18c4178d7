import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { foldersUpFrom, type IgnoreList, ignoreList } from '../files/gitignore.ts';
import { readWholeSource } from '../files/read-file.ts';
import { checkFeatureFlags, type FeatureFlags, readFeatureFlags } from '../tekton/feature-flags.ts';
import type { TaskLocation } from '../project/project.ts';
import type { Semantics } from '../tekton/semantics.ts';
import type { Locate } from './read-data.ts';

export type Level = 'off' | 'info' | 'warning' | 'error';

/** A `plumbline.yaml`, with its paths made absolute. */
export interface Config {
  readonly preset?: 'when-guidelines';
  readonly rules?: Readonly<Record<string, Level>>;
  readonly ignored?: IgnoreList;
  readonly featureFlags?: FeatureFlags;
  readonly semantics?: Semantics;
  readonly taskPaths?: readonly string[];
  readonly taskLocations?: readonly TaskLocation[];
  readonly baseline?: string;
  readonly helperImage?: string;
  readonly locate?: Locate;
}

function findConfig(cwd: string): string | undefined {
  return foldersUpFrom(cwd)
    .flatMap((folder) => [join(folder, 'plumbline.yaml'), join(folder, 'plumbline.yml')])
    .find(existsSync);
}

/** Reads the given file, or else the nearest `plumbline.yaml` in or above the current folder. */
export async function loadConfig(given: string | undefined, cwd: string): Promise<Config> {
  const path = given ?? findConfig(cwd);
  if (path === undefined) return {};
  const [{ readData }, { configSchema }] = await Promise.all([import('./read-data.ts'), import('./config-schema.ts')]);
  const { data, locate } = readData(configSchema, readWholeSource(path, cwd));
  const folder = dirname(resolve(cwd, path));
  const near = (relative: string): string => resolve(folder, relative);
  const { featureFlags } = data;
  if (typeof featureFlags === 'object')
    checkFeatureFlags(featureFlags, (flag) => locate(['featureFlags', flag], 'key'));
  return {
    preset: data.preset,
    rules: data.rules,
    ignored: data.ignore && ignoreList(folder, data.ignore),
    featureFlags:
      typeof featureFlags === 'string' ? readFeatureFlags(readWholeSource(near(featureFlags), cwd)) : featureFlags,
    semantics: data.semantics,
    taskPaths: data.taskPaths?.map(near),
    taskLocations: data.taskLocations?.map((location) => ({ match: location.match, path: near(location.path) })),
    baseline: data.baseline === undefined ? undefined : near(data.baseline),
    helperImage: data.helperImage,
    locate,
  };
}
