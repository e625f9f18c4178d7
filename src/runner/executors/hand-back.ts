/** Gives the user what containers have made in the user's own folders, which would otherwise belong to root. */
import { lstatSync, readdirSync, writeFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import type { ContainerSpec } from './executor.ts';
import { helperSpec } from './container-args.ts';
import type { Scratch } from './scratch.ts';

/** The list is our own file, so its owner is the user, under whatever number the container knows the user by. */
const SCRIPT = 'cd /plumbline-folder && xargs -0 chown -hR "$(stat -c %u:%g /plumbline-list)" < /plumbline-list';

/** The outermost files and folders that another user has made since a time. */
export function madeByOthers(folder: string, sinceMs: number): string[] {
  try {
    const hasChanged = lstatSync(folder).ctimeMs >= sinceMs;
    return readdirSync(folder, { withFileTypes: true }).flatMap((entry) => {
      const path = join(folder, entry.name);
      const stats = hasChanged ? lstatSync(path, { throwIfNoEntry: false }) : undefined;
      if (stats !== undefined && stats.uid !== process.getuid?.() && stats.birthtimeMs >= sinceMs) return [path];
      return entry.isDirectory() ? madeByOthers(path, sinceMs) : [];
    });
  } catch {
    return [];
  }
}

/** The container that changes their owner. It fails in an image with no shell. */
export function handBackSpec(image: string, folder: string, paths: readonly string[], scratch: Scratch): ContainerSpec {
  const list = scratch.newPath('list');
  writeFileSync(list, paths.map((path) => `./${relative(folder, path)}\0`).join(''));
  return helperSpec(
    image,
    ['sh', '-c', SCRIPT],
    [
      { source: folder, target: '/plumbline-folder', readOnly: false },
      { source: list, target: '/plumbline-list', readOnly: true },
    ],
  );
}
