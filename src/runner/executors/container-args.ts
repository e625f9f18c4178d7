/** The command lines that make and remove one container. A value is joined to its flag by `=`, so it cannot be read as a flag. */
import type { ContainerSpec, SecurityContext } from './executor.ts';
import type { Mount } from './mounts.ts';

export type EngineName = 'podman' | 'docker';

export interface LaunchOptions {
  readonly name: string;
  /** The same for all containers of one run, so that they can be listed. */
  readonly label: string;
  /** The flags that choose the container's network or pod. Empty for the container engine's default. */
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
export function createArguments(engine: EngineName, spec: ContainerSpec, options: LaunchOptions): string[] {
  const [program = '', ...rest] = spec.command;
  return [
    'create',
    `--name=${options.name}`,
    `--label=${options.label}`,
    '--pull=never',
    // We read the output as it comes, so the container engine need not store it too.
    '--log-driver=none',
    // Kubernetes ignores an image's health check.
    '--no-healthcheck',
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

export function removeArguments(engine: EngineName, name: string): string[] {
  return ['rm', '--force', '--volumes', ...(engine === 'podman' ? ['--time=0'] : []), name];
}

/** A container that does some work of the run's own, as root. */
export function helperSpec(image: string, command: readonly string[], mounts: readonly Mount[]): ContainerSpec {
  return {
    image,
    command,
    mounts,
    isSidecar: false,
    pullPolicy: undefined,
    args: [],
    env: new Map(),
    workingDir: undefined,
    security: { user: '0' },
  };
}
