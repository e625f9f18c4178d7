// Bundles the extension, and puts the main package's build beside it as its server.
import { cpSync, readdirSync, rmSync, writeFileSync } from 'node:fs';
import { build } from 'esbuild';
import { noticesFor } from '../../scripts/notices.mjs';

rmSync('dist', { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: ['src/extension.ts'],
  outfile: 'dist/extension.cjs',
  bundle: true,
  platform: 'node',
  target: 'node20',
  minify: true,
  legalComments: 'none',
  external: ['vscode'],
  metafile: true,
});
writeFileSync('dist/THIRD-PARTY-NOTICES', noticesFor(Object.keys(metafile.inputs)));
for (const name of readdirSync('../../dist').filter((each) => /^(?!index|precompile|check).*\.cjs$|NOTICES/.test(each)))
  cpSync(`../../dist/${name}`, `dist/server/${name}`);
cpSync('../../LICENSE', 'LICENSE');
