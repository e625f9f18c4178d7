/** The folders that Tekton gives every step, kept under one scratch folder with the same layout. */
import { closeSync, fchmodSync, mkdirSync, openSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import type { Executor } from '../executors/executor.ts';
import type { FileAccess, OpenFile } from '../executors/file-access.ts';
import { followInPod, HOME_PATH, type Mount, sourceOf, WORKSPACE_PATH } from '../executors/mounts.ts';
import { makeOpenFolder } from '../executors/scratch.ts';

export const RESULTS_PATH = '/tekton/results';
export const CREDENTIALS_PATH = '/tekton/creds';
export const ARTIFACTS_PATH = '/tekton/artifacts';
const SCRIPTS_PATH = '/tekton/scripts';
const STEPS_PATH = '/tekton/steps';
const RUN_PATH = '/tekton/run';

const WRITABLE = [WORKSPACE_PATH, HOME_PATH, RESULTS_PATH, CREDENTIALS_PATH, ARTIFACTS_PATH];
const READ_ONLY = [SCRIPTS_PATH, STEPS_PATH, RUN_PATH];

export function stepPath(step: string, ...inside: string[]): string {
  return [STEPS_PATH, `step-${step}`, ...inside].join('/');
}

/** No cluster can be configured to accept a result this long, so no more of a file is read. */
const LONGEST_FILE = 2 << 20;

export class PodLayout {
  readonly folder: string;
  /** Whether steps may run as other users, who need the folders opened to them. */
  readonly #usesContainers: boolean;
  readonly #files: FileAccess;
  #scripts = 0;

  constructor(folder: string, { usesContainers, files }: Executor) {
    this.#files = files;
    this.folder = folder;
    this.#usesContainers = usesContainers;
    for (const path of [...WRITABLE, ...READ_ONLY]) this.#make(path);
  }

  #make(path: string): void {
    if (this.#usesContainers) makeOpenFolder(join(this.folder, path));
    else mkdirSync(join(this.folder, path), { recursive: true });
  }

  #mount(target: string, readOnly: boolean): Mount {
    return { source: join(this.folder, target), target, readOnly, isImplicit: true };
  }

  /**
   * Makes a step's own folder, and returns its mounts. A step can write in its own folder, and read those of the other
   * steps.
   */
  addStep(name: string, index: number): Mount[] {
    for (const inside of ['results', 'artifacts']) this.#make(`${RUN_PATH}/${index}/status/${inside}`);
    for (const link of [stepPath(name), `${STEPS_PATH}/${index}`])
      symlinkSync(`../run/${index}/status`, join(this.folder, link));
    return [
      ...WRITABLE.map((path) => this.#mount(path, false)),
      ...READ_ONLY.map((path) => this.#mount(path, true)),
      this.#mount(`${RUN_PATH}/${index}`, false),
    ];
  }

  /**
   * A sidecar shares only volumes and workspaces with the steps. As a local process it also needs a working folder and
   * a home.
   */
  sidecarMounts(): Mount[] {
    const places = this.#usesContainers ? [] : [WORKSPACE_PATH, HOME_PATH];
    return [this.#mount(SCRIPTS_PATH, true), ...places.map((path) => this.#mount(path, false))];
  }

  /** Returns the script's path in the pod. */
  addScript(text: string): string {
    const path = `${SCRIPTS_PATH}/script-${this.#scripts++}`;
    const descriptor = openSync(join(this.folder, path), 'wx');
    try {
      writeFileSync(descriptor, text);
      // A mode passed to `openSync` would be reduced by the umask.
      fchmodSync(descriptor, 0o755);
    } finally {
      closeSync(descriptor);
    }
    return path;
  }

  /** Reads a file as a step with these mounts would. Anything but a regular file counts as absent. */
  read(path: string, mounts: readonly Mount[]): string | undefined {
    const file = this.#usesContainers
      ? followInPod(path, mounts, this.#files)?.file
      : this.#files.realPath(sourceOf(path, mounts) ?? '');
    return file === undefined ? undefined : this.#files.read(file, LONGEST_FILE)?.toString();
  }

  /** The file on this machine for a path in the pod, if the step could write there itself. */
  #writable(path: string, mounts: readonly Mount[]): string | undefined {
    const found = followInPod(path, mounts, this.#files);
    return found?.mount.readOnly === false ? found.file : undefined;
  }

  /** Does nothing outside the writable mounts. */
  makeFolder(path: string, mounts: readonly Mount[]): void {
    const folder = this.#writable(path, mounts);
    if (folder !== undefined) this.#files.makeFolder(folder);
  }

  /** Opens a file for writing, and makes its folders. Gives nothing outside the writable mounts. */
  open(path: string, mounts: readonly Mount[], options: { appends: boolean }): OpenFile | undefined {
    const file = this.#writable(path, mounts);
    if (file === undefined) return undefined;
    this.#files.makeFolder(dirname(file));
    return this.#files.open(file, options);
  }
}
