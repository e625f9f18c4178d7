import { describe, expect, test } from 'vitest';
import { admissionFindings, beta, passing, pipeline, uses, verdicts } from './documents.ts';

const PARAMS = 'params: [{name: s}, {name: arr, type: array}, {name: obj, properties: {k: {}}}]';
const second = (fields, first = '') => pipeline(`${PARAMS}, tasks: [${uses('a', first)}, ${uses('b', fields)}]`);
const final = (fields) => pipeline(`tasks: [${uses('a')}], finally: [${uses('f')}, ${uses('g', fields)}]`);
const only = (fields) => pipeline(`${PARAMS}, tasks: [{name: a, ${fields}}]`);
const result = (value) =>
  pipeline(`tasks: [${uses('a')}], finally: [${uses('f')}], results: [{name: r, value: ${JSON.stringify(value)}}]`);
const axis = (name, length) => `{name: ${name}, value: [${Array.from({ length }, (_, index) => `v${index}`).join()}]}`;
const MATRIX = `matrix: {params: [${axis('m', 2)}]}`;
const CHILD = `pipelineSpec: {tasks: [${uses('c')}]}`;

describe('admits', () => {
  test.each([
    ['only a description', pipeline('description: a')],
    ['whole values', second('params: [{name: x, value: "$(params.arr[*])"}, {name: z, value: "$(params.obj[*])"}]')],
    [
      'an array spread in a guard',
      second('when: [{input: $(params.obj.k), operator: in, values: ["$(params.arr[*])"]}]'),
    ],
    ['any param name', pipeline(`params: [{name: 1st}], tasks: [${uses('a')}]`)],
    [
      'an object without keys, where no Task is embedded',
      pipeline(`params: [{name: o, type: object}], tasks: [${uses('a', passing('$(params.o)'))}]`),
    ],
    ["the Pipeline's params in a step", only('taskSpec: {steps: [{image: $(params.s)}]}')],
    ['a custom task', only('taskRef: {apiVersion: example.com/v1, kind: Wait}')],
    ['an embedded custom task', only('taskSpec: {apiVersion: example.com/v1, kind: Wait, spec: {any: 1}}')],
    ['an apiVersion, with the kind left to its default', only('taskRef: {apiVersion: tekton.dev/v1, name: t}')],
    ['a URL for a resolver', only('taskRef: {resolver: git, name: "https://example.com/t"}')],
    ['propagation into a child', only(`pipelineSpec: {tasks: [${uses('c', passing('$(params.other)'))}]}`)],
    ['an unchecked v1beta1 child', beta(only('pipelineSpec: {}'))],
    ['a v1beta1 step that names no task', beta(only('taskSpec: {steps: [{image: $(tasks.gone.results.r)}]}'))],
    ['256 combinations', second(`matrix: {params: [${axis('x', 16)}, ${axis('z', 16)}]}`)],
    ["a matrix's results, whole", second(passing('$(tasks.a.results.r[*])'), MATRIX)],
    ['statuses in finally', final(passing('$(tasks.status) $(tasks.a.status) $(tasks.a.reason)'))],
    ['a status beside a result', second(passing('$(tasks.a.status) $(tasks.a.results.r)'))],
    ['a wrong context variable before the last task', second('', passing('$(context.pipeline.id)'))],
    ['results of both sections', result('$(tasks.a.results.r)-$(finally.f.results.r.k)')],
    [
      'proposed fields',
      second('whenSkipped: x, continueAfterSkip: true, results: 1, when: [{operator: NotIn, values: [a]}]'),
    ],
    ['a chain', second(passing('$(tasks.a.results.r || params.s || "x")'), MATRIX)],
    ['a chain in CEL', second(`when: [{cel: "'$(tasks.a.results.r || 'x')' == 'x'"}]`)],
    ['a chain in a result', result('$(tasks.a.results.r || "a.b.c$")')],
    ['a malformed chain', result('$(tasks.a.results.r || )')],
  ])('%s', (_, text) => expect(verdicts(text)).toEqual([]));
});

