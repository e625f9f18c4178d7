/** Runs each step and sidecar in a container of its own, on Podman or Docker. */
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { SecretMask } from '../secret-mask.ts';
import { runArguments } from './container-args.ts';
import { type ContainerEngine, errorMessageIn, runEngineCommand } from './container-engine.ts';
import type { ContainerSpec, Executor, Exit, Output, Pod, StartedContainer } from './executor.ts';
import { defaultCommand, Images, type ImageSettings } from './images.ts';
import { isRunning, passesProbe, runContainer } from './run-container.ts';
import { makeOpenFolder, type Scratch } from './scratch.ts';
import { TaskRunError } from './task-run-error.ts';

export interface ContainerSettings extends ImageSettings {
  readonly network: string | undefined;
  readonly keep: boolean;
  readonly allowPrivileged: boolean;
  readonly mask: SecretMask;
}

/** A sidecar whose network later containers may join, for as long as it has not ended. */
interface StartedSidecar {
  readonly name: string;
  ended: boolean;
}

const POLL_MS = 100;
const LONGEST_ENV_FILE_LINE = 16_000;

export class ContainerExecutor implements Executor {
  readonly usesContainers = true;
  readonly #engine: ContainerEngine;
  readonly #scratch: Scratch;
  readonly #settings: ContainerSettings;
  readonly #images: Images;
  readonly #label: string;
  readonly #network: readonly string[];
  readonly #imagesUsed = new Set<string>();
  #count = 0;

  constructor(engine: ContainerEngine, scratch: Scratch, settings: ContainerSettings) {
    this.#engine = engine;
    this.#scratch = scratch;
    this.#settings = settings;
    this.#images = new Images(engine, settings);
    this.#label = `plumbline.run=${basename(scratch.root)}`;
    this.#network = settings.network === undefined ? [] : [`--network=${settings.network}`];
  }

  #newName(): string {
    return `${basename(this.#scratch.root)}-${++this.#count}`;
  }

  async openPod(containers: readonly ContainerSpec[], signal: AbortSignal): Promise<Pod> {
    const images = Promise.all(containers.map((spec) => this.#images.get(spec)));
    await Promise.race([images, signal.aborted || once(signal, 'abort')]);
    const hasSidecars = !signal.aborted && containers.some(({ isSidecar }) => isSidecar);
    if (hasSidecars && this.#engine.name === 'podman') return this.#podmanPod();
    const sidecars: StartedSidecar[] = [];
    return {
      start: (spec, output, stop) => {
        const container = { name: this.#newName(), ended: false };
        const started = this.#start(container.name, this.#sidecarNetwork([...sidecars]), spec, output, stop);
        if (spec.isSidecar) sidecars.push(container);
        return { ...started, exit: started.exit.finally(() => (container.ended = true)) };
      },
      close: () => Promise.resolve(),
    };
  }

  async #podmanPod(): Promise<Pod> {
    const pod = this.#newName();
    const created = await runEngineCommand(this.#engine, [
      'pod',
      'create',
      `--name=${pod}`,
      `--label=${this.#label}`,
      ...this.#network,
    ]);
    if (!created.ok)
      throw new TaskRunError('PodCreationFailed', `Podman could not make a pod: ${errorMessageIn(created.stderr)}`);
    const teardown = this.#settings.keep ? ['stop'] : ['rm', '--force'];
    return {
      start: (spec, output, stop) =>
        this.#start(this.#newName(), Promise.resolve([`--pod=${pod}`]), spec, output, stop),
      close: async () => {
        await runEngineCommand(this.#engine, ['pod', ...teardown, '--time=0', pod]);
      },
    };
  }

  /** Docker has no pods, so a container joins the network of the first sidecar that is running. */
  async #sidecarNetwork(sidecars: readonly StartedSidecar[]): Promise<readonly string[]> {
    for (const sidecar of sidecars) {
      while (!sidecar.ended) {
        if (await isRunning(this.#engine, sidecar.name)) return [`--network=container:${sidecar.name}`];
        await sleep(POLL_MS);
      }
    }
    return this.#network;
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

  #start(
    name: string,
    networkFlags: Promise<readonly string[]>,
    given: ContainerSpec,
    output: Output,
    signal: AbortSignal,
  ): StartedContainer {
    const { keep, allowPrivileged } = this.#settings;
    const run = async (): Promise<Exit> => {
      const [image, network] = await Promise.all([this.#images.get(given), networkFlags]);
      const { env, envFile } = this.#withEnvFile(given.env);
      const entrypoint = given.command.length > 0 ? given.command : defaultCommand(image, given);
      const security = allowPrivileged ? given.security : { ...given.security, addedCapabilities: [] };
      const spec = { ...given, image: image.name, env, security, command: [...entrypoint, ...given.args], args: [] };
      if (spec.command.length === 0) return { notStarted: 'neither it nor its image has a command' };
      this.#imagesUsed.add(image.name);
      const tryToRun = async (each: ContainerSpec): Promise<Exit> =>
        signal.aborted
          ? { notStarted: 'it was stopped' }
          : runContainer(this.#engine, each, { name, label: this.#label, keep, network, envFile }, output, signal);
      const exit = await tryToRun(spec);
      if (
        !('notStarted' in exit && /^workdir ".*" does not exist/.test(exit.notStarted)) ||
        spec.workingDir === undefined
      )
        return exit;
      // Kubernetes creates a `workingDir` that the image lacks. Podman does not, so an empty folder is mounted there.
      if (keep) await runEngineCommand(this.#engine, ['rm', name]);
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

  /** Files that a container wrote as another user can be removed only by root in the containers' user namespace. */
  async forceRemove(folder: string): Promise<void> {
    if (
      this.#engine.name === 'podman' &&
      (await runEngineCommand(this.#engine, ['unshare', 'rm', '-rf', '--', folder])).ok
    )
      return;
    for (const image of this.#imagesUsed) {
      const spec: ContainerSpec = {
        image,
        isSidecar: false,
        pullPolicy: undefined,
        command: ['chmod', '-R', 'a+rwX', ...readdirSync(folder).map((entry) => `/scratch/${entry}`)],
        args: [],
        env: new Map(),
        workingDir: undefined,
        mounts: [{ source: folder, target: '/scratch', readOnly: false }],
        security: { user: '0' },
      };
      const options = {
        name: this.#newName(),
        label: this.#label,
        keep: false,
        network: ['--network=none'],
        envFile: undefined,
      };
      if ((await runEngineCommand(this.#engine, runArguments(this.#engine.name, spec, options))).ok) return;
    }
  }
}
