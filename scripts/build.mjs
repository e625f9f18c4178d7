import { execFileSync } from 'node:child_process';
import { createHash } from 'node:crypto';
import { chmodSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { globPlugin } from './glob-plugin.mjs';
import { noticesFor } from './notices.mjs';
import { pagePlugin } from './page-plugin.mjs';

/** Large, and needed by few runs, so each is a file of its own that is read only when it is required. */
const CHUNKS = {
  yaml: 'yaml',
  '@marcbachmann/cel-js': 'cel',
  re2js: 're2',
  unbash: 'shell',
  '@dagrejs/dagre': 'layout',
  picomatch: 'globs',
  diff: 'diff',
  'http-proxy-agent': 'http-proxy',
  'https-proxy-agent': 'https-proxy',
  'string-width': 'width',
  'log-update': 'live-output',
  'virtual:page-assets': 'page',
  './rule-pages.ts': 'manual',
};

const chunkPlugin = {
  name: 'chunks',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^.]|rule-pages/ }, ({ path }) =>
      Object.hasOwn(CHUNKS, path) ? { path: `./${CHUNKS[path]}.cjs`, external: true } : undefined,
    );
  },
};

const inputs = [];

async function bundle(outfile, options) {
  const { metafile } = await build({
    outfile: `dist/${outfile}`,
    bundle: true,
    platform: 'node',
    format: 'cjs',
    target: 'node20',
    minify: true,
    lineLimit: 200,
    legalComments: 'none',
    // The launcher's scripts can only require.
    supported: { 'dynamic-import': false },
    metafile: true,
    logLevel: 'warning',
    ...options,
  });
  inputs.push(...Object.keys(metafile.inputs));
  // esbuild leaves regular expressions alone, and one wide character doubles the size of the whole text in memory.
  const escape = (character) => `\\u${character.charCodeAt(0).toString(16).padStart(4, '0')}`;
  writeFileSync(`dist/${outfile}`, readFileSync(`dist/${outfile}`, 'utf8').replace(/[\u0080-\uffff]/g, escape));
}

rmSync('dist', { recursive: true, force: true });
await Promise.all([
  bundle('cli.cjs', {
    entryPoints: ['src/apps/cli/main.ts'],
    external: ['./lsp.cjs'],
    plugins: [chunkPlugin, globPlugin()],
  }),
  // The time to load compiled code goes by its size, so the command that runs most often is a bundle of its own too.
  bundle('check.cjs', { entryPoints: ['src/apps/cli/main.ts'], plugins: [chunkPlugin, globPlugin('check')] }),
  bundle('lsp.cjs', { entryPoints: ['src/apps/lsp/server.ts'], plugins: [chunkPlugin, globPlugin()] }),
  bundle('index.js', {
    entryPoints: ['src/index.ts'],
    format: 'esm',
    banner: { js: "import { createRequire } from 'node:module'; const require = createRequire(import.meta.url);" },
    plugins: [chunkPlugin, globPlugin()],
  }),
  ...Object.entries(CHUNKS).map(([name, file]) =>
    bundle(`${file}.cjs`, {
      stdin: { contents: `module.exports = require('${name}');`, resolveDir: 'src/report' },
      plugins: [pagePlugin, globPlugin()],
    }),
  ),
]);

const hash = createHash('sha256');
for (const file of readdirSync('dist').sort()) hash.update(readFileSync(`dist/${file}`));
const define = { BUILD_ID: JSON.stringify(hash.digest('hex').slice(0, 24)) };
await bundle('plumbline.cjs', {
  entryPoints: ['src/apps/cli/start/launcher.ts'],
  banner: { js: '#!/usr/bin/env node' },
  define,
});
chmodSync('dist/plumbline.cjs', 0o755);
await bundle('precompile.cjs', { entryPoints: ['src/apps/cli/start/precompile.ts'], define });
execFileSync(process.execPath, ['dist/precompile.cjs'], { stdio: 'inherit' });

// The library's types stand in its one file, so that file's declarations are all that is needed.
const declare = '--ignoreConfig --declaration --emitDeclarationOnly --noCheck --noResolve --outDir dist src/index.ts';
execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', ...declare.split(' ')], { stdio: 'inherit' });
writeFileSync('dist/THIRD-PARTY-NOTICES', noticesFor(inputs));
