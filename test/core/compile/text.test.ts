import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, test } from 'vitest';
import { parse } from 'yaml';
import { Draft } from '../../../src/core/compile/yaml/draft.ts';
import { render } from '../../../src/core/compile/yaml/render.ts';
import { toJson } from '../../../src/core/yaml/nodes.ts';
import { parseYaml } from '../../../src/core/yaml/parse-yaml.ts';
import { CORPUS, hasCorpus } from '../../support/cases.ts';
import { compiled, expectStock } from './same-run.ts';

const documentsOf = (text) => parseYaml({ path: 'a.yaml', text }).documents;
const dataOf = (text) => documentsOf(text).map(toJson);

function edited(text, change) {
  const file = { path: 'a.yaml', text };
  const documents = parseYaml(file).documents.map((document) => Draft.of(document));
  change(documents[0]);
  return render(file, documents);
}

test.for([
  [
    'a scalar keeps its quotes',
    `a: 'x' # c\nb: "x"\n`,
    (root) => root.items.forEach((each) => (each.text = "it's")),
    `a: 'it''s' # c\nb: "it's"\n`,
  ],
  ['a word that Kubernetes reads as a boolean is quoted', 'a: x\n', (root) => (root.get('a').text = 'no'), 'a: "no"\n'],
  [
    'a scalar in a flow map',
    'a: {b: x,  c: 1}\n',
    (root) => (root.get('a').get('b').text = '$(a[*])'),
    'a: {b: "$(a[*])",  c: 1}\n',
  ],
  [
    'the key on the line of a dash is removed',
    'l:\n- a: 1\n  b: 2\n',
    (root) => root.list('l')[0].remove('a'),
    'l:\n- \n  b: 2\n',
  ],
  ['a removed key leaves its comment', 'a: 1\nb: 2 # why\n', (root) => root.remove('b'), 'a: 1\n# why\n'],
  [
    'a removed list leaves its comments',
    'a: 1\nl: # one\n  - b: 2 # two\n  - c: 3 # three\nz: 1\n',
    (root) => root.remove('l'),
    'a: 1\n# one\n# two # three\nz: 1\n',
  ],
  ['the last key is removed', 'm:\n  a: 1\n', (root) => root.get('m').remove('a'), 'm: {}\n'],
  [
    'an item goes above the comment of the first',
    'l:\n  # one\n  - a: 1\n',
    (root) => root.get('l').add({ b: 'x' }, 'first'),
    'l:\n  - b: x\n  # one\n  - a: 1\n',
  ],
  [
    'a key goes after a script',
    's: |\n  x\n\nz: 1\n',
    (root) => root.set('t', 'u', ['z']),
    's: |\n  x\nt: u\n\nz: 1\n',
  ],
  [
    'an empty value becomes a list',
    'a: 1\nl:\nz: 1\n',
    (root) => root.open('l', 'list').add('x'),
    'a: 1\nl: [x]\nz: 1\n',
  ],
  ['a flow list grows', 'l: [a, b] # c\n', (root) => root.get('l').add('c'), 'l: [a, b, c] # c\n'],
  [
    'a flow list keeps its comments',
    'l: [\n  {a: 1}, # one\n  {b: 2}]\n',
    (root) => root.get('l').add('c'),
    'l:\n  - {a: 1}\n  # one\n  - {b: 2}\n  - c\n',
  ],
  [
    'line ends',
    'a: 1\r\nb: 2\r\n',
    (root) => root.set('b', { c: 'x\ny\n' }),
    'a: 1\r\nb:\r\n  c: |\r\n    x\r\n    y\r\n',
  ],
  ['a script at the very end', 'a: 1', (root) => root.set('s', 'x\n'), 'a: 1\ns: |\n  x\n'],
  [
    'an alias that is left alone stays',
    'a: &x {k: v}\nb: *x\n',
    (root) => root.set('c', 'd'),
    'a: &x {k: v}\nb: *x\nc: d\n',
  ],
  [
    'a change to an alias spares its anchor',
    'a: &x {k: v}\nm:\n  b: *x\n',
    (root) => root.get('m').get('b').set('k', 'w'),
    'a: &x {k: v}\nm:\n  b:\n    k: w\n',
  ],
  [
    'a change to an anchor spares its aliases',
    'a: &x\n  k: v\nm:\n  <<: *x\n',
    (root) => root.get('a').set('k', 'w'),
    'a: &x\n  k: w\nm:\n  k: v\n',
  ],
])('editing: %s', ([, text, change, expected]) => {
  expect(edited(text, change)).toBe(expected);
});

