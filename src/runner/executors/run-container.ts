/** One container, from the engine's `run` to its removal. */
import { setTimeout as sleep } from 'node:timers/promises';
import { type Placement, runArguments } from './container-args.ts';
import { askEngine, complaintIn, type Engine } from './container-engine.ts';
import type { ContainerSpec, Exit, Output, Probe } from './executor.ts';
import { runProcess } from './process-group.ts';

/** An engine's own errors come on the container's stderr, and with exit codes that a step can have too. */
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

/** Keeps the very first output from the log for a moment, if it may be the engine's and not the step's. */
function screen(output: Output): Output & { suspect(): string; release(): void; drop(): void } {
  let held: Buffer[] = [];
  let suspect: string | undefined;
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
    suspect = '';
    release();
    output[stream](chunk);
  };
  return {
    stdout: (chunk) => pass('stdout', chunk),
    stderr(chunk) {
      const text = suspect === '' ? '' : (suspect ?? '') + chunk.toString();
      if (text.length > LONGEST_ERROR || !ENGINE_ERROR.test(text)) return pass('stderr', chunk);
      suspect = text;
      held.push(chunk);
      timer ??= setTimeout(release, HOLD_MS);
    },
    suspect: () => suspect ?? '',
    release,
    drop,
  };
}

const STOP_TRIES = 10;
const STOP_PAUSE_MS = 300;

/** Asks again and again, since the container may not exist yet. The engine's client is killed only as a last resort. */
async function stop(
  engine: Engine,
  { name, keep }: Placement,
  exit: Promise<Exit>,
  client: AbortController,
): Promise<void> {
  const remove = ['rm', '--force', '--volumes', ...(engine.name === 'podman' ? ['--time=0'] : []), name];
  const end = (): Promise<unknown> => askEngine(engine, keep ? ['kill', name] : remove);
  for (let tries = 0; tries < STOP_TRIES; tries++) {
    await end();
    if (await Promise.race([exit, sleep(STOP_PAUSE_MS, undefined, { ref: false })])) break;
  }
  client.abort();
  await exit;
  await end();
}

export async function runContainer(
  engine: Engine,
  spec: ContainerSpec,
  placement: Placement,
  output: Output,
  signal: AbortSignal,
): Promise<Exit> {
  const client = new AbortController();
  const screened = screen(output);
  const command = [engine.path, ...runArguments(engine.name, spec, placement)];
  const running = runProcess(command, { env: engine.env, output: screened, signal: client.signal });
  let stopping: Promise<void> | undefined;
  const onAbort = (): void => void (stopping = stop(engine, placement, running, client));
  signal.addEventListener('abort', onAbort);
  const exit = await running;
  signal.removeEventListener('abort', onAbort);
  await stopping;
  if ('code' in exit && isEngineError(exit.code, screened.suspect(), spec.command)) {
    screened.drop();
    return { notStarted: complaintIn(screened.suspect()) };
  }
  screened.release();
  return exit;
}

export async function isRunning(engine: Engine, name: string): Promise<boolean> {
  return (
    (await askEngine(engine, ['container', 'inspect', '--format={{.State.Running}}', name])).stdout.trim() === 'true'
  );
}

/** A port is looked up in the kernel's tables, which needs only `cat`. An image without it is taken to be ready. */
export async function passesProbe(engine: Engine, name: string, probe: Probe, signal: AbortSignal): Promise<boolean> {
  if ('command' in probe) return (await askEngine(engine, ['exec', name, ...probe.command], signal)).ok;
  const { stdout, stderr } = await askEngine(engine, ['exec', name, 'cat', '/proc/net/tcp', '/proc/net/tcp6'], signal);
  const listening = new RegExp(`:${probe.port.toString(16).padStart(4, '0')} 0+:0000 0A `, 'i');
  return listening.test(stdout) || /executable file.*not found/.test(stdout + stderr);
}
