/** The command of the standalone executable, which holds the bundles and their compiled code as assets. */
import { getRawAsset } from 'node:sea';
import { commandFrom, loaderOf, isPrecompiled, scriptOf } from './bundles.ts';

function assetOf(name: string): Buffer {
  return Buffer.from(getRawAsset(name) as ArrayBuffer);
}

const load = loaderOf((name) =>
  scriptOf(assetOf(name).toString('latin1'), name, isPrecompiled(name) ? assetOf(`${name}.code`) : undefined),
);
commandFrom(load).main();
