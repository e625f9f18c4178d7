/** The flags that every command shares, and the reading of what they name. */
import type { Command } from 'commander';
import { type Config, loadConfig } from '../../core/formats/config-file.ts';
import { oneLine } from '../../report/style.ts';
import { readWholeSource } from '../../core/files/read-file.ts';
import { type FeatureFlags, readFeatureFlags } from '../../core/tekton/feature-flags.ts';
import { openProject } from '../../core/project/project.ts';
import type { LoadOptions, Snapshot } from '../../core/resolve/contents.ts';
import { parseSemantics, type Semantics, SWITCHES } from '../../core/tekton/semantics.ts';
import { repeatedOption } from './command.ts';
import type { Io } from './io.ts';

export interface InputFlags {
  readonly config?: string;
  readonly semantics?: readonly string[];
  readonly featureFlags?: string;
  readonly fetch?: boolean;
}

export interface Settings {
  readonly config: Config;
  readonly semantics: Semantics;
  readonly featureFlags: FeatureFlags;
}

export interface Inputs extends Settings {
  readonly snapshot: Snapshot;
}

export function addInputFlags(command: Command): void {
  command
    .addOption(
      repeatedOption('--semantics <switches>', `any of ${SWITCHES.join(', ')}, separated by commas; "" for none`),
    )
    .option('--config <file>', 'the config to use (default: the nearest plumbline.yaml)')
    .option('--feature-flags <file>', "the cluster's feature-flags ConfigMap (default: every feature is on)")
    .option('--fetch', 'fetch remote Tasks, and renew the cached ones that can change');
}

export function splitList(values: readonly string[] | undefined): string[] {
  return (values ?? [])
    .flatMap((value) => value.split(','))
    .map((item) => item.trim())
    .filter((item) => item !== '');
}

/** A flag replaces the config's setting. */
export async function loadSettings(flags: InputFlags, { cwd }: Io): Promise<Settings> {
  const config = await loadConfig(flags.config, cwd);
  return {
    config,
    semantics: flags.semantics === undefined ? (config.semantics ?? []) : parseSemantics(splitList(flags.semantics)),
    featureFlags:
      flags.featureFlags === undefined
        ? config.featureFlags
        : readFeatureFlags(readWholeSource(flags.featureFlags, cwd)),
  };
}

export function loadProject(
  paths: readonly string[],
  flags: InputFlags,
  { config }: Settings,
  io: Io,
  extras: Pick<LoadOptions, 'withVolumes' | 'preloaded'> = {},
): Promise<Snapshot> {
  return openProject(paths.length === 0 ? ['.'] : paths, {
    cwd: io.cwd,
    env: io.env,
    ignored: config.ignored,
    taskPaths: config.taskPaths,
    taskLocations: config.taskLocations,
    fetch: flags.fetch,
    ...extras,
    onProgress: (message) => io.err.write(`${oneLine(message)}\n`),
  });
}

export async function loadInputs(
  paths: readonly string[],
  flags: InputFlags,
  io: Io,
  withVolumes = false,
): Promise<Inputs> {
  const settings = await loadSettings(flags, io);
  return { ...settings, snapshot: await loadProject(paths, flags, settings, io, { withVolumes }) };
}
