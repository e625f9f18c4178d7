/** The interface between Tekton's rules for a TaskRun and whatever starts its processes. */
import type { FileAccess } from './file-access.ts';
import type { Mount } from './mounts.ts';

export interface SecurityContext {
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
  readonly security: SecurityContext;
}

export interface Output {
  stdout(chunk: Buffer): void;
  stderr(chunk: Buffer): void;
}

/** `notStarted` says why no process was started. That fails a step even with `onError: continue`. */
export type Exit = { readonly code: number } | { readonly notStarted: string };

/** What a sidecar's probe tests: that a command succeeds, or that a port is open. */
export type ProbeTarget = { readonly command: readonly string[] } | { readonly port: number };

export interface StartedContainer {
  /** Settles once nothing of the container is running. */
  readonly exit: Promise<Exit>;
  isRunning(): Promise<boolean>;
  passes(probe: ProbeTarget, signal: AbortSignal): Promise<boolean>;
}

/** The containers of one attempt at a TaskRun. */
export interface Pod {
  /** Aborting `signal` kills the container. */
  start(spec: ContainerSpec, output: Output, signal: AbortSignal): StartedContainer;
  close(): Promise<void>;
}

export interface Executor {
  /** When false, steps see this machine's files, and each path in the pod is replaced by its path on this machine. */
  readonly usesContainers: boolean;
  readonly files: FileAccess;
  /** Prepares to run these containers, which reach each other on localhost. Throws a `TaskRunError` if it cannot. */
  openPod(containers: readonly ContainerSpec[], signal: AbortSignal): Promise<Pod>;
  /** Ends whatever the run has left behind. */
  close(): Promise<void>;
  /** Makes the user the owner of what steps have made in a folder of the user's own. */
  handBack?(folder: string): Promise<void>;
  /** Lets us remove the files in a scratch folder that belong to a container's user. */
  makeRemovable?(folder: string): void;
}
