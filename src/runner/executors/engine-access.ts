/**
 * Works on files that we may not touch, with `podman cp` or `docker cp`. That acts with the engine's rights, on a
 * container that is never started, so the image need not have any program. The calls block, since they are rare and brief.
 */
import { spawnSync, type SpawnSyncReturns } from 'node:child_process';
import { lstatSync, readdirSync } from 'node:fs';
import { basename, dirname, join, relative } from 'node:path';
import { errorCode } from '../../core/text/input-error.ts';
import { tarEntries, type TarEntry } from '../../host/tar.ts';
import { createArguments, helperSpec, type LaunchOptions, removeArguments } from './container-args.ts';
import { type ContainerEngine, errorMessageIn } from './container-engine.ts';
import type { EngineAccess } from './file-access.ts';
import { makeFolder, type Scratch } from './scratch.ts';
import { TaskRunError } from './task-run-error.ts';

/** How to make a container that only helps the run. There is no image before the first step has been started. */
export type NewHelper = () => { readonly image: string | undefined; readonly options: LaunchOptions };

const MOUNT_PATH = '/plumbline-files';
const TIMEOUT_MS = 120_000;
/** Room for the headers of an archive's first entry. */
const HEADER_BYTES = 16_384;
const DEEPEST_PRIVATE_FOLDER = 100;

function isOursToChange(folder: string): boolean {
  try {
    const { uid, mode } = lstatSync(folder);
    return (uid === process.getuid?.() && (mode & 0o700) === 0o700) || (mode & 0o1777) === 0o777;
  } catch {
    return false;
  }
}

/** The folders in and below `folder`, as far as they can be listed. */
function foldersBelow(folder: string): string[] {
  const folders = [folder];
  for (const each of folders) {
    try {
      for (const entry of readdirSync(each, { withFileTypes: true }))
        if (entry.isDirectory()) folders.push(join(each, entry.name));
    } catch {
      // It is listed in a later round, once it has been opened.
    }
  }
  return folders.slice(1);
}

export class EngineFiles implements EngineAccess {
  readonly #engine: ContainerEngine;
  readonly #scratch: Scratch;
  readonly #newHelper: NewHelper;

  constructor(engine: ContainerEngine, scratch: Scratch, newHelper: NewHelper) {
    this.#engine = engine;
    this.#scratch = scratch;
    this.#newHelper = newHelper;
  }

  #call(args: readonly string[], maxBuffer?: number): SpawnSyncReturns<Buffer> {
    const { path, env } = this.#engine;
    return spawnSync(path, args, { env, maxBuffer, timeout: TIMEOUT_MS, stdio: ['ignore', 'pipe', 'pipe'] });
  }

  #failure(folder: string, why: string): TaskRunError {
    return new TaskRunError('PodCreationFailed', `${folder} belongs to another user, and could not be reached: ${why}`);
  }

  /** Mounts `folder` in a container. `argumentsFor` is given that place, in the form that `cp` takes. */
  #copy(folder: string, argumentsFor: (place: string) => string[], maxBuffer?: number): SpawnSyncReturns<Buffer> {
    const { image, options } = this.#newHelper();
    if (image === undefined) throw this.#failure(folder, 'permission denied');
    const spec = helperSpec(image, ['unused'], [{ source: folder, target: MOUNT_PATH, readOnly: false }]);
    const created = this.#call(createArguments(this.#engine.name, spec, options));
    if (created.status !== 0) throw this.#failure(folder, errorMessageIn(String(created.stderr)));
    const copied = this.#call(['cp', ...argumentsFor(`${options.name}:${MOUNT_PATH}`)], maxBuffer);
    this.#call(removeArguments(this.#engine.name, options.name));
    return copied;
  }

  #copyOrFail(folder: string, argumentsFor: (place: string) => string[]): void {
    const { status, stderr } = this.#copy(folder, argumentsFor);
    if (status !== 0) throw this.#failure(folder, errorMessageIn(String(stderr)));
  }

  newPath(): string {
    return this.#scratch.newPath('copy');
  }

  entryAt(path: string, mostBytes = 0): TarEntry | undefined {
    const asArchive = (place: string): string[] => [`${place}/${basename(path)}`, '-'];
    // A folder comes with all that is in it, so the archive is cut off.
    const { stdout, status, error } = this.#copy(dirname(path), asArchive, HEADER_BYTES + mostBytes);
    const [entry] = status === 0 || errorCode(error) === 'ENOBUFS' ? tarEntries(stdout) : [];
    return entry;
  }

  copyIn(ours: string, path: string): void {
    this.#copyOrFail(dirname(path), (place) => [ours, `${place}/${basename(path)}`]);
  }

  copyOut(path: string, ours: string): void {
    this.#copyOrFail(dirname(path), (place) => [`${place}/${basename(path)}`, ours]);
  }

  /** Copies empty folders into `parent`. One that is already there keeps its content, and takes the mode. */
  #layFolders(parent: string, paths: readonly string[], mode: number): void {
    const model = makeFolder(this.newPath(), mode);
    for (const path of paths) makeFolder(join(model, relative(parent, path)), mode);
    for (const top of readdirSync(model)) this.#copyOrFail(parent, (place) => [join(model, top), place]);
  }

  makeFolder(parent: string, path: string, mode: number): void {
    this.#layFolders(parent, [path], mode);
  }

  /** Lets us write in every folder below this one, which is all that it takes to remove them. */
  openFoldersBelow(folder: string): void {
    for (let round = 0; round < DEEPEST_PRIVATE_FOLDER; round++) {
      const closed = foldersBelow(folder).filter((each) => !isOursToChange(each));
      if (closed.length === 0) return;
      this.#layFolders(folder, closed, 0o777);
    }
  }
}
