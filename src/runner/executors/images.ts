/** Which image a step really gets, and getting it before the step's clock starts. */
import { setMaxListeners } from 'node:events';
import { quote } from '../../core/text/wording.ts';
import { askEngine, complaintIn, type Engine } from './container-engine.ts';
import type { ContainerSpec } from './executor.ts';
import type { Answer } from './process-group.ts';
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

/** The first swap that fits is used. One that names no tag or digest fits them all. */
export function swappedImage(image: string, swaps: readonly ImageSwap[]): string {
  const names = [image, image.replace(/@.*/, ''), image.replace(/(?::[^:/@]*)?(?:@.*)?$/, '')];
  return swaps.find(([from]) => names.some((name) => globPattern(from).test(name)))?.[1] ?? image;
}

/** Rules out flags, and Podman's other transports, such as `dir:/path`, which read this machine's files. */
const IMAGE_NAME = /^[a-z\d][\w.-]*(?::\d+(?=\/))?(?:\/[\w.-]+)*(?::\w[\w.-]*)?(?:@[\w+.-]+:[\da-f]+)?$/i;
const TRANSPORT = /^(?:dir|oci|oci-archive|docker-archive|docker-daemon|containers-storage|sif|tarball):/;

export interface Image {
  readonly name: string;
  readonly entrypoint: readonly string[];
  readonly cmd: readonly string[];
}

/** For a step with no command. Unlike Kubernetes, Tekton keeps the `CMD` of an image that has no entrypoint before the args. */
export function defaultCommand({ entrypoint, cmd }: Image, { args, isSidecar }: ContainerSpec): readonly string[] {
  return args.length === 0 || (entrypoint.length === 0 && !isSidecar) ? [...entrypoint, ...cmd] : entrypoint;
}

export interface ImageSettings {
  readonly swaps: readonly ImageSwap[];
  /** Without it, each container's `imagePullPolicy` counts. */
  readonly pull: PullPolicy | undefined;
  /** Told of each pull. */
  say(text: string): void;
}

export class Images {
  readonly #engine: Engine;
  readonly #settings: ImageSettings;
  readonly #known = new Map<string, Promise<Image>>();
  readonly #closing = new AbortController();

  constructor(engine: Engine, settings: ImageSettings) {
    this.#engine = engine;
    this.#settings = settings;
  }

  /** Each image is looked for, and pulled, once a run. A failure is not remembered, so a retry tries again. */
  get({ image, pullPolicy }: ContainerSpec): Promise<Image> {
    const name = swappedImage(image, this.#settings.swaps);
    const own = name === image ? PULL_POLICIES.find((policy) => policy === pullPolicy?.toLowerCase()) : undefined;
    let known = this.#known.get(name);
    if (known === undefined) {
      this.#known.set(name, (known = this.#fetch(name, this.#settings.pull ?? own ?? 'missing')));
      known.catch(() => this.#known.delete(name));
    }
    return known;
  }

  async #fetch(name: string, policy: PullPolicy): Promise<Image> {
    const fault = (why: string): TaskRunError =>
      new TaskRunError('TaskRunImagePullFailed', `the image ${quote(name)} ${why}`);
    if (!IMAGE_NAME.test(name) || TRANSPORT.test(name)) throw fault('is not the name of an image');
    const { signal } = this.#closing;
    setMaxListeners(0, signal);
    const inspect = (): Promise<Answer> =>
      askEngine(this.#engine, ['image', 'inspect', '--format={{json .Config}}', name], signal);
    let answer = policy === 'always' ? undefined : await inspect();
    if (answer?.ok !== true && policy !== 'never') {
      this.#settings.say(`pulling ${name}`);
      const pull = await askEngine(this.#engine, ['pull', '--quiet', name], signal);
      if (!pull.ok) throw fault(`could not be pulled: ${complaintIn(pull.stderr)}`);
      answer = await inspect();
    }
    if (answer?.ok !== true)
      throw fault(`is not here, and was not pulled (${complaintIn(answer?.stderr ?? '')}); --image can swap it`);
    const config = JSON.parse(answer.stdout) as Partial<Record<'Entrypoint' | 'Cmd', string[] | null>> | null;
    return { name, entrypoint: config?.Entrypoint ?? [], cmd: config?.Cmd ?? [] };
  }

  /** Stops the pulls that no task waits for any more. */
  async close(): Promise<void> {
    this.#closing.abort();
    await Promise.allSettled(this.#known.values());
  }
}
