/** What lets a task's steps and sidecars reach each other on localhost. It outlives them all, as a pod does. */
import { createArguments, helperSpec, type LaunchOptions, removeArguments } from './container-args.ts';
import { type ContainerEngine, errorMessageIn, runEngineCommand } from './container-engine.ts';
import type { Scratch } from './scratch.ts';
import { TaskRunError } from './task-run-error.ts';
import { writeTinyProgram } from './tiny-programs.ts';

export interface SharedNetwork {
  /** The flags with which a container joins it. */
  readonly flags: readonly string[];
  /** With `keep` it is only stopped. */
  close(keep: boolean): Promise<unknown>;
}

const WAITING_PROGRAM = '/plumbline-wait';

async function mustSucceed(engine: ContainerEngine, args: readonly string[]): Promise<void> {
  const { ok, stderr } = await runEngineCommand(engine, args);
  if (!ok) throw new TaskRunError('PodCreationFailed', `its pod could not be made: ${errorMessageIn(stderr)}`);
}

export async function openPodmanPod(
  engine: ContainerEngine,
  { name, label, network }: LaunchOptions,
): Promise<SharedNetwork> {
  await mustSucceed(engine, ['pod', 'create', `--name=${name}`, `--label=${label}`, ...network]);
  return {
    flags: [`--pod=${name}`],
    close: (keep) => runEngineCommand(engine, ['pod', ...(keep ? ['stop'] : ['rm', '--force']), '--time=0', name]),
  };
}

/** Docker has no pods, so a container that only waits holds the network. It can be of any image that is present. */
export async function openDockerPod(
  engine: ContainerEngine,
  options: LaunchOptions,
  image: string,
  scratch: Scratch,
): Promise<SharedNetwork> {
  const { name } = options;
  const source = scratch.newPath('wait');
  const spec = writeTinyProgram(source, 'wait', engine.architecture)
    ? helperSpec(image, [WAITING_PROGRAM], [{ source, target: WAITING_PROGRAM, readOnly: true }])
    : helperSpec(image, ['sleep', String(2 ** 31 - 1)], []);
  const close: SharedNetwork['close'] = (keep) =>
    runEngineCommand(engine, keep ? ['kill', name] : removeArguments('docker', name));
  await mustSucceed(
    engine,
    createArguments('docker', spec, { ...options, network: [...options.network, '--ipc=shareable'] }),
  );
  try {
    await mustSucceed(engine, ['start', name]);
  } catch (error) {
    await close(false);
    throw error;
  }
  return { flags: [`--network=container:${name}`, `--ipc=container:${name}`], close };
}
