/** Runs one container, from `podman run` or `docker run` to its removal. */
import { setTimeout as sleep } from 'node:timers/promises';
import { type LaunchOptions, runArguments } from './container-args.ts';
import { runEngineCommand, errorMessageIn, type ContainerEngine } from './container-engine.ts';
import type { ContainerSpec, Exit, Output, ProbeTarget } from './executor.ts';
import { runProcess } from './process-group.ts';

/** Podman and Docker print their own errors on the container's stderr, and exit with codes that a step can have too. */
const ENGINE_ERROR = /^(?:Error: |docker: |exec \/\S+: )/;
const RUNTIME_ERROR = /OCI |runc|crun|workdir "|Error response from daemon/;
const HOLD_MS = 1000;
const LONGEST_ERROR = 4096;

function isEngineError(code: number, text: string, [program]: ContainerSpec['command']): boolean {
  if (code === 0 || !ENGINE_ERROR.test(text)) return false;
  return (
    text.startsWith(`exec ${program}: `) || code === 125 || ((code === 126 || code === 127) && RUNTIME_ERROR.test(text))
  );
}

/**
 * Delays the first output on stderr if it looks like an error of the container engine, so that it is not logged as the
 * step's. `release` logs what was held back, and `drop` discards it.
 */
function holdBackEngineError(output: Output): Output & { possibleError(): string; release(): void; drop(): void } {
  let held: Buffer[] = [];
  let possibleError: string | undefined;
  let timer: NodeJS.Timeout | undefined;
  const drop = (): void => {
    clearTimeout(timer);
    held = [];
  };
  const release = (): void => {
    for (const chunk of held) output.stderr(chunk);
    drop();
  };
  const pass = (stream: keyof Output, chunk: Buffer): void => {
    possibleError = '';
    release();
    output[stream](chunk);
  };
  return {
    stdout: (chunk) => pass('stdout', chunk),
    stderr(chunk) {
      const text = possibleError === '' ? '' : (possibleError ?? '') + chunk.toString();
      if (text.length > LONGEST_ERROR || !ENGINE_ERROR.test(text)) return pass('stderr', chunk);
      possibleError = text;
      held.push(chunk);
      timer ??= setTimeout(release, HOLD_MS);
    },
    possibleError: () => possibleError ?? '',
    release,
    drop,
  };
}

const STOP_TRIES = 10;
const STOP_PAUSE_MS = 300;

/**
 * Repeats the request to stop, since the container may not exist yet. The `podman run` or `docker run` process is
 * killed only as a last resort.
 */
async function stop(
  engine: ContainerEngine,
  { name, keep }: LaunchOptions,
  exit: Promise<Exit>,
  client: AbortController,
): Promise<void> {
  const remove = ['rm', '--force', '--volumes', ...(engine.name === 'podman' ? ['--time=0'] : []), name];
  const end = (): Promise<unknown> => runEngineCommand(engine, keep ? ['kill', name] : remove);
  for (let tries = 0; tries < STOP_TRIES; tries++) {
    await end();
    if (await Promise.race([exit, sleep(STOP_PAUSE_MS, undefined, { ref: false })])) break;
  }
  client.abort();
  await exit;
  await end();
}

export async function runContainer(
  engine: ContainerEngine,
  spec: ContainerSpec,
  options: LaunchOptions,
  output: Output,
  signal: AbortSignal,
): Promise<Exit> {
  const client = new AbortController();
  const filtered = holdBackEngineError(output);
  const command = [engine.path, ...runArguments(engine.name, spec, options)];
  const running = runProcess(command, { env: engine.env, output: filtered, signal: client.signal });
  let stopping: Promise<void> | undefined;
  const onAbort = (): void => void (stopping = stop(engine, options, running, client));
  signal.addEventListener('abort', onAbort);
  const exit = await running;
  signal.removeEventListener('abort', onAbort);
  await stopping;
  if ('code' in exit && isEngineError(exit.code, filtered.possibleError(), spec.command)) {
    filtered.drop();
    return { notStarted: errorMessageIn(filtered.possibleError()) };
  }
  filtered.release();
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
