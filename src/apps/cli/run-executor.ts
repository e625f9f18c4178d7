/** The flags that say where steps run, and the executor that they make. */
import { type Command, Option } from 'commander';
import type { Snapshot } from '../../core/resolve/contents.ts';
import { InputError } from '../../core/text/input-error.ts';
import { describePlace } from '../../core/text/span.ts';
import { listOf, quote } from '../../core/text/wording.ts';
import { oneLine } from '../../report/style.ts';
import { ContainerExecutor } from '../../runner/executors/container-executor.ts';
import type { Executor } from '../../runner/executors/executor.ts';
import { findEngine } from '../../runner/executors/find-engine.ts';
import { hostExecutor } from '../../runner/executors/host-executor.ts';
import { type ImageSwap, PULL_POLICIES, type PullPolicy } from '../../runner/executors/images.ts';
import type { Scratch } from '../../runner/executors/scratch.ts';
import { missingConfigs } from '../../runner/scheduling/missing-configs.ts';
import type { Permissions, UnmockedTask } from '../../runner/scheduling/preflight.ts';
import { unsupportedFields } from '../../runner/scheduling/unsupported-fields.ts';
import type { SecretMask } from '../../runner/secret-mask.ts';
import { repeatedOption } from './command.ts';
import { splitFlag } from './flag-values.ts';
import { colorsOf, type Io } from './io.ts';

const EXECUTORS = ['container', 'podman', 'docker', 'host'] as const;

export interface ExecutorFlags extends Permissions {
  readonly executor: (typeof EXECUTORS)[number];
  readonly image?: readonly string[];
  readonly network?: string;
  readonly pull?: PullPolicy;
  readonly keep?: boolean;
}

export function addExecutorFlags(command: Command): void {
  command
    .addOption(
      new Option(
        '--executor <kind>',
        'where steps run: "container" is Podman, or else Docker; "host" is local processes',
      )
        .choices(EXECUTORS)
        .default('container'),
    )
    .addOption(
      repeatedOption('--image <from=to>', 'swap the images that a glob fits for another; the first that fits is used'),
    )
    .option('--network <name>', "the containers' network, such as none")
    .addOption(
      new Option('--pull <policy>', "when to pull images (default: each step's imagePullPolicy, or missing)").choices(
        PULL_POLICIES,
      ),
    )
    .option('--keep', 'leave the scratch folder and the stopped containers for a look afterwards')
    .option('--allow-host-path', "let hostPath volumes reach this machine's files")
    .option('--allow-privileged', 'allow privileged containers and added capabilities');
}

function parseSwap(text: string): ImageSwap {
  const swap = splitFlag('--image', text, '=', 'FROM=TO');
  if (swap[1] === '') throw new InputError(`--image takes FROM=TO, not ${quote(text)}`);
  return swap;
}

/** Fails at once if the executor is not to be had. Where every task is mocked, none is needed. */
export async function chooseExecutor(
  flags: ExecutorFlags,
  unmocked: readonly UnmockedTask[],
  temporaryFolder: string,
  io: Io,
): Promise<(scratch: Scratch, mask: SecretMask, say: (text: string) => void) => Executor> {
  const { executor, network, pull, keep = false, allowPrivileged = false } = flags;
  const swaps = (flags.image ?? []).map(parseSwap);
  if (process.platform === 'win32' && unmocked.length > 0)
    throw new InputError('steps cannot be run on Windows itself', { help: 'run plumbline inside WSL' });
  if (executor === 'host' || unmocked.length === 0) return (scratch) => hostExecutor(io.env, scratch.root);
  const wanted = executor === 'container' ? (['podman', 'docker'] as const) : [executor];
  const { engine, passedOver } = await findEngine(wanted, io.env, temporaryFolder);
  if (passedOver !== undefined) io.err.write(`${colorsOf(io, io.err).blue('note')}: ${oneLine(passedOver)}\n`);
  return (scratch, mask, say) =>
    new ContainerExecutor(engine, scratch, { swaps, network, pull, keep, allowPrivileged, mask, say });
}

const HOST_NOTE =
  "steps run as you, with this machine's programs, files and network. Images, securityContext and read-only mounts " +
  'have no effect, and a mount has its path only where the Task spells that out or uses a variable.';

/** What the run asks for and will not get, to be said before it starts. */
export function caveats(
  flags: ExecutorFlags,
  unmocked: readonly UnmockedTask[],
  snapshot: Snapshot,
): { level: 'note' | 'warning'; text: string }[] {
  const usesContainers = flags.executor !== 'host';
  const warnings = unsupportedFields(unmocked, usesContainers, flags).map(
    ({ what, effect, places: [first, ...others] }) => {
      const where = `${first === undefined ? '' : describePlace(first)}${others.length > 0 ? ` and ${others.length} more` : ''}`;
      return `${what} has no meaning here, so ${effect} (${where})`;
    },
  );
  for (const { kind, name } of missingConfigs(unmocked, snapshot))
    warnings.push(
      `none of the given files holds the ${kind} ${quote(name.text)}, so a task that needs it will fail (${describePlace(name)})`,
    );
  if (usesContainers || unmocked.length === 0) return warnings.map((text) => ({ level: 'warning', text }));
  const unused = (['image', 'network', 'pull'] as const)
    .filter((name) => flags[name] !== undefined)
    .map((name) => `--${name}`);
  if (unused.length > 0) warnings.unshift(`--executor host has no use for ${listOf(unused, 'or')}`);
  return [{ level: 'note', text: HOST_NOTE }, ...warnings.map((text) => ({ level: 'warning' as const, text }))];
}
