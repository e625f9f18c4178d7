import fc from 'fast-check';
import { expect, test } from 'vitest';
import { parseReferences } from '../../../../src/core/tekton/parse-references.ts';

const SETTINGS = { seed: 48, numRuns: 2000 };
const PIECES = [
  '$(',
  ')',
  'tasks.a.results.x',
  'params.p',
  ' || ',
  '|',
  '"',
  "'",
  '[',
  ']',
  '{',
  '}',
  '=',
  ',',
  ' ',
  '\\',
  '[*]',
  '\n',
  'word',
];

test('never throws, and finds references only where they stand', () => {
  const mangled = fc.array(
    fc.oneof(
      { arbitrary: fc.constantFrom(...PIECES), weight: 9 },
      { arbitrary: fc.string({ unit: 'binary' }), weight: 1 },
    ),
    { maxLength: 14 },
  );
  fc.assert(
    fc.property(fc.constantFrom('', '$(tasks.a.results.x || '), mangled, (lead, pieces) => {
      const text = lead + pieces.join('');
      const { references, malformed } = parseReferences(text);
      let reached = 0;
      for (const { start, end, text: own } of references) {
        expect([text.slice(start, end), start >= reached, /^\$\([^]*\)$/.test(own)]).toEqual([own, true, true]);
        reached = end;
      }
      for (const { start, offset } of malformed) expect(start < offset && offset <= text.length).toBe(true);
    }),
    SETTINGS,
  );
});

test('leaves shell text alone', () => {
  const word = fc.constantFrom(
    'cat',
    'f',
    'true',
    'tasks',
    './tasks.sh',
    'params',
    'tasks.py',
    '"$x"',
    "'a b'",
    '-n',
    '2>/dev/null',
    'echo',
  );
  const command = fc.array(word, { minLength: 1, maxLength: 3 }).map((words) => words.join(' '));
  fc.assert(
    fc.property(command, fc.constantFrom(' || ', '||', ' | '), command, (first, operator, second) => {
      expect(parseReferences(`x=$(${first}${operator}${second})`)).toEqual({ references: [], malformed: [] });
    }),
    SETTINGS,
  );
});

test('finds a reference inside shell text', () => {
  expect(parseReferences('$(cat $(tasks.a.results.x || f) || true)').references.map(({ text }) => text)).toEqual([
    '$(tasks.a.results.x || f)',
  ]);
});

test.each([
  ['"a \\"b\\"\\n"', 'a "b"\n'],
  ["'a \\n'", 'a \\n'],
  ['registry/app:1.0', 'registry/app:1.0'],
  ['"tasks.b"', 'tasks.b'],
  ['[]', []],
  ['[a, "b, c",]', ['a', 'b, c']],
  ['{url="a", __proto__=b}', JSON.parse('{"url": "a", "__proto__": "b"}')],
])('reads the default %s', (written, value) => {
  expect(parseReferences(`$(tasks.a.results.x||${written})`).references[0].fallbacks[0].source.value).toEqual(value);
});

test.each([
  ['|| )', ')', 'expected a default'],
  ['| "y")', '| "y")', 'not "|"'],
  ['|| "y)', '"y)', 'never closed'],
  ['|| y', '', 'is missing'],
  ['|| y || z)', '|| z)', 'nothing can follow'],
  ['|| $(params.p))', '$(params.p))', 'without "$("'],
  ['|| tasks.b.status)', 'tasks.b.status)', 'neither a result nor a param'],
  ['|| {a: "b"})', '"b"})', 'expected "="'],
  ['|| [a b])', 'b])', 'expected ","'],
])('points at the problem in %s', (chain, rest, message) => {
  const text = `$(tasks.a.results.x ${chain}`;
  const [problem] = parseReferences(text).malformed;
  expect([text.slice(problem.offset), problem.message]).toEqual([rest, expect.stringContaining(message)]);
});
