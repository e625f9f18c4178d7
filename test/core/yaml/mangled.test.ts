import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { readCases } from '../../support/cases.ts';
import { folderWith, plumbline } from '../../support/cli.ts';

const texts = ['scheduling-named', 'faults', 'admission', 'proposals']
  .flatMap((file) => readCases(file).slice(0, 120))
  .map(({ yaml }) => yaml);
const PUNCTUATION = [
  '\n',
  '  ',
  '\t',
  '\r',
  '\0',
  '“',
  '\ud800',
  ': ',
  '- ',
  '? ',
  ',',
  '[',
  ']',
  '{',
  '}',
  '"',
  "'",
  '\\',
  '#',
  '|',
  '\n---\n',
  '&a ',
  '*a',
  '<<: ',
  '!!binary ',
  '{{',
  '}}',
  '{% if %}',
  '$(',
  ')',
  '[*]',
  '[9]',
  '.',
  ' || ',
];
const VALUES = [
  '',
  'null',
  '[]',
  '{}',
  '[[a]]',
  '[{}]',
  '{a: [b]}',
  '[null]',
  '-1',
  '1e99',
  'yes',
  '""',
  '__proto__',
  'constructor',
  '{{ x }}',
  '$(params.x[*])',
  '$(tasks.a.results.b)',
  '"\\UFFFFFFFF"',
];

const lineEdit = (edit) => (text, at) => {
  const lines = text.split('\n');
  return lines.toSpliced(at % lines.length, 1, ...edit(lines[at % lines.length])).join('\n');
};
const splice = (length, inserted) => (text, at) =>
  text.slice(0, at % (text.length + 1)) + inserted + text.slice((at % (text.length + 1)) + length);
/** Keeps the text YAML, so that the slip gets past the parser. */
const replaceValue = (value) => (text, at) => {
  const values = [...text.matchAll(/(?<=: )(?:\[[^[\]\n]*\]|\{[^{}\n]*\}|"[^"\n]*"|[\w$][^,\]}\n]*)/g)];
  const chosen = values[at % values.length];
  return chosen ? splice(chosen[0].length, value)(text, chosen.index) : text;
};

const mangle = fc.oneof(
  fc.constantFrom(...PUNCTUATION).map((piece) => splice(0, piece)),
  fc.constantFrom(1, 5, 40, 1e6).map((length) => splice(length, '')),
  fc
    .constantFrom(
      () => [],
      (line) => [line, line],
      (line) => [line.slice(2)],
      (line) => [`  ${line}`],
    )
    .map(lineEdit),
  { arbitrary: fc.constantFrom(...VALUES).map(replaceValue), weight: 4 },
);
const mangled = fc
  .tuple(fc.constantFrom(...texts), fc.array(fc.tuple(mangle, fc.noBias(fc.nat())), { minLength: 1, maxLength: 3 }))
  .map(([text, edits]) => edits.reduce((edited, [edit, at]) => edit(edited, at), text));

test('no mangled document makes check or simulate crash', async () => {
  const cwd = folderWith();
  const statuses = new Set();
  const property = fc.asyncProperty(mangled, fc.constantFrom('text', 'json'), async (text, format) => {
    writeFileSync(join(cwd, 'f.yaml'), text);
    const results = await Promise.all(
      ['check', 'simulate'].map((command) => plumbline([command, 'f.yaml', '--format', format], cwd)),
    );
    for (const { status, err } of results) {
      expect(status, `${err}\n${text}`).not.toBe(3);
      statuses.add(status);
    }
  });
  await fc.assert(property, { seed: 5, numRuns: 600, endOnFailure: true });
  expect(statuses).toEqual(new Set([0, 1, 2]));
});
