/** The old side of `diff --base`. */
import { Files, STANDARD_INPUT } from '../../core/files/files.ts';
import { findFiles } from '../../core/files/find-files.ts';
import { resolve } from '../../core/files/paths.ts';
import { type Snapshot, snapshotOf } from '../../core/resolve/contents.ts';
import { InputError } from '../../core/text/input-error.ts';
import { RevisionHost } from '../../host/revision/revision-host.ts';
import { oneLine } from '../../report/style.ts';
import { type InputFlags, loadProject, type Settings } from './inputs.ts';
import type { Io } from './io.ts';

function exists(files: Files, path: string): boolean {
  try {
    return findFiles(files, [path]).length > 0;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}

/** The same paths at another revision, read with today's config. A path that did not exist then is left out. */
export async function loadBase(
  base: string,
  paths: readonly string[],
  flags: InputFlags,
  settings: Settings,
  io: Io,
): Promise<Snapshot> {
  if (paths.includes(STANDARD_INPUT)) throw new InputError('--base has no old version of standard input');
  if (flags.render === true)
    throw new InputError('--render needs the old revision on disk, and --base reads it from git', {
      help: 'check it out with "git worktree add", and compare the two folders',
    });
  const host = new RevisionHost(base, io.cwd, io.env);
  const { taskPaths = [], taskLocations = [] } = settings.config;
  // Without the Tasks that the config names, everything that depends on them would look changed.
  for (const path of [...taskPaths, ...taskLocations.map((location) => location.path)]) host.borrow(path);
  for (const path of paths.filter((each) => host.isUntracked(resolve(io.cwd, each))))
    io.err.write(`${oneLine(path)} is not tracked in this repository, so it is the same on both sides\n`);
  const files = new Files(host, io.cwd);
  const present = (paths.length === 0 ? ['.'] : paths).filter((path) => exists(files, path));
  const config = { ...settings.config, taskPaths: taskPaths.filter((path) => exists(files, path)) };
  const snapshot =
    present.length === 0
      ? snapshotOf([], settings.tekton)
      : (await loadProject(present, flags, { ...settings, config }, io, { withoutTestData: true }, files)).snapshot();
  if (host.failure !== undefined) throw host.failure;
  return snapshot;
}
