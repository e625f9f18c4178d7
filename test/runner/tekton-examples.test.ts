import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { CORPUS, hasCorpus } from '../support/cases.ts';
import { ENGINES } from '../support/containers.ts';
import { run } from './support.ts';

/** Set it to run every example, and not one in six. */
const everyCase = process.env.PLUMBLINE_EVERY_CASE !== undefined;
// Vitest fails a suite that has no test, so without the corpus there is one to skip.
const paths = hasCorpus ? readFileSync(join(CORPUS, 'runnable.txt'), 'utf8').trim().split('\n') : ['no corpus'];

function runNames(text) {
  return parseAllDocuments(text)
    .filter((document) => document.get('kind')?.endsWith('Run'))
    .map((document) => document.getIn(['metadata', 'name']) ?? document.getIn(['metadata', 'generateName']));
}

/** The test image has no Node.js, which one example needs. */
const LACKING_PROGRAM = /: node: not found/;

// Tekton's own tests ask of an example only that each of its runs succeeds; many check themselves.
describe.for(ENGINES)("Tekton's examples succeed in $title", ({ isThere, options }) => {
  test.skipIf(!isThere || !hasCorpus).for(paths.filter((_, index) => everyCase || index % 6 === 0))(
    '%s',
    { timeout: 600_000 },
    async (path, { skip }) => {
      const text = readFileSync(join(CORPUS, path), 'utf8');
      const names = runNames(text);
      expect(names).not.toEqual([]);
      for (const name of names) {
        const { status, out, err } = await run(text, ['--pipeline', name], { ...options, format: 'text' });
        skip(LACKING_PROGRAM.test(err), 'it needs a program that the test image lacks');
        expect(status, `${err.slice(-2000)}${out}`).toBe(0);
      }
    },
  );
});
