import { filesOnDisk } from '../../src/host/disk.ts';
import { openProject } from '../../src/host/open-project.ts';

/** The snapshot of files on disk. The options are those of a project and of fetching, together. */
export async function openSnapshot(paths, { cwd, ...options }) {
  return (await openProject(filesOnDisk(cwd), { ...options, paths }, options)).snapshot();
}
