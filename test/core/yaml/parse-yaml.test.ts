import { describe, expect, test } from 'vitest';
import { describePlace, textOf } from '../../../src/core/text/span.ts';
import { scalarsIn, toJson } from '../../../src/core/yaml/nodes.ts';
import { parseYaml } from '../../../src/core/yaml/parse-yaml.ts';

const parse = (text) => parseYaml({ path: 'f', text });
const problemsIn = (text) =>
  parse(text).problems.map(({ kind, message, place }) => `${describePlace(place)} ${kind}: ${message}`);

function valuesOf(text) {
  expect(problemsIn(text)).toEqual([]);
  return parse(text).documents.map(toJson);
}

test('scalars are read as Kubernetes reads them', () => {
  expect(valuesOf('[y, N, yes, No, on, OFF, True, "yes", !!str on, yEs]')).toEqual([
    [true, false, true, false, true, false, true, 'yes', 'on', 'yEs'],
  ]);
  expect(valuesOf('[0o17, 017, 0x1f, 0b11, 1e3, 08, 1_000, -.5, ~, null]')).toEqual([
    [15, 15, 31, 3, 1000, 8, 1000, -0.5, null, null],
  ]);
  expect(valuesOf('[1:30, 2024-01-01, ., e5, 1.2.3, =]')).toEqual([['1:30', '2024-01-01', '.', 'e5', '1.2.3', '=']]);
});

test('empty documents are passed over', () => {
  expect(valuesOf('---\n# none\n---\na: 1\n...\n--- # next\nb: 2\n---\n')).toEqual([{ a: 1 }, { b: 2 }]);
});

describe('anchors', () => {
  test('a key overrides an earlier merge, and a merge an earlier key', () => {
    expect(
      valuesOf('- &a {x: 1, z: 1}\n- &b {x: 2}\n- {<<: *a, x: 3}\n- {x: 3, <<: *a}\n- {<<: [*b, *a]}')[0].slice(2),
    ).toEqual([
      { x: 3, z: 1 },
      { x: 1, z: 1 },
      { x: 2, z: 1 },
    ]);
  });

  test.each([
    ['a: &x 1\n---\nb: *x', 'f:3:4 syntax: the alias *x has no anchor'],
    ['a: &x [*x]', 'f:1:8 syntax: the alias *x has no anchor'],
    ['<<: 1', 'f:1:1 syntax: "<<" merges a map or a list of maps'],
  ])('%j is refused', (text, problem) => {
    expect(problemsIn(text)).toEqual([problem]);
  });
});

test.each([2, 40])('of duplicates among %i keys the last counts', (count) => {
  const text = `${Array.from({ length: count }, (_, index) => `k${index}: old\n`).join('')}k0: new`;
  expect(toJson(parse(text).documents[0]).k0).toBe('new');
  expect(problemsIn(text)).toEqual([
    `f:${count + 1}:1 duplicate-key: "k0" is given twice, and only the last one counts`,
  ]);
});

describe('what Kubernetes takes though the standard does not', () => {
  test.each([
    ['a:\n  b: [\n    x\n  ]\n  c: last', { a: { b: ['x'], c: 'last' } }],
    ['a:\n  b: [ # it\'s\n"x", # "one"\nz\n]\n  c: last', { a: { b: ['x', 'z'], c: 'last' } }],
    ['a:\n  b: "one\ntwo\n\nthree"\n  c: last', { a: { b: 'one two\nthree', c: 'last' } }],
    ['a: [\n]\nb: |\n  }\n  f() {\n  "x",\n  }\nc: last', { a: [], b: '}\nf() {\n"x",\n}\n', c: 'last' }],
    ['a: [\r\n"x"\r\n]\r\nc: last', { a: ['x'], c: 'last' }],
    ['a: "x"# note\nc: last', { a: 'x', c: 'last' }],
    ['a: "it\\\'s \\\\\'"\nc: last', { a: "it's \\'", c: 'last' }],
    ['a:\n|\n  x\nc: last', { a: 'x\n', c: 'last' }],
    ['a:\n- &m {b:\tx}\n- *m\nc: last', { a: [{ b: 'x' }, { b: 'x' }], c: 'last' }],
  ])('%j', (text, value) => {
    expect(valuesOf(text)).toEqual([value]);
    expect(textOf(scalarsIn(parse(text).documents[0]).at(-1))).toBe('last');
  });

  test('thousands of closing brackets at the indent of their keys', () => {
    expect(valuesOf(`- a: [\n    ${'x'.repeat(400)}\n  ]\n`.repeat(3000))[0]).toHaveLength(3000);
  });

  test('JSON objects one after another, indented with tabs', () => {
    const text = '{\n\t"a":"\\/\\ud83d\\ude00"\n}\n{"b":[1]}\n';
    expect(valuesOf(text)).toEqual([{ a: '/😀' }, { b: [1] }]);
    expect(describePlace(parse(text).documents[1])).toBe('f:4:1');
  });
});

test.each([
  ['a:\n\tb: 1', 'f:2:1 syntax: this line is indented with a tab'],
  ['a:\n  b: 1\n  \tc: 1', 'f:3:3 syntax: this line is indented with a tab'],
  ['a: “b: c”', 'f:1:4 syntax: this is a curly quote'],
  ['a: 1\nb:\u00a02\nc: 3', 'f:2:3 syntax: this is a no-break space'],
  ['a: 1\n<<<<<<< HEAD\nb: 1\n=======\nb: 2\n>>>>>>> topic', 'f:2:1 syntax: a merge conflict'],
  ['```yaml\na: 1\n```', 'f:1:1 syntax: this is a Markdown code fence'],
  ['// note\n{"a": 1}', 'f:1:1 syntax: neither YAML nor JSON'],
  ['a: "\uFFFD\\\uFFFD"', 'f:1:5 syntax: this file is not UTF-8'],
  ['a: "open\nb: 1', 'syntax: not valid YAML: missing closing'],
])('the cause is named in %j', (text, problem) => {
  expect(problemsIn(text)).toEqual([expect.stringContaining(problem)]);
});

describe('templates', () => {
  const script = 's: |\n  {{ range .items }}\n  {{ .Values.x }}\n';

  test('{{ }} values are kept as text', () => {
    expect(valuesOf('a: {{ x }}\nb: {{ y | default("k: v") }}-z\nc: "{{ f("q") }}"\nd: [{{ w }}]')).toEqual([
      { a: '{{ x }}', b: '{{ y | default("k: v") }}-z', c: '{{ f("q") }}', d: ['{{ w }}'] },
    ]);
  });

  test("another tool's template in a script does not keep a file from being checked", () => {
    expect(valuesOf(`a: {{ revision }}\n${script}`)[0].a).toBe('{{ revision }}');
    expect(problemsIn('s: |\n  {{ range .items }}\na: b: c')).toEqual([expect.stringContaining('f:3:4 syntax')]);
  });

  test.each([
    ['a: {{ .Values.x }}', 'Helm'],
    ['a: 1\n{{- if .x }}\nb: 2\n{{- end }}', 'Helm'],
    ['a:\n  b: 1\n  {{- toYaml . | nindent 2 }}\n', 'Helm'],
    ['a: 1\n{% if x %}\nb: 2\n{% endif %}', 'Jinja'],
    ['{# note #}\na: 1', 'Jinja'],
    ['a: 1\n{{ more | to_yaml }}\nb: 2', 'Jinja'],
  ])('%j is passed over', (text, language) => {
    expect(problemsIn(text)).toEqual([expect.stringContaining(`template: ${language} templates`)]);
  });
});
