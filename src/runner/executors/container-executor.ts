/** Runs each step and sidecar in a container of its own, on Podman or Docker. */
import { once } from 'node:events';
import { writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { countOf } from '../../core/text/wording.ts';
import type { SecretMask } from '../secret-mask.ts';
import { type LaunchOptions, removeArguments } from './container-args.ts';
import { type ContainerEngine, runEngineCommand } from './container-engine.ts';
import { EngineFiles } from './engine-access.ts';
import type { ContainerSpec, Executor, Exit, Output, Pod, SecurityContext, StartedContainer } from './executor.ts';
import { FileAccess } from './file-access.ts';
import { handBackSpec, madeByOthers } from './hand-back.ts';
import { defaultCommand, type Image, Images, type ImageSettings } from './images.ts';
import { isRunning, passesProbe, runContainer } from './run-container.ts';
import { makeOpenFolder, type Scratch } from './scratch.ts';
import { openDockerPod, openPodmanPod } from './shared-network.ts';
import { TaskRunError } from './task-run-error.ts';

export interface ContainerSettings extends ImageSettings {
  readonly network: string | undefined;
  readonly keep: boolean;
  readonly allowPrivileged: boolean;
  readonly mask: SecretMask;
}

const LONGEST_ENV_FILE_LINE = 16_000;
const NO_OUTPUT: Output = { stdout: () => undefined, stderr: () => undefined };
/** A file's time comes from a coarser clock than ours, and can be a little earlier. */
const CLOCK_SLACK_MS = 50;

function securityFor({ user }: Image, wanted: SecurityContext, allowPrivileged: boolean): SecurityContext {
  return {
    ...wanted,
    // The engines take a group only together with a user.
    user: wanted.user ?? (wanted.group === undefined ? undefined : user),
    addedCapabilities: allowPrivileged ? wanted.addedCapabilities : [],
  };
}

export class ContainerExecutor implements Executor {
  readonly usesContainers = true;
  readonly files: FileAccess;
  readonly #engine: ContainerEngine;
  readonly #engineFiles: EngineFiles;
  readonly #scratch: Scratch;
  readonly #settings: ContainerSettings;
  readonly #images: Images;
  readonly #label: string;
  readonly #network: readonly string[];
  readonly #imagesUsed = new Set<string>();
  readonly #startedAt = Date.now() - CLOCK_SLACK_MS;
  #count = 0;

  constructor(engine: ContainerEngine, scratch: Scratch, settings: ContainerSettings) {
    this.#engine = engine;
    this.#scratch = scratch;
    this.#settings = settings;
    this.#images = new Images(engine, settings);
    this.#label = `plumbline.run=${basename(scratch.root)}`;
    this.#network = settings.network === undefined ? [] : [`--network=${settings.network}`];
    this.#engineFiles = new EngineFiles(engine, scratch, () => ({
      image: [...this.#imagesUsed][0],
      options: this.#newOptions(['--network=none']),
    }));
    this.files = new FileAccess(this.#engineFiles);
  }

  #newOptions(network: readonly string[]): LaunchOptions {
    return {
      name: `${basename(this.#scratch.root)}-${++this.#count}`,
      label: this.#label,
      network,
      envFile: undefined,
    };
  }

  #remove(name: string): Promise<unknown> {
    return runEngineCommand(this.#engine, removeArguments(this.#engine.name, name));
  }

  async openPod(containers: readonly ContainerSpec[], signal: AbortSignal): Promise<Pod> {
    const images = Promise.all(containers.map((spec) => this.#images.get(spec)));
    await Promise.race([images, signal.aborted || once(signal, 'abort')]);
    const [image] = signal.aborted || !containers.some(({ isSidecar }) => isSidecar) ? [] : await images;
    const shared =
      image &&
      (await (this.#engine.name === 'podman'
        ? openPodmanPod(this.#engine, this.#newOptions(this.#network))
        : openDockerPod(this.#engine, this.#newOptions(this.#network), image.name, this.#scratch)));
    const removals: Promise<unknown>[] = [];
    return {
      start: (spec, output, stop) => {
        const options = this.#newOptions(shared?.flags ?? this.#network);
        const started = this.#start(options, spec, output, stop);
        // The next step need not wait until this one's container is gone.
        const remove = (): unknown => this.#settings.keep || removals.push(this.#remove(options.name));
        return { ...started, exit: started.exit.finally(remove) };
      },
      close: async () => {
        await Promise.all(removals);
        await shared?.close(this.#settings.keep);
      },
    };
  }

  /** Moves the values of Secrets from the command line to a file, except those that do not fit on one line of it. */
  #withEnvFile(env: ContainerSpec['env']): { env: ContainerSpec['env']; envFile: string | undefined } {
    const fitsLine = (line: string): boolean =>
      /^\w[\w.-]*=[^\r\n]*$/.test(line) && line.length < LONGEST_ENV_FILE_LINE;
    const secrets = new Map(
      [...env].filter(([name, value]) => this.#settings.mask.hide(value) !== value && fitsLine(`${name}=${value}`)),
    );
    if (secrets.size === 0) return { env, envFile: undefined };
    const envFile = this.#scratch.newPath('env');
    writeFileSync(envFile, [...secrets].map(([name, value]) => `${name}=${value}\n`).join(''), { mode: 0o600 });
    return { env: new Map([...env].filter(([name]) => !secrets.has(name))), envFile };
  }

  #start(options: LaunchOptions, given: ContainerSpec, output: Output, signal: AbortSignal): StartedContainer {
    const { name } = options;
    const run = async (): Promise<Exit> => {
      const image = await this.#images.get(given);
      const { env, envFile } = this.#withEnvFile(given.env);
      const entrypoint = given.command.length > 0 ? given.command : defaultCommand(image, given);
      const security = securityFor(image, given.security, this.#settings.allowPrivileged);
      const spec = { ...given, image: image.name, env, security, command: [...entrypoint, ...given.args], args: [] };
      if (spec.command.length === 0) return { notStarted: 'neither it nor its image has a command' };
      this.#imagesUsed.add(image.name);
      const tryToRun = async (each: ContainerSpec): Promise<Exit> =>
        signal.aborted
          ? { notStarted: 'it was stopped' }
          : runContainer(this.#engine, each, { ...options, envFile }, output, signal);
      const exit = await tryToRun(spec);
      if (
        !('notStarted' in exit && /^workdir ".*" does not exist/.test(exit.notStarted)) ||
        spec.workingDir === undefined
      )
        return exit;
      // Kubernetes creates a `workingDir` that the image lacks. Podman does not, so an empty folder is mounted there.
      await this.#remove(name);
      const folder = {
        source: makeOpenFolder(this.#scratch.newPath('workdir')),
        target: spec.workingDir,
        readOnly: false,
      };
      return tryToRun({ ...spec, mounts: [...spec.mounts, folder] });
    };
    return {
      exit: run(),
      isRunning: () => isRunning(this.#engine, name),
      passes: (probe, limit) => passesProbe(this.#engine, name, probe, limit),
    };
  }

  close(): Promise<void> {
    if (this.#settings.keep && this.#count > 0)
      this.#settings.say(
        `kept the containers; list them with: ${this.#engine.name} ps --all --filter label=${this.#label}`,
      );
    return this.#images.close();
  }

  async handBack(folder: string): Promise<void> {
    const paths = this.#imagesUsed.size === 0 || process.getuid?.() === 0 ? [] : madeByOthers(folder, this.#startedAt);
    if (paths.length === 0) return;
    for (const image of this.#imagesUsed) {
      const options = this.#newOptions(['--network=none']);
      const spec = handBackSpec(image, folder, paths, this.#scratch);
      const exit = await runContainer(this.#engine, spec, options, NO_OUTPUT, new AbortController().signal);
      await this.#remove(options.name);
      if ('code' in exit && exit.code === 0) return;
    }
    this.#settings.say(
      `the steps left ${countOf(paths.length, 'file')} in ${folder} to another user, since no image could run chown`,
    );
  }

  makeRemovable(folder: string): void {
    try {
      this.#engineFiles.openFoldersBelow(folder);
    } catch (error) {
      if (!(error instanceof TaskRunError)) throw error;
      this.#settings.say(error.message);
    }
  }
}
