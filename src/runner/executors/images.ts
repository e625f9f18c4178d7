/** Applies `--image` swaps and pulls images, before any step's timeout starts to count. */
import { setMaxListeners } from 'node:events';
import { quote } from '../../core/text/wording.ts';
import { runEngineCommand, errorMessageIn, type ContainerEngine } from './container-engine.ts';
import type { ContainerSpec } from './executor.ts';
import type { CommandOutput } from './process-group.ts';
import { TaskRunError } from './task-run-error.ts';

export const PULL_POLICIES = ['missing', 'always', 'never'] as const;
export type PullPolicy = (typeof PULL_POLICIES)[number];

/** `from` is a glob, in which `*` is any text, slashes included, and `?` any one character. */
export type ImageSwap = readonly [from: string, to: string];

function globPattern(glob: string): RegExp {
  const source = glob
    .replace(/[\\^$.+()[\]{}|]/g, String.raw`\$&`)
    .replaceAll('?', '.')
    .replace(/\*+/g, '.*');
  return new RegExp(`^${source}$`, 's');
}

/** The first swap that matches is used. A swap that names no tag or digest matches every tag and digest. */
export function swappedImage(image: string, swaps: readonly ImageSwap[]): string {
  const names = [image, image.replace(/@.*/, ''), image.replace(/(?::[^:/@]*)?(?:@.*)?$/, '')];
  return swaps.find(([from]) => names.some((name) => globPattern(from).test(name)))?.[1] ?? image;
}

/** Rules out flags, and Podman's other transports, such as `dir:/path`, which read this machine's files. */
const IMAGE_NAME = /^[a-z\d][\w.-]*(?::\d+(?=\/))?(?:\/[\w.-]+)*(?::\w[\w.-]*)?(?:@[\w+.-]+:[\da-f]+)?$/i;
const TRANSPORT = /^(?:dir|oci|oci-archive|docker-archive|docker-daemon|containers-storage|sif|tarball):/;

/** A name with no registry means Docker Hub on a cluster. Podman would refuse it, or look in other registries. */
export function fullImageName(name: string): string {
  const [first = '', ...rest] = name.split('/');
  if (rest.length === 0) return `docker.io/library/${name}`;
  return /[.:A-Z]/.test(first) || first === 'localhost' ? name : `docker.io/${name}`;
}

export interface Image {
  /** The name by which the engine has it. */
  readonly name: string;
  /** Who its containers run as, unless they say. */
  readonly user: string;
  readonly entrypoint: readonly string[];
  readonly cmd: readonly string[];
}

/**
 * What runs, before `args`, in a container with no `command`. If the image has no entrypoint, Tekton keeps its `CMD` in
 * front of a step's args, where Kubernetes would drop it.
 */
export function defaultCommand({ entrypoint, cmd }: Image, { args, isSidecar }: ContainerSpec): readonly string[] {
  return args.length === 0 || (entrypoint.length === 0 && !isSidecar) ? [...entrypoint, ...cmd] : entrypoint;
}

function imageOf(name: string, configJson: string): Image {
  const config = JSON.parse(configJson) as {
    Entrypoint?: string[] | null;
    Cmd?: string[] | null;
    User?: string;
  } | null;
  return {
    name,
    user: config?.User?.split(':')[0] || '0',
    entrypoint: config?.Entrypoint ?? [],
    cmd: config?.Cmd ?? [],
  };
}

export interface ImageSettings {
  readonly swaps: readonly ImageSwap[];
  /** From `--pull`. If absent, each container's `imagePullPolicy` applies. */
  readonly pull: PullPolicy | undefined;
  /** Prints a line for the user, such as the start of a pull. */
  say(text: string): void;
}

export class Images {
  readonly #engine: ContainerEngine;
  readonly #settings: ImageSettings;
  readonly #known = new Map<string, Promise<Image>>();
  readonly #closing = new AbortController();

  constructor(engine: ContainerEngine, settings: ImageSettings) {
    this.#engine = engine;
    this.#settings = settings;
  }

  /** Each image is looked for, and pulled, once a run. An error is not cached, so a retry pulls again. */
  get({ image, pullPolicy }: ContainerSpec): Promise<Image> {
    const name = swappedImage(image, this.#settings.swaps);
    const ownPolicy = name === image ? PULL_POLICIES.find((policy) => policy === pullPolicy?.toLowerCase()) : undefined;
    let known = this.#known.get(name);
    if (known === undefined) {
      this.#known.set(name, (known = this.#fetch(name, this.#settings.pull ?? ownPolicy ?? 'missing', name !== image)));
      known.catch(() => this.#known.delete(name));
    }
    return known;
  }

  async #fetch(name: string, policy: PullPolicy, isSwapped: boolean): Promise<Image> {
    const pullError = (why: string): TaskRunError =>
      new TaskRunError('TaskRunImagePullFailed', `the image ${quote(name)} ${why}`);
    if (!IMAGE_NAME.test(name) || TRANSPORT.test(name)) throw pullError('is not the name of an image');
    const { signal } = this.#closing;
    setMaxListeners(0, signal);
    const inspect = (as: string): Promise<CommandOutput> =>
      runEngineCommand(this.#engine, ['image', 'inspect', '--format={{json .Config}}', as], signal);
    const fullName = fullImageName(name);
    // A name from `--image` may be that of an image which the user has built here.
    const localNames = isSwapped && name !== fullName ? [name, fullName] : [fullName];
    for (const each of policy === 'always' ? [] : localNames) {
      const inspected = await inspect(each);
      if (inspected.ok) return imageOf(each, inspected.stdout);
      if (policy === 'never' && each === fullName)
        throw pullError(`is not here, and was not pulled (${errorMessageIn(inspected.stderr)}); --image can swap it`);
    }
    this.#settings.say(`pulling ${name}`);
    const pulled = await runEngineCommand(this.#engine, ['pull', '--quiet', fullName], signal);
    const inspected = pulled.ok ? await inspect(fullName) : pulled;
    if (!inspected.ok) throw pullError(`could not be pulled: ${errorMessageIn(inspected.stderr)}`);
    return imageOf(fullName, inspected.stdout);
  }

  /** Stops the pulls that no task waits for any more. */
  async close(): Promise<void> {
    this.#closing.abort();
    await Promise.allSettled(this.#known.values());
  }
}
