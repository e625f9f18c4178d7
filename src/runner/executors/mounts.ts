/** Paths in a pod, and the files of this machine that are behind them. */
import { lstatSync, readlinkSync, realpathSync } from 'node:fs';
import { join, posix } from 'node:path';

export const WORKSPACE_PATH = '/workspace';
export const HOME_PATH = '/tekton/home';

export interface Mount {
  /** A folder or file of this machine. */
  readonly source: string;
  /** What a local process is to call `source`, where that is not safe in a script. */
  readonly alias?: string;
  /** Where the container sees it: absolute, with no trailing slash. */
  readonly target: string;
  readonly readOnly: boolean;
  /** It is part of the pod's own layout, and not a volume. */
  readonly isOurs?: boolean;
}

export function podPath(path: string, base = '/'): string {
  return posix.resolve(base, path);
}

/** Whether a relative path, as written, stays in the folder that it starts from. */
export function staysInside(path: string): boolean {
  return !path.startsWith('/') && !path.includes('\0') && !path.split(/[/\\]/).includes('..');
}

function mountHolding(path: string, mounts: readonly Mount[]): Mount | undefined {
  let innermost: Mount | undefined;
  for (const mount of mounts) {
    const holds = path === mount.target || path.startsWith(`${mount.target}/`);
    if (holds && mount.target.length > (innermost?.target.length ?? 0)) innermost = mount;
  }
  return innermost;
}

/** Goes by the text of the path alone, so it is not safe for a file that we open ourselves. */
export function sourceOf(path: string, mounts: readonly Mount[]): string | undefined {
  const mount = mountHolding(path, mounts);
  return mount && join(mount.source, path.slice(mount.target.length));
}

/** Whether a shell takes it as one word, unchanged, with or without quotes. */
export function isPlainPath(path: string): boolean {
  return /^[\p{L}\p{M}\p{N}_/.@+%=,~-]+$/u.test(path);
}

/** What a process of this machine is told in place of a path in the pod. */
export function localPathOf(path: string, mounts: readonly Mount[]): string {
  const mount = mountHolding(path, mounts);
  return mount === undefined ? path : (mount.alias ?? mount.source) + path.slice(mount.target.length);
}

/** A source is a real path when it is chosen, but a step that mounts the whole volume can change what a `subPath` is. */
export function isDiverted({ source, isOurs }: Mount): boolean {
  try {
    return isOurs !== true && realpathSync.native(source) !== source;
  } catch {
    return true;
  }
}

const MOST_LINKS = 40;

function linkAt(file: string | undefined): string | undefined {
  try {
    return file !== undefined && lstatSync(file, { throwIfNoEntry: false })?.isSymbolicLink() === true
      ? readlinkSync(file)
      : undefined;
  } catch {
    return undefined;
  }
}

/**
 * Follows symbolic links as the container would, so that one which a step has planted cannot lead us to this
 * machine's other files. A path that ends outside every mount has no file here.
 */
export function followInPod(path: string, mounts: readonly Mount[]): { file: string; mount: Mount } | undefined {
  const ahead = path.split('/').reverse();
  let reached = '/';
  for (let links = 0, part = ahead.pop(); part !== undefined; part = ahead.pop()) {
    const next = posix.join(reached, part);
    const link = linkAt(sourceOf(next, mounts));
    if (link === undefined) reached = next;
    else if (++links > MOST_LINKS) return undefined;
    else {
      ahead.push(...link.split('/').reverse());
      if (link.startsWith('/')) reached = '/';
    }
  }
  const [file, mount] = [sourceOf(reached, mounts), mountHolding(reached, mounts)];
  return file === undefined || mount === undefined || isDiverted(mount) ? undefined : { file, mount };
}

const PATH_IN_TEXT = /(?<=^|[\s"'`=<>(;|&,]|:-|:(?!\/\/))(?:\/[\w.@+-]+)+/g;

/** Rewrites each absolute path in a text that lies in a mount. */
export function withSourcePaths(text: string, mounts: readonly Mount[]): string {
  return text.replace(PATH_IN_TEXT, (path) => localPathOf(path, mounts));
}
