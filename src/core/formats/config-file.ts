import type { Files } from '../files/files.ts';
import { ignoreList, type IgnoreList } from '../files/gitignore.ts';
import { dirname, foldersUpFrom, join, resolve } from '../files/paths.ts';
import type { TaskLocation } from '../resolve/locations.ts';
import type { ReceiverSettings } from '../resolve/receivers/receivers.ts';
import type { ChartValues } from '../resolve/rendered/builds.ts';
import type { Level } from '../rules/rule.ts';
import { checkFeatureFlags, type FeatureFlags, readFeatureFlags } from '../tekton/feature-flags.ts';
import { parseVersion, type TektonVersion } from '../tekton/releases.ts';
import type { Semantics } from '../tekton/semantics.ts';
import type { Locate } from './read-data.ts';

/** A `plumbline.yaml`, with its paths made absolute. */
export interface Config extends ReceiverSettings {
  readonly preset?: 'when-guidelines';
  readonly rules?: Readonly<Record<string, Level>>;
  readonly ignored?: IgnoreList;
  readonly tekton?: TektonVersion;
  /** What to say once about `tekton`. */
  readonly tektonNotice?: string;
  readonly featureFlags?: FeatureFlags;
  readonly semantics?: Semantics;
  readonly taskPaths?: readonly string[];
  readonly taskLocations?: readonly TaskLocation[];
  readonly charts?: readonly ChartValues[];
  readonly baseline?: string;
  readonly helperImage?: string;
  readonly locate?: Locate;
}

export const CONFIG_NAMES = ['plumbline.yaml', 'plumbline.yml'];

function findConfig(files: Files): string | undefined {
  return foldersUpFrom(files.cwd)
    .flatMap((folder) => CONFIG_NAMES.map((name) => join(folder, name)))
    .find((path) => files.kindOf(path) !== undefined);
}

/** Reads the given file, or else the nearest `plumbline.yaml` in or above the current folder. */
export async function loadConfig(files: Files, given: string | undefined): Promise<Config> {
  const path = given ?? findConfig(files);
  if (path === undefined) return {};
  const [{ readData }, { configSchema }] = await Promise.all([import('./read-data.ts'), import('./config-schema.ts')]);
  const { data, locate } = readData(configSchema, files.readWhole(path));
  const folder = dirname(resolve(files.cwd, path));
  const near = (relative: string): string => resolve(folder, relative);
  const { featureFlags } = data;
  if (typeof featureFlags === 'object')
    checkFeatureFlags(featureFlags, (flag) => locate(['featureFlags', flag], 'key'));
  const ofCatalogs = (data.catalogs ?? []).map((catalog) => ({ match: { resolver: '{bundles,hub}' }, path: catalog }));
  const chosen = data.tekton === undefined ? undefined : parseVersion(data.tekton, locate(['tekton']));
  return {
    tekton: chosen?.version,
    tektonNotice: chosen?.notice,
    preset: data.preset,
    rules: data.rules,
    ignored: data.ignore && ignoreList(folder, data.ignore),
    featureFlags:
      typeof featureFlags === 'string' ? readFeatureFlags(files.readWhole(near(featureFlags))) : featureFlags,
    semantics: data.semantics,
    taskPaths: data.taskPaths?.map(near),
    taskLocations: [...(data.taskLocations ?? []), ...ofCatalogs].map((location) => ({
      match: location.match,
      path: near(location.path),
    })),
    charts: data.charts?.map((chart) => ({ folder: near(chart.path), values: chart.values.map(near) })),
    receivers: data.receivers?.map(({ name, paths }) => ({ name, paths: ignoreList(folder, paths) })),
    callerParams: data.callerParams,
    baseline: data.baseline === undefined ? undefined : near(data.baseline),
    helperImage: data.helperImage,
    locate,
  };
}
