/** Starts a program in a process group of its own, with no shell between. */
import type { ChildProcess } from 'node:child_process';
import { constants } from 'node:os';
import { causeOf, errorCode } from '../source/input-error.ts';
import type { Exit, Output } from './executor.ts';

export interface ProcessOptions {
  readonly cwd?: string;
  readonly env: NodeJS.ProcessEnv;
  readonly output: Output;
  /** Kills the whole group. */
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

/** What the program leaves running ends with it, as in a container. A terminal's Ctrl-C does not reach it. */
export function runProcess([program = '', ...args]: readonly string[], options: ProcessOptions): Promise<Exit> {
  const { spawn } = require('node:child_process') as typeof import('node:child_process');
  const { cwd, env, output, signal } = options;
  let child: ChildProcess;
  try {
    child = spawn(program, args, { cwd, env, detached: true, stdio: ['ignore', 'pipe', 'pipe'] });
  } catch (error) {
    return Promise.resolve(notStarted(program, error));
  }
  return new Promise((resolve) => {
    const { pid, stdout, stderr } = child;
    child.on('error', (error) => resolve(notStarted(program, error)));
    if (pid === undefined) return;
    const killGroup = (): void => kill(-pid);
    const closeOutput = (): void => [stdout, stderr].forEach((stream) => stream?.destroy());
    let linger: NodeJS.Timeout | undefined;
    if (signal?.aborted === true) killGroup();
    signal?.addEventListener('abort', killGroup);
    stdout?.on('data', (chunk: Buffer) => output.stdout(chunk));
    stderr?.on('data', (chunk: Buffer) => output.stderr(chunk));
    child.on('exit', () => {
      signal?.removeEventListener('abort', killGroup);
      killGroup();
      // The immediate lets what is still in the pipes be read first, however late the timer fires.
      linger = setTimeout(() => setImmediate(closeOutput), LINGER_MS);
    });
    child.on('close', (code, killedBy) => {
      clearTimeout(linger);
      resolve({ code: code ?? 128 + (killedBy === null ? 0 : constants.signals[killedBy]) });
    });
  });
}

export interface Answer {
  readonly ok: boolean;
  readonly stdout: string;
  readonly stderr: string;
}

const LONGEST_ANSWER = 1 << 20;

/** Runs a short command for what it prints. */
export async function ask(command: readonly string[], options: Omit<ProcessOptions, 'output'>): Promise<Answer> {
  const heard = { stdout: '', stderr: '' };
  const keep = (stream: keyof Output) => (chunk: Buffer) => {
    if (heard[stream].length < LONGEST_ANSWER) heard[stream] += chunk.toString();
  };
  const exit = await runProcess(command, { ...options, output: { stdout: keep('stdout'), stderr: keep('stderr') } });
  return 'code' in exit ? { ok: exit.code === 0, ...heard } : { ok: false, stdout: '', stderr: exit.notStarted };
}
