import type * as Os from 'node:os';
import { isAbsolute, join, resolve } from 'node:path';

/** Where everything that can be made again is kept. */
export function cacheFolder(env: NodeJS.ProcessEnv, cwd: string): string {
  if (env.PLUMBLINE_CACHE) return resolve(cwd, env.PLUMBLINE_CACHE);
  const shared = env.XDG_CACHE_HOME;
  if (shared && isAbsolute(shared)) return join(shared, 'plumbline');
  return join(env.HOME || (require('node:os') as typeof Os).homedir(), '.cache', 'plumbline');
}
