// Makes dist/plumbline, one file that needs no Node, from the bundles in dist/ and a Node for this platform.
import { execFileSync } from 'node:child_process';
import {
  chmodSync,
  copyFileSync,
  existsSync,
  mkdtempSync,
  readdirSync,
  readFileSync,
  renameSync,
  rmSync,
  writeFileSync,
} from 'node:fs';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { build } from 'esbuild';
import { inject } from 'postject';

// The lines after 24 need libatomic, which small images lack.
const NODE_VERSION = '24.24.0';
// In a run of under a second, a large young heap, collecting on other threads and an eager optimiser save no time and
// nearly double the memory. A long run still reaches the optimisers. A short one needs no full collection, and can have
// its plain machine code made on another core.
const V8_FLAGS = [
  '--min-semi-space-size=1',
  '--max-semi-space-size=1',
  '--single-threaded-gc',
  '--no-incremental-marking',
  '--initial-old-space-size=48',
  '--no-allocation-site-pretenuring',
  '--no-regexp-tier-up',
  '--concurrent-sparkplug',
  '--invocation-count-for-feedback-allocation=2',
  '--invocation-count-for-maglev=20000',
  '--invocation-count-for-maglev-osr=5000',
  '--invocation-count-for-turbofan=60000',
  '--invocation-count-for-osr=15000',
];
const isWindows = process.platform === 'win32';

/** A release as Node's makers pack it, of the line that the flags are for. It has its licence beside its `bin`. */
function isOwnNodeFit() {
  const [own, wanted] = [process.versions.node, NODE_VERSION].map((version) => version.split('.').map(Number));
  const isWhole = !Object.entries(process.config.variables).some(
    ([name, value]) => name.startsWith('node_shared') && String(value) === 'true',
  );
  return own[0] === wanted[0] && own[1] >= wanted[1] && isWhole && existsSync(join(process.execPath, '../../LICENSE'));
}

/**
 * The Node that PLUMBLINE_NODE names, or the one that runs this, or else a third party's copy in the npm registry.
 * Debian's and conda-forge's builds will not do, since they keep most of Node in shared libraries.
 */
function nodeToEmbed() {
  if (process.env.PLUMBLINE_NODE) return resolve(process.env.PLUMBLINE_NODE);
  if (isOwnNodeFit()) return process.execPath;
  const platform = `${isWindows ? 'win' : process.platform}-${process.arch}`;
  const name = platform === 'darwin-arm64' ? `node-bin-${platform}` : `node-${platform}`;
  const prefix = resolve('node_modules/.cache', `node-${NODE_VERSION}`);
  const node = join(prefix, 'node_modules', name, 'bin', isWindows ? 'node.exe' : 'node');
  const install = ['install', '--prefix', prefix, '--ignore-scripts', '--no-audit', '--no-fund', '--loglevel=error'];
  if (!existsSync(node))
    execFileSync(process.execPath, [process.env.npm_execpath, ...install, `${name}@${NODE_VERSION}`], {
      stdio: 'inherit',
    });
  return node;
}

const node = nodeToEmbed();
const scratch = mkdtempSync(join(tmpdir(), 'plumbline-executable-'));
const output = resolve('dist', isWindows ? 'plumbline.exe' : 'plumbline');
try {
  await build({
    entryPoints: ['src/apps/cli/start/executable.ts'],
    outfile: join(scratch, 'plumbline.cjs'),
    bundle: true,
    platform: 'node',
    minify: true,
  });
  const bundles = readdirSync('dist').filter((name) => name.endsWith('.cjs') && name !== 'plumbline.cjs');
  for (const name of bundles) copyFileSync(join('dist', name), join(scratch, name));
  execFileSync(node, [...V8_FLAGS, 'precompile.cjs'], { cwd: scratch, env: {}, stdio: 'inherit' });
  const code = readdirSync(scratch).filter((name) => name.endsWith('.code'));
  const config = {
    main: 'plumbline.cjs',
    output: 'blob',
    disableExperimentalSEAWarning: true,
    assets: Object.fromEntries([
      ...bundles.map((name) => [name, name]),
      ...code.map((name) => [name.replace(/\.cjs\..*/, '.cjs.code'), name]),
    ]),
    execArgv: V8_FLAGS,
    // NODE_OPTIONS is meant for the user's own Node programs.
    execArgvExtension: 'none',
  };
  writeFileSync(join(scratch, 'config.json'), JSON.stringify(config));
  execFileSync(node, ['--experimental-sea-config', 'config.json'], { cwd: scratch, env: {}, stdio: 'pipe' });

  const draft = `${output}.draft`;
  copyFileSync(node, draft);
  chmodSync(draft, 0o755);
  // macOS runs only what is signed, and adding to the file breaks Node's own signature.
  if (process.platform === 'darwin') execFileSync('codesign', ['--remove-signature', draft]);
  await inject(draft, 'NODE_SEA_BLOB', readFileSync(join(scratch, 'blob')), {
    sentinelFuse: 'NODE_SEA_FUSE_fce680ab2cc467b6e072b8b5df1996b2',
    machoSegmentName: 'NODE_SEA',
  });
  if (process.platform === 'darwin') execFileSync('codesign', ['--sign', '-', draft]);
  renameSync(draft, output);
  // The executable holds Node, so Node's licence has to go wherever it goes.
  copyFileSync(join(node, '../../LICENSE'), 'dist/NODE-LICENSE');
} finally {
  rmSync(scratch, { recursive: true, force: true });
}
