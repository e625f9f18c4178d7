/** Kubernetes' volume sources, as folders of this machine. */
import { chmodSync, existsSync, mkdirSync, realpathSync, writeFileSync } from 'node:fs';
import { dirname, join, relative } from 'node:path';
import { quote } from '../../core/text/wording.ts';
import { flagField, scalarField } from '../../core/yaml/nodes.ts';
import type { FileAccess } from '../executors/file-access.ts';
import { staysInside } from '../executors/mounts.ts';
import { makeFolder, makeOpenFolder, type Scratch } from '../executors/scratch.ts';
import { TaskRunError } from '../executors/task-run-error.ts';
import type { ConfigKind } from './config-store.ts';
import type { EnvSources } from './environment.ts';
import { entriesIn, inside, type Layer, textIn } from './layers.ts';

export interface Volume {
  readonly folder: string;
  readonly readOnly: boolean;
  /** `$(workspaces.NAME.claim)`. */
  readonly claim?: string;
}

/** The run's PersistentVolumeClaims. Each is a scratch folder that lasts for the whole run. */
export class Claims {
  readonly #scratch: Scratch;
  readonly #folders = new Map<string, string>();

  constructor(scratch: Scratch) {
    this.#scratch = scratch;
  }

  volume(claim: string, readOnly = false): Volume {
    const folder = this.#folders.get(claim) ?? makeOpenFolder(this.#scratch.newPath(`claim-${claim}`));
    this.#folders.set(claim, folder);
    return { folder, readOnly, claim };
  }
}

export interface VolumeSources extends EnvSources {
  readonly claims: Claims;
  readonly files: FileAccess;
  /** An unused path in the pod's own scratch folder. */
  newPath(): string;
}

function refuse(what: string, path: string): never {
  throw new TaskRunError('CreateContainerConfigError', `${what} ${quote(path)} leaves its volume`);
}

function modeIn({ node }: Layer, key: string): number | undefined {
  const mode = scalarField(node, key)?.value;
  return typeof mode === 'number' ? mode & 0o777 : undefined;
}

function addFile(folder: string, path: string, content: Buffer | string, mode: number): void {
  if (!staysInside(path)) refuse('the file', path);
  const file = join(folder, path);
  makeFolder(dirname(file));
  writeFileSync(file, content);
  chmodSync(file, mode);
}

function addProjection(folder: string, source: Layer, defaultMode: number | undefined, sources: EnvSources): void {
  const modeOf = (owner: Layer, item?: Layer): number =>
    (item && modeIn(item, 'mode')) ?? modeIn(owner, 'defaultMode') ?? defaultMode ?? 0o644;
  const addConfig = (kind: ConfigKind, config: Layer): void => {
    if (config.node === undefined) return;
    const name = textIn(config, 'secretName') ?? textIn(config, 'name') ?? '';
    const optional = flagField(config.node, 'optional');
    const items = entriesIn(config, 'items');
    if (items.length === 0)
      for (const [key, value] of sources.configs.read(kind, name, optional))
        addFile(folder, key, value, modeOf(config));
    for (const item of items) {
      const value = sources.configs.readKey(kind, name, textIn(item, 'key') ?? '', optional);
      if (value !== undefined) addFile(folder, textIn(item, 'path') ?? '', value, modeOf(config, item));
    }
  };
  addConfig('ConfigMap', inside(source, 'configMap'));
  addConfig('Secret', inside(source, 'secret'));
  const downward = inside(source, 'downwardAPI');
  for (const item of entriesIn(downward, 'items')) {
    const value = sources.podField(textIn(inside(item, 'fieldRef'), 'fieldPath') ?? '');
    addFile(folder, textIn(item, 'path') ?? '', value, modeOf(downward, item));
  }
}

function hostVolume(hostPath: Layer): Volume {
  const path = textIn(hostPath, 'path') ?? '';
  if (path.startsWith('/') && textIn(hostPath, 'type') === 'DirectoryOrCreate') mkdirSync(path, { recursive: true });
  if (!path.startsWith('/') || !existsSync(path))
    throw new TaskRunError('CreateContainerConfigError', `the hostPath ${quote(path)} is not on this machine`);
  return { folder: realpathSync.native(path), readOnly: false };
}

/**
 * `source` is an entry of `volumes`, or a workspace's binding. An unsupported kind of source becomes an empty folder.
 */
export function openVolume(source: Layer, sources: VolumeSources): Volume {
  const [claim, hostPath, projected] = [
    inside(source, 'persistentVolumeClaim'),
    inside(source, 'hostPath'),
    inside(source, 'projected'),
  ];
  if (claim.node !== undefined)
    return sources.claims.volume(textIn(claim, 'claimName') ?? '', flagField(claim.node, 'readOnly'));
  if (hostPath.node !== undefined) return hostVolume(hostPath);
  const folder = makeOpenFolder(sources.newPath());
  for (const part of [source, ...entriesIn(projected, 'sources')])
    addProjection(folder, part, modeIn(projected, 'defaultMode'), sources);
  const readOnly = ['configMap', 'secret', 'downwardAPI', 'projected'].some((key) => inside(source, key).node);
  return { folder, readOnly };
}

/** The file or folder at a `subPath`, made if it is missing. Symbolic links may not lead out of the volume. */
export function atSubPath({ folder }: Volume, subPath: string, files: FileAccess): string {
  if (!staysInside(subPath)) refuse('the subPath', subPath);
  let reached = folder;
  for (const part of subPath.split('/').filter((each) => each !== '')) {
    const next = join(reached, part);
    if (files.entryAt(next) === undefined) files.makeFolder(next);
    const real = files.realPath(next);
    if (real === undefined || !staysInside(relative(folder, real))) refuse('the subPath', subPath);
    reached = real;
  }
  return reached;
}
