import fc from 'fast-check';
import { expect, test } from 'vitest';
import { isNull, toJson } from '../../../src/core/yaml/nodes.ts';
import { parseCommon } from '../../../src/core/yaml/parse-common.ts';
import { parseCommonData } from '../../../src/core/yaml/parse-data.ts';
import { parseStrict } from '../../../src/core/yaml/parse-strict.ts';
import { CORPUS, hasCorpus, readCases } from '../../support/cases.ts';
import { openSnapshot } from '../../support/projects.ts';

const shown = ({ documents, problems }) =>
  JSON.stringify([documents?.filter((document) => !isNull(document)), problems], (key, value) =>
    key === 'file' ? undefined : value,
  );

/** Whether the quick reader took the text. If it did, the full parser must give the same nodes at the same places. */
function expectAgreement(text) {
  const file = { path: 'a.yaml', text };
  const quick = parseCommon(file);
  if (quick !== undefined) expect(shown(quick), text).toBe(shown(parseStrict(file, text)));
  const data = parseCommonData(file);
  if (data !== undefined) expect(data, text).toEqual(quick.documents.map(toJson));
  return quick !== undefined;
}

const SAMPLE = `# head
---
a: one two  # note
b: &x "q \\"r\\""
c: 'it''s'
d:
- e: [1, "two", $(three),]
  f: {}
-   g: *x
    <<: &m
      y: 0x1F
-
- -1
h: |
  line

   more # text

i: >-
    folded
    text
  # comment
j:
  long plain
  - text

  goes on
k: &l
  - a:b
---
l: |-
 é
`;

test('reads the common forms', () => {
  expect(expectAgreement(SAMPLE)).toBe(true);
});

test('reads plain data too, unless an alias, a repeated key or a special one needs the full reader', () => {
  const dataOf = (text) => parseCommonData({ path: 'a.yaml', text });
  expect(dataOf('a:\n- b: 1\n  on: "no"\n- []\nc:\n---\nd: yes\n')).toEqual([
    { a: [{ b: 1, true: 'no' }, []], c: null },
    { d: true },
  ]);
  expect([SAMPLE, 'a: 1\na: 2\n', '__proto__:\n  a: 1\n'].map(dataOf)).toEqual([undefined, undefined, undefined]);
});

test('agrees with the full parser on whatever mangled text it takes', () => {
  const piece = fc.constantFrom(
    '',
    ' ',
    '  ',
    '\n',
    '\n\n',
    '\n  ',
    '- ',
    '-',
    ':',
    ': ',
    '#',
    ' #',
    '"',
    "'",
    '\\',
    '|',
    '>',
    '|\n',
    '[',
    ']',
    ',',
    '{',
    '&z ',
    '*x',
    '---',
    '\n---\n',
    '...',
    '?',
    'k: ',
    'x',
    '%',
    '!',
  );
  const edit = fc.tuple(fc.noBias(fc.nat(SAMPLE.length)), fc.nat(3), piece);
  let taken = 0;
  const numRuns = Number(process.env.PLUMBLINE_PROPERTY_RUNS ?? 60) * 100;
  fc.assert(
    fc.property(fc.array(edit, { minLength: 1, maxLength: 3 }), (edits) => {
      taken += Number(
        expectAgreement(edits.reduce((text, [at, cut, put]) => text.slice(0, at) + put + text.slice(at + cut), SAMPLE)),
      );
    }),
    { seed: 9, numRuns },
  );
  expect(taken).toBeGreaterThan(numRuns / 20);
});

test('agrees on the cases', () => {
  const cases = [...readCases('admission'), ...readCases('scheduling-named')];
  expect(cases.filter(({ yaml }) => expectAgreement(yaml)).length).toBeGreaterThan(cases.length * 0.9);
});

test.skipIf(!hasCorpus)('agrees on the corpus, and takes most of it', async () => {
  const { files } = await openSnapshot(['.'], { cwd: CORPUS });
  expect(files.filter(({ text }) => expectAgreement(text)).length).toBeGreaterThan(files.length * 0.8);
});
