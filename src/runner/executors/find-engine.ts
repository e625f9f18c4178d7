/** Finds a Podman or Docker that is new enough, and that works. */
import { accessSync, chmodSync, constants, mkdtempSync, rmSync, statSync } from 'node:fs';
import { delimiter, isAbsolute, join } from 'node:path';
import { InputError } from '../../core/text/input-error.ts';
import type { EngineName } from './container-args.ts';
import { type ContainerEngine, errorMessageIn, runEngineCommand } from './container-engine.ts';
import { writeTinyProgram } from './tiny-programs.ts';

interface Requirements {
  readonly title: string;
  /** The first release that has all the flags that we use. */
  readonly oldest: string;
  /** Prints the architecture, the operating system, and the engine's version. It fails if no daemon answers. */
  readonly describe: readonly string[];
}

const ENGINES: Readonly<Record<EngineName, Requirements>> = {
  podman: {
    title: 'Podman',
    oldest: '4.0',
    describe: ['info', '--format={{.Host.Arch}} {{.Host.OS}} {{.Version.Version}} {{.Host.ServiceIsRemote}}'],
  },
  docker: {
    title: 'Docker',
    oldest: '20.10',
    describe: ['version', '--format={{.Server.Arch}} {{.Server.Os}} {{.Server.Version}}'],
  },
};
const HOST_EXECUTOR_HINT = 'pass --executor host to run the steps as local processes';
const ANSWER_TIMEOUT_MS = 30_000;

function isProgram(path: string): boolean {
  try {
    accessSync(path, constants.X_OK);
    return statSync(path).isFile();
  } catch {
    return false;
  }
}

/** Podman has no daemon to ask, and one that is set up wrongly shows it only when a container starts. */
async function whyPodmanStartsNothing(engine: ContainerEngine, temporaryFolder: string): Promise<string | undefined> {
  let root: string;
  try {
    root = mkdtempSync(join(temporaryFolder, 'plumbline-trial-'));
  } catch {
    // The run itself reports a folder that it cannot write in.
    return undefined;
  }
  try {
    chmodSync(root, 0o755);
    if (!writeTinyProgram(join(root, 'exit'), 'exit', engine.architecture)) return undefined;
    const flags = ['--rm', '--network=none', '--log-driver=none', '--security-opt=label=disable'];
    const signal = AbortSignal.timeout(ANSWER_TIMEOUT_MS);
    const trial = await runEngineCommand(engine, ['run', ...flags, '--rootfs', root, '/exit'], signal);
    return trial.ok ? undefined : errorMessageIn(trial.stderr);
  } finally {
    rmSync(root, { recursive: true, force: true });
  }
}

/** The engine, or the end of a sentence that says what is wrong with it. */
async function examine(
  program: Omit<ContainerEngine, 'architecture'>,
  temporaryFolder: string,
): Promise<ContainerEngine | string> {
  const { oldest, describe } = ENGINES[program.name];
  const signal = AbortSignal.timeout(ANSWER_TIMEOUT_MS);
  const [client, reply] = await Promise.all([
    runEngineCommand(program, ['--version'], signal),
    runEngineCommand(program, describe, signal),
  ]);
  const [architecture = '', system = '', serverVersion = '', isRemote] = reply.stdout.trim().split(' ');
  const versions = [client.stdout, serverVersion].flatMap((text) => /\d+\.\d+[\d.]*/.exec(text)?.[0] ?? []);
  const tooOld = versions.find((version) => version.localeCompare(oldest, 'en', { numeric: true }) < 0);
  if (tooOld !== undefined) return `${tooOld} is too old: ${oldest} or later is needed`;
  if (!reply.ok && signal.aborted) return `is installed, but does not answer within ${ANSWER_TIMEOUT_MS / 1000}s`;
  if (!reply.ok) return `is installed, but does not answer: ${errorMessageIn(reply.stderr)}`;
  if (system === 'windows') return 'is set up for Windows containers';
  const engine = { ...program, architecture };
  const why = isRemote === 'false' ? await whyPodmanStartsNothing(engine, temporaryFolder) : undefined;
  return why === undefined ? engine : `is installed, but cannot start a container: ${why}`;
}

/** The first of `wanted` that works. `passedOver` says why an earlier one that is installed was not taken. */
export async function findEngine(
  wanted: readonly EngineName[],
  env: NodeJS.ProcessEnv,
  temporaryFolder: string,
): Promise<{ engine: ContainerEngine; passedOver: string | undefined }> {
  const folders = (env.PATH ?? '').split(delimiter).filter((folder) => isAbsolute(folder));
  const faults: string[] = [];
  for (const name of wanted) {
    const path = folders.map((folder) => join(folder, name)).find(isProgram);
    if (path === undefined) continue;
    const { title } = ENGINES[name];
    const engine = await examine({ name, path, env }, temporaryFolder);
    if (typeof engine !== 'string') return { engine, passedOver: faults[0] && `using ${title}, since ${faults[0]}` };
    faults.push(`${title} ${engine}`);
  }
  if (faults.length > 0)
    throw new InputError(faults.join('; and '), {
      help: `get Podman or Docker working, or ${HOST_EXECUTOR_HINT}`,
    });
  const [first, second] = wanted.map((name) => ENGINES[name].title);
  throw new InputError(
    second === undefined ? `${first} is not installed` : `neither ${first} nor ${second} is installed`,
    {
      help: `install ${second === undefined ? 'it' : 'one of them'}, or ${HOST_EXECUTOR_HINT}`,
    },
  );
}
