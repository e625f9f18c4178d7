import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { actionsFor } from '../../../src/core/editor/actions.ts';
import { occurrencesIn } from '../../../src/core/editor/occurrences.ts';
import { renameEdits } from '../../../src/core/editor/rename.ts';
import { Subjects } from '../../../src/core/editor/subject.ts';
import { findFiles } from '../../../src/core/files/find-files.ts';
import { InputError } from '../../../src/core/text/input-error.ts';
import { filesOnDisk } from '../../../src/host/disk.ts';
import { hoverText } from '../../../src/report/hover-text.ts';
import { CORPUS, hasCorpus } from '../../support/cases.ts';
import { edited } from '../../support/editing.ts';
import { findingsIn, projectOf } from '../../support/findings.ts';

const RENAMES_IN_A_FILE = process.env.PLUMBLINE_EVERY_CASE ? 25 : 2;
const paths = hasCorpus
  ? findFiles(filesOnDisk(CORPUS), [join(CORPUS, 'tekton-examples')]).map(({ path }) => path)
  : [];
const rulesIn = (texts) =>
  findingsIn(texts)
    .map(({ rule }) => rule)
    // A run's param that every task overrides counts as used only while the names are alike.
    .filter((rule) => rule !== 'wiring/extra-param')
    .toSorted((a, b) => (a < b ? -1 : 1));

test.skipIf(!hasCorpus)("in Tekton's examples, a rename changes no finding, and no action breaks the YAML", () => {
  const faults = [];
  let renamed = 0;
  for (const path of paths) {
    const texts = { 'a.yaml': readFileSync(path, 'utf8') };
    const project = projectOf(texts);
    const snapshot = project.snapshot();
    const names = snapshot.resources.flatMap((resource) => occurrencesIn(resource, snapshot.catalog));
    const before = rulesIn(texts).join();
    for (const name of names.length === 0
      ? []
      : fc.sample(fc.constantFrom(...names), { seed: 1, numRuns: RENAMES_IN_A_FILE })) {
      hoverText(new Subjects(project).at(name.place.file, name.place.start));
      try {
        const after = rulesIn(edited(texts, renameEdits(name, 'renamed', snapshot))).join();
        if (after !== before) faults.push(`${path}: ${name.kind} ${name.name}: ${after}`);
        renamed++;
      } catch (error) {
        if (!(error instanceof InputError)) throw error;
      }
    }
    for (const { title, edits } of project.check().findings.flatMap(actionsFor))
      if (rulesIn(edited(texts, edits)).some((rule) => rule === 'yaml/syntax' || rule === 'ignore/unused'))
        faults.push(`${path}: ${title}`);
  }
  expect([...new Set(faults)]).toEqual([]);
  expect(renamed).toBeGreaterThan(paths.length / 2);
});
