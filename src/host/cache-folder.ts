import { existsSync } from 'node:fs';
import type * as Os from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';

/** In a container, a user often has no entry in the system's list, or a home that was never made. */
export function homeFolder(env: NodeJS.ProcessEnv): string | undefined {
  try {
    const home = env.HOME || (require('node:os') as typeof Os).homedir();
    // Docker and OpenShift give such a user the root folder, in which nothing can be kept.
    return isAbsolute(home) && home !== '/' && existsSync(home) ? home : undefined;
  } catch {
    return undefined;
  }
}

/** Where everything that can be made again is kept, if there is such a place. */
export function cacheFolder(env: NodeJS.ProcessEnv, cwd: string): string | undefined {
  if (env.PLUMBLINE_CACHE) return resolve(cwd, env.PLUMBLINE_CACHE);
  const shared = env.XDG_CACHE_HOME;
  if (shared && isAbsolute(shared)) return join(shared, 'plumbline');
  const home = homeFolder(env);
  return home && join(home, '.cache', 'plumbline');
}
