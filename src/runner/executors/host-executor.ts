/** Runs steps as processes of this machine, in scratch folders. */
import { existsSync, readdirSync, readFileSync, rmSync, symlinkSync } from 'node:fs';
import { dirname, posix } from 'node:path';
import { InputError } from '../../core/text/input-error.ts';
import { quote } from '../../core/text/wording.ts';
import type { ContainerSpec, Executor, Exit, Output, Pod, StartedContainer } from './executor.ts';
import { FileAccess } from './file-access.ts';
import { HOME_PATH, isPlainPath, localPathOf, type Mount, sourceOf, WORKSPACE_PATH } from './mounts.ts';
import { OutputPipes } from './output-pipes.ts';
import { runCommand, kill, runProcess } from './process-group.ts';

/**
 * Every process of a run inherits this variable, so even one that has left its process group can be found and killed.
 */
const RUN_VARIABLE = 'PLUMBLINE_RUN';

function killProcessesOfRun(runId: string): void {
  for (const id of existsSync('/proc/self/environ') ? readdirSync('/proc') : []) {
    try {
      if (/^\d+$/.test(id) && readFileSync(`/proc/${id}/environ`).includes(`${RUN_VARIABLE}=${runId}\0`))
        kill(Number(id));
    } catch {
      // It has ended, or is another user's.
    }
  }
}

function isListening(port: number): Promise<boolean> {
  const { connect } = require('node:net') as typeof import('node:net');
  return new Promise((resolve) => {
    const socket = connect({ host: '127.0.0.1', port }, () => {
      socket.destroy();
      resolve(true);
    });
    socket.on('error', () => resolve(false));
  });
}

/** Lets a step that starts in /workspace reach a workspace by its name. */
function linkWorkspaces(mounts: readonly Mount[]): void {
  const root = mounts.find(({ target }) => target === WORKSPACE_PATH);
  if (root?.isImplicit !== true) return;
  for (const { source, target } of mounts.filter((mount) => dirname(mount.target) === WORKSPACE_PATH)) {
    const link = root.source + target.slice(WORKSPACE_PATH.length);
    try {
      rmSync(link, { force: true });
      symlinkSync(source, link);
    } catch {
      // An earlier step made a folder of that name.
    }
  }
}

function start(
  spec: ContainerSpec,
  inherited: NodeJS.ProcessEnv,
  pipes: OutputPipes,
  output: Output,
  signal: AbortSignal,
): StartedContainer {
  const { mounts, workingDir = WORKSPACE_PATH } = spec;
  const cwd = sourceOf(workingDir, mounts) ?? workingDir;
  const PWD = posix.resolve(localPathOf(workingDir, mounts));
  const env = { ...inherited, HOME: sourceOf(HOME_PATH, mounts), PWD, ...Object.fromEntries(spec.env) };
  const run = (): Exit | Promise<Exit> => {
    if (spec.command.length === 0)
      return { notStarted: "it relies on its image's entrypoint, which only --executor container can run" };
    if (!existsSync(cwd)) return { notStarted: `its workingDir ${cwd} is not on this machine` };
    linkWorkspaces(mounts);
    return runProcess([...spec.command, ...spec.args], { cwd, env, output, pipes, signal });
  };
  return {
    exit: Promise.resolve(run()),
    isRunning: () => Promise.resolve(true),
    passes: async (probe, limit) =>
      'port' in probe
        ? isListening(probe.port)
        : (await runCommand(probe.command, { cwd, env, pipes, signal: limit })).ok,
  };
}

/** A shell would split or expand a path with special characters, so a script would act on some other folder. */
function unusableScratch(folder: string): InputError {
  return new InputError(
    `--executor host cannot work in ${quote(dirname(folder))}: its path has a space or another character that is special to a shell`,
    { help: 'point TMPDIR at a folder with a plain path, such as /tmp' },
  );
}

/** `folder` is the run's scratch folder. Its path is unique, so it also serves as the id of the run's processes. */
export function hostExecutor(env: NodeJS.ProcessEnv, folder: string): Executor {
  const inherited = { ...env, [RUN_VARIABLE]: folder };
  const pipes = new OutputPipes(folder);
  const pod: Pod = {
    start: (spec, output, signal) => start(spec, inherited, pipes, output, signal),
    close: () => Promise.resolve(),
  };
  return {
    usesContainers: false,
    files: new FileAccess(),
    openPod: () => (isPlainPath(folder) ? Promise.resolve(pod) : Promise.reject(unusableScratch(folder))),
    close() {
      killProcessesOfRun(folder);
      pipes.close();
      return Promise.resolve();
    },
  };
}
