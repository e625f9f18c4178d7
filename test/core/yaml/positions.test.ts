import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Document, Scalar } from 'yaml';
import { locationOf, textOf } from '../../../src/core/text/span.ts';
import { scalarsIn } from '../../../src/core/yaml/nodes.ts';
import { parseYaml } from '../../../src/core/yaml/parse-yaml.ts';
import { spanWithin } from '../../../src/core/yaml/scalar-span.ts';

const REFERENCE = '$(params.p)';
const pieces = fc.array(
  fc.constantFrom(
    REFERENCE,
    REFERENCE,
    'word',
    ' ',
    ' ',
    '  ',
    '\n',
    '\n\n',
    '\t',
    '"',
    "'",
    '\\',
    '#',
    ': ',
    'é',
    '😀',
    '\u0007',
    '\u00a0',
  ),
  { minLength: 1, maxLength: 30, size: 'max' },
);
const style = fc.constantFrom('PLAIN', 'QUOTE_SINGLE', 'QUOTE_DOUBLE', 'BLOCK_LITERAL', 'BLOCK_FOLDED');
// Each lead takes the text another way: straight, through a repair, around a template, or to the second parser.
const lead = fc.constantFrom('', 'x: [\n]\n', 'x: {{ t }}\n', 'x:\n- &m {b:\tc}\n- *m\n');
const offsetsIn = (text) => [...text.matchAll(/\$\(params\.p\)/g)].map(({ index }) => index);

test('a reference is placed exactly, in every style of scalar', () => {
  const property = fc.property(pieces, style, lead, fc.constantFrom('\n', '\r\n'), (parts, type, before, lineBreak) => {
    const written = new Document({ steps: [{ script: Object.assign(new Scalar(`a${parts.join('')}`), { type }) }] });
    const text = (before + written.toString({ lineWidth: 40, doubleQuotedMinMultiLineLength: 20 })).replaceAll(
      '\n',
      lineBreak,
    );
    const scalar = scalarsIn(parseYaml({ path: 'f', text }).documents[0]).at(-1);
    const spans = offsetsIn(scalar.text).map((at) => spanWithin(scalar, at, at + REFERENCE.length));
    // The writer may fold a quoted line in the middle of a reference.
    fc.pre(offsetsIn(text).length === parts.filter((part) => part === REFERENCE).length);
    expect(spans.map(({ start }) => start)).toEqual(offsetsIn(text));
    expect(spans.map(textOf)).toEqual(spans.map(() => REFERENCE));
  });
  fc.assert(property, { seed: 5, numRuns: 600 });
});

test('lines and columns count from 1, and the end is one past', () => {
  const [scalar] = scalarsIn(parseYaml({ path: 'f', text: '# note\r\na: |\r\n  one\r\n  two\r\n' }).documents[0]);
  expect(locationOf(spanWithin(scalar, 4, 7))).toEqual({ file: 'f', line: 4, column: 3, endLine: 4, endColumn: 6 });
});
