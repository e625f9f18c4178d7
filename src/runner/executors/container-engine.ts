/** Finds Podman or Docker, and talks to it through its command line. */
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import { InputError } from '../../core/text/input-error.ts';
import type { EngineName } from './container-args.ts';
import { type CommandOutput, runCommand } from './process-group.ts';

export interface ContainerEngine {
  readonly name: EngineName;
  readonly path: string;
  readonly env: NodeJS.ProcessEnv;
}

export function runEngineCommand(
  { path, env }: ContainerEngine,
  args: readonly string[],
  signal?: AbortSignal,
): Promise<CommandOutput> {
  return runCommand([path, ...args], { env, signal });
}

/** The line of Podman's or Docker's stderr that says what went wrong, without its prefix. */
export function errorMessageIn(stderr: string): string {
  const lines = stderr.split('\n').filter((line) => line.trim() !== '' && !/^(?:Run|See) 'docker /.test(line));
  return (lines.at(-1) ?? 'it gave no reason').replace(/^(?:docker: )?(?:Error(?: response from daemon)?: )?/, '');
}

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

const DISPLAY_NAMES = { podman: 'Podman', docker: 'Docker' } as const;
const HOST_EXECUTOR_HINT = 'pass --executor host to run the steps as local processes';
const DAEMON_TIMEOUT_MS = 30_000;

/**
 * The first of `wanted` that is installed. Docker's client is often installed without its daemon, so the daemon must
 * answer too.
 */
export async function findEngine(wanted: readonly EngineName[], env: NodeJS.ProcessEnv): Promise<ContainerEngine> {
  const folders = (env.PATH ?? '').split(delimiter).filter((folder) => isAbsolute(folder));
  const engine = wanted
    .flatMap((name) => folders.map((folder) => ({ name, path: join(folder, name), env })))
    .find(({ path }) => isProgram(path));
  if (engine === undefined) {
    const [first, second] = wanted.map((name) => DISPLAY_NAMES[name]);
    throw new InputError(
      second === undefined ? `${first} is not installed` : `neither ${first} nor ${second} is installed`,
      {
        help: `install ${second === undefined ? 'it' : 'one of them'}, or ${HOST_EXECUTOR_HINT}`,
      },
    );
  }
  if (engine.name === 'podman') return engine;
  const reply = await runEngineCommand(
    engine,
    ['version', '--format={{.Server.Version}}'],
    AbortSignal.timeout(DAEMON_TIMEOUT_MS),
  );
  if (reply.ok) return engine;
  throw new InputError(`Docker is installed, but does not answer: ${errorMessageIn(reply.stderr)}`, {
    help: `start it, install Podman, or ${HOST_EXECUTOR_HINT}`,
  });
}
