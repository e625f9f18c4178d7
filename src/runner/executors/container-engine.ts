/** Talks to Podman or Docker through its command line. */
import type { EngineName } from './container-args.ts';
import { type CommandOutput, runCommand } from './process-group.ts';

export interface ContainerEngine {
  readonly name: EngineName;
  readonly path: string;
  readonly env: NodeJS.ProcessEnv;
  /** The processor that its containers run on, such as `amd64`. */
  readonly architecture: string;
}

export function runEngineCommand(
  { path, env }: Pick<ContainerEngine, 'path' | 'env'>,
  args: readonly string[],
  signal?: AbortSignal,
): Promise<CommandOutput> {
  return runCommand([path, ...args], { env, signal });
}

/** The line of Podman's or Docker's stderr that says what went wrong, without its prefix. */
export function errorMessageIn(stderr: string): string {
  const lines = stderr
    .split('\n')
    .filter((line) => line.trim() !== '' && !/^(?:(?:Run|See) 'docker |Error: failed to start containers)/.test(line));
  return (lines.at(-1) ?? 'it gave no reason').replace(
    /^(?:docker: )?(?:Error(?: response from daemon)?: )?(?:unable to start container "?\w{64}"?: )?/,
    '',
  );
}
