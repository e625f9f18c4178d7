import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, test } from 'vitest';
import { configSchema } from '../src/core/formats/config-schema.ts';
import { readData } from '../src/core/formats/read-data.ts';
import { readScenario } from '../src/core/formats/scenario-file.ts';
import { readTestFile } from '../src/core/formats/test-file.ts';
import { ROOT } from './support/cases.ts';
import { plumbline } from './support/cli.ts';
import { findingsOn } from './support/findings.ts';

const PAGES = [
  'README.md',
  'CONTRIBUTING.md',
  ...readdirSync(join(ROOT, 'docs'), { recursive: true }).map((name) => join('docs', name)),
].filter((path) => path.endsWith('.md'));
const read = (path) => readFileSync(join(ROOT, path), 'utf8');
const yamlBlocks = (path) => [...read(path).matchAll(/^```yaml\n([^]*?)^```/gm)].map(([, text]) => ({ path, text }));
const anchorsOf = (path) =>
  [...read(path).matchAll(/^#+ (.*)/gm)].map(([, title]) =>
    title
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

test('every link between pages leads somewhere', () => {
  const links = PAGES.flatMap((page) =>
    [
      ...read(page)
        .replace(/^```[^]*?^```|`[^`\n]*`/gm, '')
        .matchAll(/\]\((?!https:)([^)#]*)#?([^)]*)\)/g),
    ].map(([, path, anchor]) => ({ page, target: path === '' ? page : join(dirname(page), path), anchor })),
  );
  expect(links.length).toBeGreaterThan(50);
  expect(
    links.filter(
      ({ target, anchor }) => !existsSync(join(ROOT, target)) || (anchor !== '' && !anchorsOf(target).includes(anchor)),
    ),
  ).toEqual([]);
});

const transcripts = PAGES.filter((page) => page !== 'docs/tutorial.md').flatMap((page) =>
  [...read(page).matchAll(/^```text\n\$ plumbline (.*)\n([^]*?)^```/gm)].map(([, words, shown]) => [words, shown]),
);

test.each(transcripts)('plumbline %s prints what the docs show', async (words, transcript) => {
  const shown = transcript.replace(/(?<=\n)\.\.\.\n$/, '');
  expect((await plumbline(words, ROOT)).out.slice(0, shown.length)).toBe(shown);
});

test('the sample files are valid', () => {
  expect(readData(configSchema, yamlBlocks('docs/config.md')[0]).data.preset).toBe('when-guidelines');
  expect(readScenario(yamlBlocks('docs/commands.md')[0]).data.pipeline).toBe('release');
  expect(
    yamlBlocks('docs/testing.md')
      .slice(0, 2)
      .map((block) => readTestFile(block).data.invariants.length),
  ).toEqual([1, 4]);
  expect(findingsOn(read('integrations/tekton/plumbline.yaml'))).toEqual([]);
});
