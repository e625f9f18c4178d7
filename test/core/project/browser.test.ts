import { build } from 'esbuild';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { globPlugin } from '../../../scripts/glob-plugin.mjs';
import { findProgram } from '../../report/programs.ts';
import { ROOT } from '../../support/cases.ts';
import { isIn, out, resource, task } from '../../support/pipelines.ts';

const CHROMIUM = findProgram('chromium', 'chromium-browser', 'google-chrome');

const ENTRY = `
  import { Files } from './src/core/files/files.ts';
  import { EMPTY_HOST } from './src/core/files/host.ts';
  import { loadConfig } from './src/core/formats/config-file.ts';
  import { Project } from './src/core/project/project.ts';
  export * from './src/core/compile/compile.ts';
  export * from './src/core/testing/suite.ts';
  export async function check(texts) {
    const files = new Files(EMPTY_HOST, '/repo');
    for (const [path, text] of Object.entries(texts)) files.setText(path, text);
    const project = new Project(files, { ...(await loadConfig(files)), paths: ['**/*.yaml'] });
    const { findings, crashes } = project.check();
    return [...findings.map(({ rule, severity }) => severity + ' ' + rule), ...crashes.map(({ error }) => String(error))];
  }`;

/** They need every library that the core loads on demand: globs, ignore lists, both YAML parsers, CEL and shell. */
const TEXTS = {
  'plumbline.yaml': 'rules: {script/trailing-newline: error}\nignore: [old/]',
  'old/broken.yaml': 'apiVersion: tekton.dev/v1\nkind: [',
  'broken.yaml': 'apiVersion: tekton.dev/v1\nkind: [',
  'release.yaml': resource('Pipeline', 'release', {
    tasks: [
      task('a', { script: 'echo yes >$(results.out.path)' }),
      task('b', { when: [isIn(out('a'), 'yes')] }),
      task('c', { when: [{ cel: "'x'.matches('^y')" }] }),
    ],
  }),
};

async function bundled() {
  const { outputFiles } = await build({
    stdin: { contents: ENTRY, resolveDir: ROOT },
    bundle: true,
    platform: 'browser',
    globalName: 'plumbline',
    write: false,
    plugins: [globPlugin()],
  });
  return outputFiles[0].text;
}

test('the core bundles for a browser', async () => {
  expect(await bundled()).not.toMatch(/require\(["']node:/);
});

test.skipIf(CHROMIUM === undefined)('and checks a pipeline there, from text in memory', async () => {
  const browser = await chromium.launch({ executablePath: CHROMIUM, args: ['--disable-background-networking'] });
  onTestFinished(() => browser.close());
  const page = await (await browser.newContext({ offline: true })).newPage();
  await page.addScriptTag({ content: await bundled() });
  expect(await page.evaluate((texts) => globalThis.plumbline.check(texts), TEXTS)).toEqual([
    'error yaml/syntax',
    'error script/trailing-newline',
    'error flow/never-runs',
  ]);
});
