/** Runs one container: creates it, starts it, and asks the engine how it ended. */
import { setTimeout as sleep } from 'node:timers/promises';
import { createArguments, type LaunchOptions } from './container-args.ts';
import { runEngineCommand, errorMessageIn, type ContainerEngine } from './container-engine.ts';
import type { ContainerSpec, Exit, Output, ProbeTarget } from './executor.ts';
import { runProcess } from './process-group.ts';

const HOLD_MS = 500;
const LONGEST_ERROR = 4096;

interface HeldOutput extends Output {
  /** The end of what came on stderr. */
  lastError(): string;
  /** Stops the clock, now that all the output has come. */
  keep(): void;
  release(): void;
  drop(): void;
}

/**
 * Podman and Docker say on the container's stderr why it did not start. So the first text there is held back for a
 * moment, until the engine has told whose it is. `release` logs it, and `drop` discards it.
 */
function holdBackFirstError(output: Output): HeldOutput {
  let held: Buffer[] | undefined = [];
  let lastError = Buffer.alloc(0);
  let timer: NodeJS.Timeout | undefined;
  const drop = (): void => {
    clearTimeout(timer);
    held = undefined;
  };
  const release = (): void => {
    for (const chunk of held ?? []) output.stderr(chunk);
    drop();
  };
  return {
    stdout(chunk) {
      release();
      output.stdout(chunk);
    },
    stderr(chunk) {
      lastError = Buffer.concat([lastError, chunk.subarray(-LONGEST_ERROR)]).subarray(-LONGEST_ERROR);
      if (lastError.length === LONGEST_ERROR) release();
      if (held === undefined) return output.stderr(chunk);
      held.push(chunk);
      timer ??= setTimeout(release, HOLD_MS);
    },
    lastError: () => lastError.toString(),
    keep: () => clearTimeout(timer),
    release,
    drop,
  };
}

const STOP_TRIES = 10;
const STOP_PAUSE_MS = 300;

/** Repeats the request, since the container may not be running yet. The engine's client is killed as a last resort. */
async function stop(
  engine: ContainerEngine,
  name: string,
  exit: Promise<Exit>,
  client: AbortController,
): Promise<void> {
  for (let tries = 0; tries < STOP_TRIES; tries++) {
    await runEngineCommand(engine, ['kill', name]);
    if (await Promise.race([exit, sleep(STOP_PAUSE_MS, undefined, { ref: false })])) return;
  }
  client.abort();
}

/** The engine's client exits with codes of its own, which a step can have too. Only the container's state tells them apart. */
async function exitOf(engine: ContainerEngine, name: string, program: string, stderr: string): Promise<Exit> {
  const format = '--format={{.State.Status}} {{.State.ExitCode}}';
  const reply = await runEngineCommand(engine, ['container', 'inspect', format, name]);
  if (!reply.ok) return { notStarted: errorMessageIn(reply.stderr) };
  const [status, code] = reply.stdout.trim().split(' ');
  if (status !== 'exited' && status !== 'stopped') return { notStarted: errorMessageIn(stderr) };
  // The runtime reports a missing interpreter from within the container, which by then has started for the engine.
  const isUnexecutable = code === '1' && stderr.startsWith(`exec ${program}: `) && !stderr.trimEnd().includes('\n');
  return isUnexecutable ? { notStarted: stderr.trimEnd() } : { code: Number(code) };
}

/** The container is left behind, stopped. */
export async function runContainer(
  engine: ContainerEngine,
  spec: ContainerSpec,
  options: LaunchOptions,
  output: Output,
  signal: AbortSignal,
): Promise<Exit> {
  const { name } = options;
  const created = await runEngineCommand(engine, createArguments(engine.name, spec, options));
  if (!created.ok) return { notStarted: errorMessageIn(created.stderr) };
  if (signal.aborted) return { notStarted: 'it was stopped' };
  const client = new AbortController();
  const held = holdBackFirstError(output);
  const attached = runProcess([engine.path, 'start', '--attach', name], {
    env: engine.env,
    output: held,
    signal: client.signal,
  });
  let stopping: Promise<void> | undefined;
  const onAbort = (): void => void (stopping = stop(engine, name, attached, client));
  signal.addEventListener('abort', onAbort);
  const ofClient = await attached;
  held.keep();
  signal.removeEventListener('abort', onAbort);
  await stopping;
  const isSettled = signal.aborted || !('code' in ofClient) || ofClient.code === 0;
  const exit = isSettled ? ofClient : await exitOf(engine, name, spec.command[0] ?? '', held.lastError());
  if ('code' in exit) held.release();
  else held.drop();
  return exit;
}

export async function isRunning(engine: ContainerEngine, name: string): Promise<boolean> {
  return (
    (await runEngineCommand(engine, ['container', 'inspect', '--format={{.State.Running}}', name])).stdout.trim() ===
    'true'
  );
}

/**
 * A port is looked up in /proc/net, which needs only `cat` in the image. If the image has no `cat`, the probe passes.
 */
export async function passesProbe(
  engine: ContainerEngine,
  name: string,
  probe: ProbeTarget,
  signal: AbortSignal,
): Promise<boolean> {
  if ('command' in probe) return (await runEngineCommand(engine, ['exec', name, ...probe.command], signal)).ok;
  const { stdout, stderr } = await runEngineCommand(
    engine,
    ['exec', name, 'cat', '/proc/net/tcp', '/proc/net/tcp6'],
    signal,
  );
  const listening = new RegExp(`:${probe.port.toString(16).padStart(4, '0')} 0+:0000 0A `, 'i');
  return listening.test(stdout) || /executable file.*not found/.test(stdout + stderr);
}
