/** The command line that starts one container. Each value is one argument, joined to its flag so that none can be read as a flag. */
import type { ContainerSpec, Security } from './executor.ts';
import type { Mount } from './mounts.ts';

export type EngineName = 'podman' | 'docker';

export interface Placement {
  readonly name: string;
  /** Tells the containers of one run from all others. */
  readonly label: string;
  readonly keep: boolean;
  /** The flag that gives it its network or pod, if any does. */
  readonly network: readonly string[];
  /** A file of further variables, whose values should not show in a list of processes. */
  readonly envFile: string | undefined;
}

/** Both engines read `--mount` as a line of CSV. */
function mountFlag({ source, target, readOnly }: Mount): string {
  const fields = ['type=bind', `source=${source}`, `target=${target}`, ...(readOnly ? ['readonly'] : [])];
  return `--mount=${fields.map((text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text)).join(',')}`;
}

function securityFlags(security: Security): string[] {
  const { user, group, addedCapabilities = [], droppedCapabilities = [] } = security;
  return [
    // The other way to let SELinux through to a mount would relabel the user's own files.
    '--security-opt=label=disable',
    ...(user === undefined ? [] : [`--user=${user}${group === undefined ? '' : `:${group}`}`]),
    ...(security.privileged === true ? ['--privileged'] : []),
    ...(security.readOnlyRoot === true ? ['--read-only'] : []),
    ...(security.noNewPrivileges === true ? ['--security-opt=no-new-privileges'] : []),
    ...droppedCapabilities.map((capability) => `--cap-drop=${capability}`),
    ...addedCapabilities.map((capability) => `--cap-add=${capability}`),
  ];
}

/** The image must be present, and `spec.command` not empty. */
export function runArguments(engine: EngineName, spec: ContainerSpec, placement: Placement): string[] {
  const [program = '', ...rest] = spec.command;
  return [
    'run',
    ...(placement.keep ? [] : ['--rm']),
    `--name=${placement.name}`,
    `--label=${placement.label}`,
    '--pull=never',
    // We read the output as it comes, so the engine need not store it too.
    '--log-driver=none',
    ...placement.network,
    ...securityFlags(spec.security),
    ...spec.mounts.map(mountFlag),
    ...(placement.envFile === undefined ? [] : [`--env-file=${placement.envFile}`]),
    ...[...spec.env].map(([name, value]) => `--env=${name}=${value}`),
    ...(spec.workingDir === undefined ? [] : [`--workdir=${spec.workingDir}`]),
    // Podman takes this as JSON wherever it parses as JSON, so it always gets JSON.
    `--entrypoint=${engine === 'podman' ? JSON.stringify([program]) : program}`,
    spec.image,
    ...rest,
    ...spec.args,
  ];
}
