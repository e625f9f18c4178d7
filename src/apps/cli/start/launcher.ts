/** The command of the npm package. It starts from compiled code where there is any, which takes a good part off a short run. */
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Script } from 'node:vm';
import { commandFrom, loaderOf, scriptOf } from './bundles.ts';
import { cachePathOf, readCache, readInstalledCode, writeCache } from './code-cache.ts';
import { tuneForShortRun } from './v8-flags.ts';

/** A cache holds only the functions that its run called, so a run that does this much more makes a better one. */
const RENEWAL_FACTOR = 1.5;

const toCache: { readonly script: Script; readonly path: string; readonly cachedEffort: number }[] = [];

function compile(name: string): Script {
  const filename = join(__dirname, name);
  // The build leaves only ASCII in a bundle, and Latin-1 is read without decoding.
  const text = readFileSync(filename, 'latin1');
  if (process.env.NODE_DISABLE_COMPILE_CACHE) return scriptOf(text, filename);
  const installed = readInstalledCode(name);
  if (installed !== undefined) return scriptOf(text, filename, installed);
  const path = cachePathOf(name);
  const cache = path === undefined ? undefined : readCache(path);
  const script = scriptOf(text, filename, cache?.data);
  const cachedEffort = cache === undefined || script.cachedDataRejected === true ? 0 : cache.effort;
  if (path !== undefined) toCache.push({ script, path, cachedEffort });
  return script;
}

function saveCaches(): void {
  const effort = process.cpuUsage().user;
  try {
    for (const { script, path, cachedEffort } of toCache)
      if (effort >= cachedEffort * RENEWAL_FACTOR) writeCache(path, script.createCachedData(), effort);
  } catch {
    // Without a cache, as on a read-only disk, the next run is only slower.
  }
}

tuneForShortRun(process.argv[2]);
process.once('exit', saveCaches);
commandFrom(loaderOf(compile)).main();
