/** The command line that starts one container. A value is joined to its flag by `=`, so it cannot be read as a flag. */
import type { ContainerSpec, SecurityContext } from './executor.ts';
import type { Mount } from './mounts.ts';

export type EngineName = 'podman' | 'docker';

export interface LaunchOptions {
  readonly name: string;
  /** The same for all containers of one run, so that they can be listed. */
  readonly label: string;
  readonly keep: boolean;
  /** The flag that chooses the container's network or pod. Empty for the container engine's default. */
  readonly network: readonly string[];
  /** A file of more environment variables, whose values should not show in a list of processes. */
  readonly envFile: string | undefined;
}

/** Podman and Docker both read `--mount` as a line of CSV. */
function mountFlag({ source, target, readOnly }: Mount): string {
  const fields = ['type=bind', `source=${source}`, `target=${target}`, ...(readOnly ? ['readonly'] : [])];
  return `--mount=${fields.map((text) => (/[",\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text)).join(',')}`;
}

function securityFlags(security: SecurityContext): string[] {
  const { user, group, addedCapabilities = [], droppedCapabilities = [] } = security;
  return [
    // SELinux would block the mounts, and the only other way around that relabels the user's own files.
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
export function runArguments(engine: EngineName, spec: ContainerSpec, options: LaunchOptions): string[] {
  const [program = '', ...rest] = spec.command;
  return [
    'run',
    ...(options.keep ? [] : ['--rm']),
    `--name=${options.name}`,
    `--label=${options.label}`,
    '--pull=never',
    // We read the output as it comes, so the container engine need not store it too.
    '--log-driver=none',
    ...options.network,
    ...securityFlags(spec.security),
    ...spec.mounts.map(mountFlag),
    ...(options.envFile === undefined ? [] : [`--env-file=${options.envFile}`]),
    ...[...spec.env].map(([name, value]) => `--env=${name}=${value}`),
    ...(spec.workingDir === undefined ? [] : [`--workdir=${spec.workingDir}`]),
    // Podman reads an entrypoint as JSON whenever it parses as JSON, so JSON is the only unambiguous form.
    `--entrypoint=${engine === 'podman' ? JSON.stringify([program]) : program}`,
    spec.image,
    ...rest,
    ...spec.args,
  ];
}
