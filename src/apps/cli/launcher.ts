/**
 * The executable. It loads the bundles through V8's code cache, which takes a good part off a short run;
 * Node has such a cache of its own only from version 22.
 */
import { closeSync, constants, fstatSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { Script } from 'node:vm';
import { cacheFolder } from '../../host/cache-folder.ts';
import { writeFileAtomically } from '../../host/write-file.ts';

/** A hash of all the bundles, filled in by the build. */
declare const BUILD_ID: string;

type Wrapper = (module: { exports: unknown }, exports: unknown, load: (id: string) => unknown) => void;

interface Bundle {
  readonly module: { exports: unknown };
  readonly script: Script;
  readonly cachePath: string | undefined;
  /** The processor time of the run that made its cache; 0 if it has none. */
  readonly cachedEffort: number;
}

/** A cache holds only the functions that its run called, so a run that does this much more makes a better one. */
const RENEWAL_FACTOR = 1.5;
const HEADER_BYTES = 64;

const bundles = new Map<string, Bundle>();

function cachePathOf(name: string): string | undefined {
  if (process.env.NODE_DISABLE_COMPILE_CACHE) return undefined;
  const command = name === 'cli.cjs' ? (/^[a-z]{1,10}$/.exec(process.argv[2] ?? '')?.[0] ?? 'help') : 'all';
  const folder = cacheFolder(process.env, '.');
  return folder && join(folder, 'code', `${process.version}-${process.arch}`, `${name}.${command}`);
}

/**
 * A cache is code, so one that anyone else could have written is not used. V8 does not check it, and crashes on a damaged
 * one. So the file holds the code twice: comparing the two takes far less time than a checksum would.
 */
function readCache(path: string): { data: Buffer; effort: number } | undefined {
  let descriptor: number | undefined;
  try {
    descriptor = openSync(path, constants.O_RDONLY | constants.O_NONBLOCK);
    const { uid, mode } = fstatSync(descriptor);
    if (process.getuid !== undefined && (uid !== process.getuid() || (mode & 0o022) !== 0)) return undefined;
    const bytes = readFileSync(descriptor);
    const [build, length, effort] = bytes.toString('latin1', 0, HEADER_BYTES).split(' ');
    const middle = HEADER_BYTES + Number(length);
    const data = bytes.subarray(HEADER_BYTES, middle);
    return build === BUILD_ID && data.equals(bytes.subarray(middle)) ? { data, effort: Number(effort) } : undefined;
  } catch {
    return undefined;
  } finally {
    if (descriptor !== undefined) closeSync(descriptor);
  }
}

function load(id: string): unknown {
  if (!id.startsWith('./')) return require(id);
  const name = id.slice(2);
  const loaded = bundles.get(name);
  if (loaded !== undefined) return loaded.module.exports;
  const filename = join(__dirname, name);
  const cachePath = cachePathOf(name);
  const cache = cachePath === undefined ? undefined : readCache(cachePath);
  // The build leaves only ASCII in a bundle, and Latin-1 is read without decoding.
  const script = new Script(`(function(module,exports,require){${readFileSync(filename, 'latin1')}\n})`, {
    filename,
    cachedData: cache?.data,
  });
  const module = { exports: {} };
  bundles.set(name, {
    module,
    script,
    cachePath,
    cachedEffort: cache === undefined || script.cachedDataRejected === true ? 0 : cache.effort,
  });
  (script.runInThisContext() as Wrapper)(module, module.exports, load);
  return module.exports;
}

function saveCaches(): void {
  const effort = process.cpuUsage().user;
  for (const { script, cachePath, cachedEffort } of bundles.values()) {
    if (cachePath === undefined || effort < cachedEffort * RENEWAL_FACTOR) continue;
    try {
      const data = script.createCachedData();
      const header = Buffer.from(`${BUILD_ID} ${data.length} ${effort}`.padEnd(HEADER_BYTES));
      writeFileAtomically(cachePath, Buffer.concat([header, data, data]), { overwrite: true, mode: 0o600 });
    } catch {
      // Without a cache, as on a read-only disk, the next run is only slower.
      return;
    }
  }
}

// Commander loads this. It comes first, since Node cannot use its compiled copy once V8's flags have changed.
require('node:child_process');
// In a run this short, an eager optimiser, a growing young heap and collecting on other threads cost more than they save.
if (process.versions.v8.startsWith('11.') && process.argv[2] !== 'lsp')
  setFlagsFromString(
    '--interrupt-budget=1000000 --semi-space-growth-factor=1 --no-parallel-scavenge --no-incremental-marking',
  );
process.once('exit', saveCaches);
load('./cli.cjs');