describe('rejects', () => {
  test.each([
    [pipeline('tasks: []'), 'missing-field spec'],
    [pipeline(`finally: [${uses('f', passing('$(tasks.a.status)'))}]`), 'missing-field finally'],
    [pipeline(`tasks: [${uses('a')}], finally: [${uses('a')}]`), 'duplicate a'],
    [second(passing('$(params.arr)')), 'misused-reference $(params.arr)'],
    [second(passing(['$(params.obj[*])'])), 'misused-reference $(params.obj[*])'],
    [second(passing('$(param.s)')), 'unknown-reference $(param.s)'],
    [second(passing('$(context.pipeline.id)')), 'unknown-reference $(context.pipeline.id)'],
    [second(passing('$(tasks.gone.results.r)')), 'unknown-reference $(tasks.gone.results.r)'],
    [second(passing('$(tasks.a.results.r || tasks.gone.results.r)')), 'unknown-reference tasks.gone.results.r'],
    [second(passing('$(tasks.a.results.r || params.gone)')), 'unknown-reference params.gone'],
    [second(passing('$(tasks.a.results.r || tasks.b.results.r)')), 'cycle tasks.b.results.r'],
    [second('runAfter: [a]', 'runAfter: [b]'), 'cycle b'],
    [second('when: [{input: "$(params.arr[*])", operator: in, values: [a]}]'), 'misused-reference $(params.arr[*])'],
    [second('when: [{}]'), 'missing-field {}'],
    [second('when: [{cel: "true", input: a}]'), 'conflict input'],
    [second('when: [{cel: "a == 1"}]'), 'invalid-cel "a == 1"'],
    [second('workspaces: [{name: w}]'), 'unknown-reference w'],
    [second(`${MATRIX}, params: [{name: m, value: a}]`), 'duplicate m'],
    [second('matrix: {include: [{params: [{name: m, value: $(params.gone)}]}]}'), 'unknown-reference $(params.gone)'],
    [
      second(`matrix: {params: [${axis('x', 16)}, ${axis('z', 16)}], include: [{params: [{name: x, value: new}]}]}`),
      'invalid-value matrix',
    ],
    [second(passing('$(tasks.a.results.r[0])'), MATRIX), 'misused-reference $(tasks.a.results.r[0])'],
    [
      pipeline(
        `tasks: [{name: a, ${MATRIX}, taskSpec: {results: [{name: r, type: array}], steps: [{image: a}]}}, ${uses('b', passing('$(tasks.a.results.r[*])'))}]`,
      ),
      'misused-reference $(tasks.a.results.r[*])',
    ],
    [
      pipeline(`tasks: [{name: a, ${CHILD}}, ${uses('b', passing('$(tasks.a.results.r)'))}]`),
      'misused-reference $(tasks.a.results.r)',
    ],
    [only(`taskRef: {name: t}, ${CHILD}`), 'conflict pipelineSpec'],
    [only(`pipelineSpec: {params: [{name: untyped}], tasks: [${uses('c')}]}`), 'missing-field untyped'],
    [only('taskSpec: {kind: Task, steps: [{image: a}]}'), 'conflict kind'],
    [only('taskSpec: {apiVersion: example.com/v1}'), 'missing-field taskSpec'],
    [only('taskRef: {apiVersion: v1, kind: Wait}'), 'invalid-value v1'],
    [only('taskSpec: {steps: [{image: $(tasks.gone.results.r)}]}'), 'unknown-reference $(tasks.gone.results.r)'],
    [only(`${passing('a')}, taskSpec: {steps: [{image: $(params.p)}]}`), 'unknown-reference $(params.p)'],
    [final('runAfter: [a]'), 'conflict runAfter'],
    [final(passing('$(tasks.f.results.r)')), 'misused-reference $(tasks.f.results.r)'],
    [final(passing('$(tasks.gone.reason)')), 'unknown-reference $(tasks.gone.reason)'],
    [result('fixed'), 'invalid-value "fixed"'],
    [result('$(tasks.a.results.r).tar.gz'), 'invalid-value "$(tasks.a.results.r).tar.gz"'],
    [result(['$(tasks.a.results.r.k.z)']), 'misused-reference $(tasks.a.results.r.k.z)'],
    [result('$(tasks.f.results.r)'), 'misused-reference $(tasks.f.results.r)'],
  ])('%s', (text, verdict) => expect(verdicts(text)).toEqual([verdict]));
});

test('separate cycles are separate findings, and a long one does not overflow the stack', () => {
  const ring = Array.from({ length: 1500 }, (_, index) => uses(`t${index}`, `runAfter: [t${(index + 1) % 1500}]`));
  const findings = admissionFindings(pipeline(`tasks: [${ring.join()}, ${uses('z', 'runAfter: [t0, z]')}]`));
  expect(findings.map(({ rule, task }) => `${rule} ${task}`)).toEqual(['admission/cycle t0', 'admission/cycle z']);
});
