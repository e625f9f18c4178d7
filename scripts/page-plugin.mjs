import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';

const ID = 'virtual:page-assets';
const BROWSER = fileURLToPath(new URL('../src/report/page/browser/', import.meta.url));

/** Bundled apart, each under a global, so that a page without CEL goes without them. */
const CEL_LIBRARIES = { '@marcbachmann/cel-js': 'plumblineCel', re2js: 'plumblineRe2' };

const celFromGlobals = {
  name: 'cel-from-globals',
  setup(bundler) {
    bundler.onResolve({ filter: /^[^.]/ }, ({ path }) =>
      Object.hasOwn(CEL_LIBRARIES, path) ? { path, namespace: 'global' } : undefined,
    );
    bundler.onLoad({ filter: /./, namespace: 'global' }, ({ path }) => ({
      contents: `module.exports = ${CEL_LIBRARIES[path]};`,
    }));
  },
};

async function bundle(options) {
  const { outputFiles } = await build({ bundle: true, minify: true, write: false, target: 'es2023', ...options });
  const [{ text }] = outputFiles;
  if (/<\/script|<\/style|<!--/i.test(text)) throw new Error('a bundle holds text that would end its HTML element');
  return text;
}

async function assetsModule() {
  const [script, styles, ...libraries] = await Promise.all([
    bundle({ entryPoints: [`${BROWSER}main.ts`], plugins: [celFromGlobals] }),
    bundle({ entryPoints: [`${BROWSER}page.css`] }),
    ...Object.entries(CEL_LIBRARIES).map(([name, globalName]) =>
      bundle({ stdin: { contents: `export * from '${name}';`, resolveDir: BROWSER }, globalName }),
    ),
  ]);
  return Object.entries({ script, styles, celScript: libraries.join('') })
    .map(([name, text]) => `export const ${name} = ${JSON.stringify(text)};`)
    .join('\n');
}

/** Gives esbuild the module that holds the HTML page's scripts and styles, as text. */
export const pagePlugin = {
  name: 'page-assets',
  setup(bundler) {
    bundler.onResolve({ filter: new RegExp(`^${ID}$`) }, ({ path }) => ({ path, namespace: 'page' }));
    bundler.onLoad({ filter: /./, namespace: 'page' }, async () => ({ contents: await assetsModule() }));
  },
};

/** The same module, for Vitest. */
export const pageVitePlugin = {
  name: 'page-assets',
  resolveId: (id) => (id === ID ? `\0${ID}` : undefined),
  load: (id) => (id === `\0${ID}` ? assetsModule() : undefined),
};