const SOURCE = `# Licence.
apiVersion: tekton.dev/v1
kind: Pipeline
metadata: { name: demo }
spec:
    params: [{ name: mode, default: 'on' }]
    tasks:
    # The slow part.
    -   name: build   # aligned
        when:
        -   { input: $(params.mode), operator: in, values: ['on'] }
        whenSkipped: skipBranch
        taskSpec: &work
            results:
            -   name: image
            steps:
            -   image: busybox
                script: >
                    echo
                    folded

    -   name: test
        runAfter: [build]
        taskSpec: { steps: [{ image: busybox, command: ['true'] }] }

    -   name: deploy
        params:
        -   name: image
            value: "$(tasks.build.results.image || 'latest')"   # the last one
        taskSpec: { steps: [{ image: busybox, command: ['true'] }] }
`;

test('comments, order and formatting survive, and each added part names its line', async () => {
  await expect(expectStock(SOURCE)).toMatchFileSnapshot('fixtures/formatted.compiled.txt');
});

test.for([
  ['CRLF', SOURCE.replaceAll('\n', '\r\n')],
  ['JSON', JSON.stringify(parse(SOURCE), undefined, 2)],
  ['one line of JSON after a marker', `--- ${JSON.stringify(parse(SOURCE))}`],
  ['no last line break', SOURCE.trimEnd()],
])('the same pipeline comes out of %s', ([name, text]) => {
  const output = expectStock(text);
  expect(dataOf(output)).toEqual(dataOf(compiled(SOURCE)));
  expect(/[^\r]\n/.test(output)).toBe(name !== 'CRLF');
});

test('a Task that shares its spec with a changed one is as it was', () => {
  const text = `${SOURCE}    -   name: other\n        taskSpec: *work\n    -   <<: { taskSpec: *work }\n        name: merged\n`;
  const [before, after] = [text, expectStock(text)].map((each) => dataOf(each)[0].spec.tasks.slice(3));
  expect(after).toEqual(before);
});

test('runs inside a List or a TriggerTemplate are compiled', () => {
  const { spec } = parse(SOURCE);
  const run = {
    apiVersion: 'tekton.dev/v1',
    kind: 'PipelineRun',
    metadata: { name: 'r' },
    spec: { pipelineSpec: spec },
  };
  const template = {
    apiVersion: 'triggers.tekton.dev/v1beta1',
    kind: 'TriggerTemplate',
    spec: { resourcetemplates: [run] },
  };
  const [list] = dataOf(expectStock(JSON.stringify({ apiVersion: 'v1', kind: 'List', items: [template] })));
  expect(list.items[0].spec.resourcetemplates[0].spec.pipelineSpec).toEqual(dataOf(compiled(SOURCE))[0].spec);
});

test.skipIf(!hasCorpus)('real files take an edit in every map, and keep their comments', () => {
  const paths = readdirSync(CORPUS, { recursive: true }).filter((path) => path.endsWith('.yaml'));
  const texts = paths.filter((_, index) => index % 8 === 0).map((path) => readFileSync(join(CORPUS, path), 'utf8'));
  const mark = (draft) => {
    draft.items.forEach(mark);
    if (draft.kind === 'map') draft.set('marked', { by: 'a\ntest\n' });
  };
  const readable = texts.filter((text) => documentsOf(text).length > 0);
  expect(readable.length).toBeGreaterThan(20);
  for (const text of readable) {
    const lines = new Set(
      edited(text, mark)
        .split('\n')
        .map((line) => line.trim()),
    );
    expect(text.split('\n').filter((line) => /^\s*#/.test(line) && !lines.has(line.trim()))).toEqual([]);
  }
});
