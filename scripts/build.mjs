import { chmodSync, rmSync } from 'node:fs';
import { build } from 'esbuild';
import { globPlugin } from './glob-plugin.mjs';
import { pagePlugin } from './page-plugin.mjs';

rmSync('dist', { recursive: true, force: true });
await build({
  entryPoints: { plumbline: 'src/cli/main.ts' },
  outdir: 'dist',
  outExtension: { '.js': '.cjs' },
  bundle: true,
  platform: 'node',
  format: 'cjs',
  target: 'node20',
  banner: { js: '#!/usr/bin/env node' },
  plugins: [globPlugin, pagePlugin],
  logLevel: 'warning',
});
chmodSync('dist/plumbline.cjs', 0o755);
