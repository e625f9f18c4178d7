import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseAllDocuments } from 'yaml';
import { admissionProblems } from '../../../src/core/admission/admission-problems.ts';
import { checkSnapshot } from '../../../src/core/rules/check.ts';
import { snapshotOfText } from '../../support/pipelines.ts';
import { verdicts } from './documents.ts';

const DOCUMENTS = parseAllDocuments(readFileSync(join(import.meta.dirname, 'rich-documents.yaml'), 'utf8')).map(
  (document) => document.toJS(),
);
const textOf = (documents) => documents.map((document) => JSON.stringify(document)).join('\n---\n');

/** Each place in a tree, as its container and its key there. */
const slotsIn = (node) =>
  typeof node === 'object' && node !== null
    ? Object.keys(node).flatMap((key) => [[node, key], ...slotsIn(node[key])])
    : [];

const ODD_VALUES = [
  null,
  true,
  -1,
  1.5,
  '',
  '__proto__',
  'constructor',
  '$(',
  '$(params.)',
  '$(tasks.build.results.image ||',
  '{{ x }}',
  [],
  {},
  [null],
  [[]],
  [{}],
  { name: {} },
];

const MANGLES = {
  drop: ([parent, key]) => (Array.isArray(parent) ? parent.splice(key, 1) : delete parent[key]),
  retype: ([parent, key], _, odd) => (parent[key] = structuredClone(odd)),
  wrap: ([parent, key]) => (parent[key] = [parent[key]]),
  copy: ([parent, key], [other, otherKey]) => (parent[key] = structuredClone(other[otherKey])),
  swap: ([parent, key], [other, otherKey]) => {
    [parent[key], other[otherKey]] = [structuredClone(other[otherKey]), structuredClone(parent[key])];
  },
};

test('the documents are valid to begin with', () => {
  expect(verdicts(textOf(DOCUMENTS))).toEqual([]);
});

test('a template in place of any one value causes no finding', () => {
  const found = DOCUMENTS.flatMap((original) =>
    slotsIn(original).flatMap((_, index) => {
      const document = structuredClone(original);
      const [parent, key] = slotsIn(document)[index];
      const replaced = JSON.stringify(parent[key]);
      parent[key] = '{{ value }}';
      const problems = snapshotOfText(textOf([document])).resources.flatMap((resource) => admissionProblems(resource));
      return problems.map(({ message }) => `${key}: ${replaced}: ${message}`);
    }),
  );
  expect(found).toEqual([]);
}, 60_000);

test('checking mangled documents never throws, and every finding has a place in the text', () => {
  const mangle = fc.tuple(fc.constantFrom(...Object.keys(MANGLES)), fc.nat(), fc.nat(), fc.constantFrom(...ODD_VALUES));
  const featureFlags = fc.constantFrom(undefined, { 'enable-api-fields': 'stable' });
  fc.assert(
    fc.property(fc.array(mangle, { minLength: 1, maxLength: 8 }), featureFlags, (mangles, flags) => {
      const documents = structuredClone(DOCUMENTS);
      for (const [how, first, second, odd] of mangles) {
        const slots = documents.flatMap(slotsIn);
        MANGLES[how](slots[first % slots.length], slots[second % slots.length], odd);
      }
      const text = textOf(documents);
      const findings = checkSnapshot(snapshotOfText(text), { featureFlags: flags });
      return findings.every(({ place }) => place.start >= 0 && place.start <= place.end && place.end <= text.length);
    }),
    { seed: 5, numRuns: 200 },
  );
}, 60_000);
