import { describe, expect, test } from 'vitest';
import { beta, documentOf, step, stepAction, task, verdicts } from './documents.ts';

const PARAMS = 'params: [{name: s}, {name: a.b}, {name: arr, type: array}, {name: obj, properties: {k: {}}}]';
const using = (fields) => task(PARAMS, fields);
const steps = (list, rest = '') => documentOf('Task', `steps: [${list}], ${rest}`);

describe('admits', () => {
  test.each([
    [
      'each way to use a param',
      using(
        `args: ["$(params.arr[*])", "x$(params.arr[0])", $(params.obj.k), '$(params["a.b"])'], onError: $(params.s)`,
      ),
    ],
    ['shell commands', step('script: echo $(date) $(params) $(results)')],
    ['unchecked fields', task('sidecars: [{image: $(params.gone)}]', 'args: [$(results.gone.path)]')],
    ['an image from the template', steps('{script: a}', 'stepTemplate: {image: a}')],
    [
      'an overridden variable of the template',
      task('stepTemplate: {env: [{name: A, value: $(params.gone)}]}', 'env: [{name: A}]'),
    ],
    ['a template beside a ref', steps('{ref: {name: a}}', 'stepTemplate: {env: [{name: A}]}')],
    ['steps without names', steps('{image: a}, {image: a}')],
    ['a mount at /tekton/home', step('volumeMounts: [{name: a, mountPath: /tekton/home/x}]')],
    ["a step's result in args", step('args: [$(steps.a.results.b)]')],
    ["a step's result as the Task's", task('results: [{name: r, value: $(steps.a.results.b)}]')],
    ['an empty default beside an enum', task('params: [{name: a, enum: [x], default: ""}]')],
    ['an empty list as a default', task('params: [{name: a, type: array, default: []}]')],
    ['a v1beta1 sidecar without an image', beta(task('sidecars: [{name: a}]'))],
    ['proposed defaults', task('results: [{name: r, default: a}, {name: o, properties: {k: {optional: true}}}]')],
    [
      'a StepAction',
      stepAction(
        'params: [{name: v}], results: [{name: r, properties: {k: {}}}], script: a $(step.results.r.path), volumeMounts: [{name: $(params.v)}]',
      ),
    ],
  ])('%s', (_, text) => expect(verdicts(text)).toEqual([]));
});

describe('rejects', () => {
  test.each([
    [using('script: a $(params.a.b)'), 'unknown-reference $(params.a.b)'],
    [using('script: a $(params.obj.z)'), 'unknown-reference $(params.obj.z)'],
    [using('script: a $(params.s | tr a b)'), 'unknown-reference $(params.s | tr a b)'],
    [using('script: a $(params.obj.k.z)'), 'misused-reference $(params.obj.k.z)'],
    [using('args: ["$(params.obj[*])"]'), 'misused-reference $(params.obj[*])'],
    [using('workingDir: $(params.arr)'), 'misused-reference $(params.arr)'],
    [using('command: ["-$(params.arr[*])"]'), 'misused-reference $(params.arr[*])'],
    [task('stepTemplate: {env: [{name: A, value: $(params.gone)}]}'), 'unknown-reference $(params.gone)'],
    [step('args: [$(context.taskRun.id)]'), 'unknown-reference $(context.taskRun.id)'],
    [step('results: [{name: a}], script: a $(step.results.b.path)'), 'unknown-reference $(step.results.b.path)'],
    [step('results: [{name: a, type: object, properties: {k: {}}}]'), 'missing-field k'],
    [step('script: a $(steps.a.results.b)'), 'misused-reference $(steps.a.results.b)'],
    [step('workingDir: $(steps.a.outputs.b)'), 'misused-reference $(steps.a.outputs.b)'],
    [step('params: [{name: a, value: b}]'), 'conflict params'],
    [step('timeout: -1s'), 'invalid-value -1s'],
    [step('when: [{input: a, operator: in, values: []}]'), 'missing-field input'],
    [step('workspaces: [{name: w}]'), 'unknown-reference w'],
    [step('volumeMounts: [{name: a, mountPath: /a/../tekton/results}]'), 'invalid-value /a/../tekton/results'],
    [step('volumeMounts: [{name: tekton-internal-a}]'), 'invalid-name tekton-internal-a'],
    [task('workspaces: [{name: w}]', 'volumeMounts: [{mountPath: /workspace/w}]'), 'duplicate w'],
    [task('volumes: [{name: v}, {name: v}]'), 'duplicate v'],
    [task('sidecars: [{name: tekton-log-results, image: a}]'), 'invalid-name tekton-log-results'],
    [task('sidecars: [{name: s}]'), 'missing-field s'],
    [task('params: [{name: o, type: object}]'), 'missing-field o'],
    [task('params: [{name: o.p, properties: {k: {}}}]'), 'invalid-name o.p'],
    [task('params: [{name: o, properties: {k: {type: array}}}]'), 'invalid-value array'],
    [task('params: [{name: a, type: array, enum: [x]}]'), 'conflict enum'],
    [task('params: [{name: a, enum: [x, x]}]'), 'duplicate x'],
    [task('params: [{name: a, type: array, default: x}]', 'script: a $(params.a)'), 'wrong-type x'],
    [task('results: [{name: r, type: object}]'), 'missing-field r'],
    [task('results: [{name: r, value: fixed}]'), 'invalid-value fixed'],
    [task('results: [{name: r, value: [$(steps.a.results.b)]}]'), 'invalid-value [$(steps.a.results.b)]'],
    [steps('{ref: {resolver: git, name: a}}'), 'conflict a'],
    [steps('{ref: {name: "https://example.com/a"}}'), 'missing-field ref'],
    [stepAction('params: [{name: a}], script: a $(params.a)'), 'misused-reference $(params.a)'],
    [stepAction('args: [$(params.a)]'), 'unknown-reference $(params.a)'],
    [stepAction('volumeMounts: [{name: fixed}]'), 'invalid-value fixed'],
    [stepAction('script: a, command: [b]'), 'conflict command'],
  ])('%s', (text, verdict) => expect(verdicts(text)).toEqual([verdict]));
});
