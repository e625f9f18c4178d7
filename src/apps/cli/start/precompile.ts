/** Compiles the bundles for the Node that runs this, so that no first run has to. The build and the install call it. */
import { existsSync, readFileSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { setFlagsFromString } from 'node:v8';
import { writeFileAtomically } from '../../../host/write-file.ts';
import { scriptOf, isPrecompiled } from './bundles.ts';
import { installedCodePath } from './code-cache.ts';
import { tuneForShortRun } from './v8-flags.ts';

tuneForShortRun(undefined);
for (const name of readdirSync(__dirname).filter(
  (each) => isPrecompiled(each) && !existsSync(installedCodePath(each)),
)) {
  const filename = join(__dirname, name);
  // V8 would otherwise leave each function until it is first called.
  setFlagsFromString('--no-lazy');
  const script = scriptOf(readFileSync(filename, 'latin1'), filename);
  setFlagsFromString('--lazy');
  writeFileAtomically(installedCodePath(name), script.createCachedData());
}
