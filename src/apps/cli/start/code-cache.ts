/** Where V8's compiled code is kept between runs. Node has such a cache of its own only from version 22. */
import { closeSync, constants, fstatSync, openSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { cacheFolder } from '../../../host/cache-folder.ts';
import { writeFileAtomically } from '../../../host/write-file.ts';

/** A hash of all the bundles, filled in by the build. */
declare const BUILD_ID: string;

const NODE = `${process.version}-${process.arch}`;
const HEADER_BYTES = 64;

/** The code that the build or the install made, beside the bundles. It is as much to be trusted as they are. */
export function installedCodePath(name: string): string {
  return join(__dirname, `${name}.${NODE}.code`);
}

export function readInstalledCode(name: string): Buffer | undefined {
  try {
    return readFileSync(installedCodePath(name));
  } catch {
    return undefined;
  }
}

/** The user's own cache, for where no code was made for this Node. Each command has its own. */
export function cachePathOf(name: string): string | undefined {
  const command = name === 'cli.cjs' ? (/^[a-z]{1,10}$/.exec(process.argv[2] ?? '')?.[0] ?? 'help') : 'all';
  const folder = cacheFolder(process.env, '.');
  return folder && join(folder, 'code', NODE, `${name}.${command}`);
}

/**
 * A cache is code, so one that anyone else could have written is not used. V8 does not check it, and crashes on a damaged
 * one. So the file holds the code twice: comparing the two takes far less time than a checksum would.
 */
export function readCache(path: string): { data: Buffer; effort: number } | undefined {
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

/** `effort` is the processor time of the run that made it. */
export function writeCache(path: string, data: Buffer, effort: number): void {
  const header = Buffer.from(`${BUILD_ID} ${data.length} ${effort}`.padEnd(HEADER_BYTES));
  writeFileAtomically(path, Buffer.concat([header, data, data]), { overwrite: true, mode: 0o600 });
}
