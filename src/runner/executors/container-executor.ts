/** Runs each step and sidecar in a container of its own, on Podman or Docker. */
import { once } from 'node:events';
import { readdirSync, writeFileSync } from 'node:fs';
import { basename } from 'node:path';
import { setTimeout as sleep } from 'node:timers/promises';
import type { SecretMask } from '../task/secret-mask.ts';
import { runArguments } from './container-args.ts';
import { askEngine, complaintIn, type Engine } from './container-engine.ts';
import type { ContainerSpec, Executor, Exit, Output, Pod, Started } from './executor.ts';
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

/** A container that has been started, and whether it has ended. */
interface Member {
  readonly name: string;
  ended: boolean;
}

const POLL_MS = 100;
const LONGEST_ENV_FILE_LINE = 16_000;

export class ContainerExecutor implements Executor {
  readonly isolates = true;
  readonly #engine: Engine;
  readonly #scratch: Scratch;
  readonly #settings: ContainerSettings;
  readonly #images: Images;
  readonly #label: string;
  readonly #network: readonly string[];
  readonly #imagesUsed = new Set<string>();
  #count = 0;

  constructor(engine: Engine, scratch: Scratch, settings: ContainerSettings) {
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
    const isShared = !signal.aborted && containers.some(({ isSidecar }) => isSidecar);
    if (isShared && this.#engine.name === 'podman') return this.#podmanPod();
    const sidecars: Member[] = [];
    return {
      start: (spec, output, stop) => {
        const member = { name: this.#newName(), ended: false };
        const started = this.#start(member.name, this.#networkBeside([...sidecars]), spec, output, stop);
        if (spec.isSidecar) sidecars.push(member);
        return { ...started, exit: started.exit.finally(() => (member.ended = true)) };
      },
      close: () => Promise.resolve(),
    };
  }

  async #podmanPod(): Promise<Pod> {
    const pod = this.#newName();
    const made = await askEngine(this.#engine, [
      'pod',
      'create',
      `--name=${pod}`,
      `--label=${this.#label}`,
      ...this.#network,
    ]);
    if (!made.ok)
      throw new TaskRunError('PodCreationFailed', `Podman could not make a pod: ${complaintIn(made.stderr)}`);
    const ending = this.#settings.keep ? ['stop'] : ['rm', '--force'];
    return {
      start: (spec, output, stop) =>
        this.#start(this.#newName(), Promise.resolve([`--pod=${pod}`]), spec, output, stop),
      close: async () => {
        await askEngine(this.#engine, ['pod', ...ending, '--time=0', pod]);
      },
    };
  }

  /** Docker has no pods, so a container joins the network of the first sidecar that is running. */
  async #networkBeside(sidecars: readonly Member[]): Promise<readonly string[]> {
    for (const sidecar of sidecars) {
      while (!sidecar.ended) {
        if (await isRunning(this.#engine, sidecar.name)) return [`--network=container:${sidecar.name}`];
        await sleep(POLL_MS);
      }
    }
    return this.#network;
  }

  /** Moves secret values off the command line, but for those that a line of a file cannot hold. */
  #withEnvFile(env: ContainerSpec['env']): { env: ContainerSpec['env']; envFile: string | undefined } {
    const fitsLine = (line: string): boolean =>
      /^\w[\w.-]*=[^\r\n]*$/.test(line) && line.length < LONGEST_ENV_FILE_LINE;
    const hidden = new Map(
      [...env].filter(([name, value]) => this.#settings.mask.hide(value) !== value && fitsLine(`${name}=${value}`)),
    );
    if (hidden.size === 0) return { env, envFile: undefined };
    const envFile = this.#scratch.newPath('env');
    writeFileSync(envFile, [...hidden].map(([name, value]) => `${name}=${value}\n`).join(''), { mode: 0o600 });
    return { env: new Map([...env].filter(([name]) => !hidden.has(name))), envFile };
  }

  #start(
    name: string,
    joining: Promise<readonly string[]>,
    given: ContainerSpec,
    output: Output,
    signal: AbortSignal,
  ): Started {
    const { keep, allowPrivileged } = this.#settings;
    const run = async (): Promise<Exit> => {
      const [image, network] = await Promise.all([this.#images.get(given), joining]);
      const { env, envFile } = this.#withEnvFile(given.env);
      const lead = given.command.length > 0 ? given.command : defaultCommand(image, given);
      const security = allowPrivileged ? given.security : { ...given.security, addedCapabilities: [] };
      const spec = { ...given, image: image.name, env, security, command: [...lead, ...given.args], args: [] };
      if (spec.command.length === 0) return { notStarted: 'neither it nor its image has a command' };
      this.#imagesUsed.add(image.name);
      const attempt = async (each: ContainerSpec): Promise<Exit> =>
        signal.aborted
          ? { notStarted: 'it was stopped' }
          : runContainer(this.#engine, each, { name, label: this.#label, keep, network, envFile }, output, signal);
      const exit = await attempt(spec);
      if (
        !('notStarted' in exit && /^workdir ".*" does not exist/.test(exit.notStarted)) ||
        spec.workingDir === undefined
      )
        return exit;
      // Kubernetes makes a working folder that the image lacks, and Podman does not.
      if (keep) await askEngine(this.#engine, ['rm', name]);
      const folder = {
        source: makeOpenFolder(this.#scratch.newPath('workdir')),
        target: spec.workingDir,
        readOnly: false,
      };
      return attempt({ ...spec, mounts: [...spec.mounts, folder] });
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

  /** Only the containers' own root can remove what they wrote as another user. */
  async reclaim(folder: string): Promise<void> {
    if (this.#engine.name === 'podman' && (await askEngine(this.#engine, ['unshare', 'rm', '-rf', '--', folder])).ok)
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
      const placement = {
        name: this.#newName(),
        label: this.#label,
        keep: false,
        network: ['--network=none'],
        envFile: undefined,
      };
      if ((await askEngine(this.#engine, runArguments(this.#engine.name, spec, placement))).ok) return;
    }
  }
}
