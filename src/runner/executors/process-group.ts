/** Starts a program in a process group of its own, with no shell between. */
import type { ChildProcess } from 'node:child_process';
import { closeSync } from 'node:fs';
import { constants } from 'node:os';
import type { Readable } from 'node:stream';
import { causeOf, errorCode } from '../../core/text/input-error.ts';
import type { Exit, Output } from './executor.ts';
import type { OutputPipes } from './output-pipes.ts';

export interface ProcessOptions {
  readonly cwd?: string;
  readonly env: NodeJS.ProcessEnv;
  readonly output: Output;
  /** For a program that may open its output by name, as in `> /dev/stderr`. */
  readonly pipes?: OutputPipes;
  /** Aborting it kills the whole process group. */
  readonly signal?: AbortSignal;
}

/** How long a process that has left the group may keep the output open. */
const LINGER_MS = 250;

export function kill(id: number): void {
  try {
    process.kill(id, 'SIGKILL');
  } catch {
    // It has ended already.
  }
}

function notStarted(program: string, error: unknown): Exit {
  const cause = errorCode(error) === 'E2BIG' ? 'its arguments and environment are too long' : causeOf(error);
  return { notStarted: `cannot start ${program}: ${cause}` };
}

function closingOf(stream: Readable | null): Promise<void> {
  return new Promise((resolve) => (stream === null ? resolve() : stream.once('close', () => resolve())));
}

/**
 * Processes that the program leaves running are killed when it exits, as in a container. A terminal's Ctrl-C does not
 * reach the program.
 */
export function runProcess([program = '', ...args]: readonly string[], options: ProcessOptions): Promise<Exit> {
  const { spawn } = require('node:child_process') as typeof import('node:child_process');
  const { cwd, env, output, pipes, signal } = options;
  const [out, err] = [pipes?.take(), pipes?.take()];
  let child: ChildProcess;
  try {
    child = spawn(program, args, {
      cwd,
      env,
      detached: true,
      stdio: ['ignore', out?.writer ?? 'pipe', err?.writer ?? 'pipe'],
    });
  } catch (error) {
    for (const pipe of [out, err]) pipe?.reader.destroy();
    return Promise.resolve(notStarted(program, error));
  } finally {
    for (const pipe of [out, err]) if (pipe !== undefined) closeSync(pipe.writer);
  }
  return new Promise((resolve) => {
    const { pid } = child;
    const [stdout, stderr] = [out?.reader ?? child.stdout, err?.reader ?? child.stderr];
    child.on('error', (error) => resolve(notStarted(program, error)));
    const closeOutput = (): void => [stdout, stderr].forEach((stream) => stream?.destroy());
    if (pid === undefined) return [out, err].forEach((pipe) => pipe?.reader.destroy());
    const killGroup = (): void => kill(-pid);
    const drained = Promise.all([stdout, stderr].map(closingOf));
    let linger: NodeJS.Timeout | undefined;
    if (signal?.aborted === true) killGroup();
    signal?.addEventListener('abort', killGroup);
    stdout?.on('data', (chunk: Buffer) => output.stdout(chunk));
    stderr?.on('data', (chunk: Buffer) => output.stderr(chunk));
    child.on('exit', () => {
      signal?.removeEventListener('abort', killGroup);
      killGroup();
      // `setImmediate` lets what is still in the pipes be read first, however late the timer fires.
      linger = setTimeout(() => setImmediate(closeOutput), LINGER_MS);
    });
    child.on('close', (code, killedBy) => {
      const exit = { code: code ?? 128 + (killedBy === null ? 0 : constants.signals[killedBy]) };
      resolve(drained.then(() => exit).finally(() => clearTimeout(linger)));
    });
  });
}

export interface CommandOutput {
  readonly ok: boolean;
  readonly stdout: string;
  readonly stderr: string;
}

const LONGEST_OUTPUT = 1 << 20;

/** Runs a short command, and collects what it prints. */
export async function runCommand(
  command: readonly string[],
  options: Omit<ProcessOptions, 'output'>,
): Promise<CommandOutput> {
  const printed = { stdout: '', stderr: '' };
  const collect = (stream: keyof Output) => (chunk: Buffer) => {
    if (printed[stream].length < LONGEST_OUTPUT) printed[stream] += chunk.toString();
  };
  const exit = await runProcess(command, {
    ...options,
    output: { stdout: collect('stdout'), stderr: collect('stderr') },
  });
  return 'code' in exit ? { ok: exit.code === 0, ...printed } : { ok: false, stdout: '', stderr: exit.notStarted };
}
