/** The seam between Tekton's rules for a task and whatever starts its processes. */
import type { Mount } from './mounts.ts';

export interface Security {
  readonly user?: string;
  readonly group?: string;
  readonly privileged?: boolean;
  readonly readOnlyRoot?: boolean;
  readonly noNewPrivileges?: boolean;
  readonly addedCapabilities?: readonly string[];
  readonly droppedCapabilities?: readonly string[];
}

/** A step or sidecar with nothing left to substitute. */
export interface ContainerSpec {
  readonly isSidecar: boolean;
  readonly image: string;
  /** Kubernetes' `imagePullPolicy`. */
  readonly pullPolicy: string | undefined;
  /** Empty for the image's own entrypoint. */
  readonly command: readonly string[];
  readonly args: readonly string[];
  readonly env: ReadonlyMap<string, string>;
  /** An absolute path in the pod. */
  readonly workingDir: string | undefined;
  readonly mounts: readonly Mount[];
  readonly security: Security;
}

export interface Output {
  stdout(chunk: Buffer): void;
  stderr(chunk: Buffer): void;
}

/** `notStarted` says why there was no process, which `onError: continue` does not forgive. */
export type Exit = { readonly code: number } | { readonly notStarted: string };

export type Probe = { readonly command: readonly string[] } | { readonly port: number };

export interface Started {
  /** Settles once nothing of the container is left. */
  readonly exit: Promise<Exit>;
  isRunning(): Promise<boolean>;
  passes(probe: Probe, signal: AbortSignal): Promise<boolean>;
}

/** The containers of one attempt at a TaskRun. */
export interface Pod {
  /** The signal kills it. */
  start(spec: ContainerSpec, output: Output, signal: AbortSignal): Started;
  close(): Promise<void>;
}

export interface Executor {
  /** If not, steps see this machine's files, and each path in the pod is given as the folder behind it. */
  readonly isolates: boolean;
  /** Makes ready for these containers, which reach each other on localhost. Throws a `TaskRunError` if it cannot. */
  openPod(containers: readonly ContainerSpec[], signal: AbortSignal): Promise<Pod>;
  /** Ends whatever the run has left behind. */
  close(): Promise<void>;
  /** Empties a scratch folder of files that belong to a container's user. */
  reclaim?(folder: string): Promise<void>;
}
