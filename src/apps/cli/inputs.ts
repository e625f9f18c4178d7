/** The flags that every command shares, and the reading of what they name. */
import type { Command } from 'commander';
import { type Config, loadConfig } from '../../core/formats/config-file.ts';
import type { Project, ProjectOptions } from '../../core/project/project.ts';
import type { ReadOptions, Snapshot } from '../../core/resolve/contents.ts';
import { type FeatureFlags, readFeatureFlags, flagsOn } from '../../core/tekton/feature-flags.ts';
import { type ChosenVersion, NEWEST, parseVersion, type TektonVersion } from '../../core/tekton/releases.ts';
import { parseSemantics, type Semantics, SWITCHES } from '../../core/tekton/semantics.ts';
import { memoize } from '../../core/text/memoize.ts';
import { filesOnDisk, readWholeSource } from '../../host/disk.ts';
import { openProject } from '../../host/open-project.ts';
import { oneLine } from '../../report/style.ts';
import { repeatedOption } from './command.ts';
import { type Io, note } from './io.ts';

export interface InputFlags {
  readonly config?: string;
  readonly semantics?: readonly string[];
  readonly tekton?: string;
  readonly featureFlags?: string;
  readonly fetch?: boolean;
  readonly render?: boolean;
  readonly values?: readonly string[];
}

export interface Settings {
  readonly config: Config;
  readonly semantics: Semantics;
  readonly tekton: TektonVersion;
  readonly featureFlags: FeatureFlags;
}

export interface Inputs extends Settings {
  readonly project: Project;
  readonly snapshot: Snapshot;
}

/** A command that writes the user's files out again cannot render them. */
export function addInputFlags(command: Command, canRender = true): void {
  command
    .addOption(
      repeatedOption('--semantics <switches>', `any of ${SWITCHES.join(', ')}, separated by commas; "" for none`),
    )
    .option('--config <file>', 'the config to use (default: the nearest plumbline.yaml)')
    .option('--tekton <version>', `the cluster's Tekton, such as 1.3, 1.3.2 or openshift-1.20 (default: ${NEWEST})`)
    .option('--feature-flags <file>', "the cluster's feature-flags ConfigMap (default: every feature is on)")
    .option('--fetch', 'fetch remote Tasks, and renew the cached ones that can change');
  if (!canRender) return;
  command
    .option('--render', 'build Helm charts and kustomizations first, with your helm and kustomize')
    .addOption(
      repeatedOption('--values <file>', 'a values file for the charts; it turns --render on').implies({ render: true }),
    );
}

export function splitList(values: readonly string[] | undefined): string[] {
  return (values ?? [])
    .flatMap((value) => value.split(','))
    .map((item) => item.trim())
    .filter((item) => item !== '');
}

/** Settings are read again for each round of `--watch`, and a notice is given only once. */
const noticesGiven = memoize<Io, Set<string>>(() => new Set());

export function acceptVersion({ version, notice }: ChosenVersion, io: Io): TektonVersion {
  if (notice !== undefined && !noticesGiven(io).has(notice)) {
    noticesGiven(io).add(notice);
    note(io, notice);
  }
  return version;
}

/** A flag replaces the config's setting. */
export async function loadSettings(flags: InputFlags, io: Io): Promise<Settings> {
  const { cwd } = io;
  const config = await loadConfig(filesOnDisk(cwd), flags.config);
  const ofConfig = { version: config.tekton ?? NEWEST, notice: config.tektonNotice };
  const tekton = acceptVersion(flags.tekton === undefined ? ofConfig : parseVersion(flags.tekton), io);
  const featureFlags =
    flags.featureFlags === undefined ? config.featureFlags : readFeatureFlags(readWholeSource(flags.featureFlags, cwd));
  return {
    config,
    tekton,
    semantics: flags.semantics === undefined ? (config.semantics ?? []) : parseSemantics(splitList(flags.semantics)),
    featureFlags: flagsOn(tekton, featureFlags),
  };
}

export function loadProject(
  paths: readonly string[],
  flags: InputFlags,
  { config, semantics, tekton, featureFlags }: Settings,
  io: Io,
  extras: Pick<ProjectOptions, keyof ReadOptions | 'preset' | 'pinning'> = {},
  files = filesOnDisk(io.cwd),
): Promise<Project> {
  return openProject(
    files,
    { ...config, semantics, tekton, featureFlags, ...extras, paths: paths.length === 0 ? ['.'] : paths },
    {
      env: io.env,
      fetch: flags.fetch,
      render: flags.render === true ? { values: flags.values ?? [] } : undefined,
      onProgress: (message) => io.err.write(`${oneLine(message)}\n`),
    },
  );
}

export async function loadInputs(
  paths: readonly string[],
  flags: InputFlags,
  io: Io,
  options: ReadOptions = {},
): Promise<Inputs> {
  const settings = await loadSettings(flags, io);
  const project = await loadProject(paths, flags, settings, io, options);
  return { ...settings, project, snapshot: project.snapshot() };
}
