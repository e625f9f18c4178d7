/** Maps paths in a pod to the files on this machine that are mounted there. */
import { join, posix } from 'node:path';
import { type FileAccess, MOST_LINKS } from './file-access.ts';

export const WORKSPACE_PATH = '/workspace';
export const HOME_PATH = '/tekton/home';

export interface Mount {
  /** A folder or file of this machine. */
  readonly source: string;
  /** Another path to `source` for local processes, if `source` has characters that are special to a shell. */
  readonly alias?: string;
  /** Where the container sees it: absolute, with no trailing slash. */
  readonly target: string;
  readonly readOnly: boolean;
  /** True for the folders that Tekton gives every step, such as /tekton/results, and not for volumes. */
  readonly isImplicit?: boolean;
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

/**
 * The file on this machine for a path in the pod. It ignores symbolic links, so use `followInPod` for a file that a
 * container could have replaced.
 */
export function sourceOf(path: string, mounts: readonly Mount[]): string | undefined {
  const mount = mountHolding(path, mounts);
  return mount && join(mount.source, path.slice(mount.target.length));
}

/** Whether a shell reads the path as one word, unchanged, with or without quotes. */
export function isPlainPath(path: string): boolean {
  return /^[\p{L}\p{M}\p{N}_/.@+%=,~-]+$/u.test(path);
}

/** The path that a local process is given in place of a path in the pod. */
export function localPathOf(path: string, mounts: readonly Mount[]): string {
  const mount = mountHolding(path, mounts);
  return mount === undefined ? path : (mount.alias ?? mount.source) + path.slice(mount.target.length);
}

/**
 * Whether a volume's source is gone, or now passes through a symbolic link. It has none when it is chosen, but a step
 * that mounts the whole volume can replace the folder at a `subPath`.
 */
export function isMovedOrRemoved({ source, isImplicit }: Mount, files: FileAccess): boolean {
  return isImplicit !== true && files.realPath(source) !== source;
}

/**
 * Follows symbolic links as the container would, so that a link made by a step cannot lead us to this machine's other
 * files. Returns undefined for a path that ends outside every mount.
 */
export function followInPod(
  path: string,
  mounts: readonly Mount[],
  files: FileAccess,
): { file: string; mount: Mount } | undefined {
  const remaining = path.split('/').reverse();
  let reached = '/';
  for (let links = 0, part = remaining.pop(); part !== undefined; part = remaining.pop()) {
    const next = posix.join(reached, part);
    const source = sourceOf(next, mounts);
    const entry = source === undefined ? undefined : files.entryAt(source);
    const link = entry?.kind === 'link' ? entry.link : undefined;
    if (link === undefined) reached = next;
    else if (++links > MOST_LINKS) return undefined;
    else {
      remaining.push(...link.split('/').reverse());
      if (link.startsWith('/')) reached = '/';
    }
  }
  const [file, mount] = [sourceOf(reached, mounts), mountHolding(reached, mounts)];
  return file === undefined || mount === undefined || isMovedOrRemoved(mount, files) ? undefined : { file, mount };
}

const PATH_IN_TEXT = /(?<=^|[\s"'`=<>(;|&,]|:-|:(?!\/\/))(?:\/[\w.@+-]+)+/g;

/** Replaces each absolute path in the text that lies in a mount by its path on this machine. */
export function withSourcePaths(text: string, mounts: readonly Mount[]): string {
  return text.replace(PATH_IN_TEXT, (path) => localPathOf(path, mounts));
}
