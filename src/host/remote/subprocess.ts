import { spawn } from 'node:child_process';
import { causeOf } from '../../core/text/input-error.ts';
import { LIMITS } from '../../core/text/limits.ts';
import type { FetchContext } from './fetch-context.ts';
import { FetchFailure, tooLarge } from './fetch-failure.ts';

export interface Exit {
  readonly succeeded: boolean;
  readonly output: Buffer;
  readonly errors: string;
}

const MOST_ERROR_TEXT = 4096;

/** Runs a program with no shell and no terminal, and ends it with all that it started once time is up. */
export function runProgram(
  program: string,
  words: readonly string[],
  { env, signal }: Pick<FetchContext, 'env' | 'signal'>,
  input = '',
): Promise<Exit> {
  return new Promise((resolve, reject) => {
    signal.throwIfAborted();
    const grouped = process.platform !== 'win32';
    const child = spawn(program, words, { env, detached: grouped, windowsHide: true });
    const chunks: Buffer[] = [];
    let size = 0;
    let errors = '';
    const stop = (reason: Error): void => {
      try {
        if (child.pid !== undefined) process.kill(grouped ? -child.pid : child.pid, 'SIGKILL');
      } catch {
        // It ended by itself meanwhile.
      }
      reject(reason);
    };
    const onAbort = (): void => stop(signal.reason as Error);
    signal.addEventListener('abort', onAbort);
    child.stdout.on('data', (chunk: Buffer) => {
      size += chunk.length;
      if (size > LIMITS.fileBytes) stop(tooLarge(LIMITS.fileBytes));
      else chunks.push(chunk);
    });
    child.stderr.on('data', (chunk: Buffer) => (errors = (errors + chunk.toString()).slice(-MOST_ERROR_TEXT)));
    child.on('error', (error) => reject(new FetchFailure(`cannot start ${program}: ${causeOf(error)}`)));
    child.on('close', (status) => {
      signal.removeEventListener('abort', onAbort);
      resolve({ succeeded: status === 0, output: Buffer.concat(chunks), errors });
    });
    // A program that fails early closes its input, and its exit status tells.
    child.stdin.on('error', () => child.stdin.destroy()).end(input);
  });
}
