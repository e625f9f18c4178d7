/** Finds Podman or Docker, and talks to it through its command line. */
import { accessSync, constants, statSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import { InputError } from '../../core/text/input-error.ts';
import type { EngineName } from './container-args.ts';
import { type Answer, ask } from './process-group.ts';

export interface Engine {
  readonly name: EngineName;
  readonly path: string;
  readonly env: NodeJS.ProcessEnv;
}

export function askEngine({ path, env }: Engine, words: readonly string[], signal?: AbortSignal): Promise<Answer> {
  return ask([path, ...words], { env, signal });
}

/** The line of an engine's output that says what went wrong. */
export function complaintIn(stderr: string): string {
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

const TITLES = { podman: 'Podman', docker: 'Docker' } as const;
const OTHER_CHOICE = 'pass --executor host to run the steps as local processes';
const DAEMON_PATIENCE_MS = 30_000;

/** The first of `wanted` that is installed. Docker's client is often there without its daemon, so that is asked too. */
export async function findEngine(wanted: readonly EngineName[], env: NodeJS.ProcessEnv): Promise<Engine> {
  const folders = (env.PATH ?? '').split(delimiter).filter((folder) => isAbsolute(folder));
  const engine = wanted
    .flatMap((name) => folders.map((folder) => ({ name, path: join(folder, name), env })))
    .find(({ path }) => isProgram(path));
  if (engine === undefined) {
    const [first, second] = wanted.map((name) => TITLES[name]);
    throw new InputError(
      second === undefined ? `${first} is not installed` : `neither ${first} nor ${second} is installed`,
      {
        help: `install ${second === undefined ? 'it' : 'one of them'}, or ${OTHER_CHOICE}`,
      },
    );
  }
  if (engine.name === 'podman') return engine;
  const answer = await askEngine(
    engine,
    ['version', '--format={{.Server.Version}}'],
    AbortSignal.timeout(DAEMON_PATIENCE_MS),
  );
  if (answer.ok) return engine;
  throw new InputError(`Docker is installed, but does not answer: ${complaintIn(answer.stderr)}`, {
    help: `start it, install Podman, or ${OTHER_CHOICE}`,
  });
}
