import { describe } from 'vitest';
import {
  calls,
  cases,
  embeds,
  GUARD,
  passes,
  Pipeline,
  PipelineRun,
  script,
  StepAction,
  Task,
  TaskRun,
} from './documents.ts';

const X = 'params: [{name: x}]';
const ARRAY = 'params: [{name: x, type: array}]';
const OBJECT = 'params: [{name: x, properties: {k: {type: string}, l: {type: string}}}]';
const ENUM = 'params: [{name: x, enum: [on1, on2]}]';
const SECOND = 'steps: [{image: sh, args: ["$(params.x[1])"]}]';
const PRODUCER = embeds('results: [{name: text}, {name: list, type: array}]', '', 'src');
const calling = (taskSpec, rest, around = '') =>
  Task(taskSpec) + Pipeline(`tasks: [${PRODUCER}, ${calls(rest)}], ${around}`);
const running = (declared, rest) =>
  Pipeline(`${declared}, tasks: [${embeds()}]`) + PipelineRun(`pipelineRef: {name: p}, ${rest}`);
const stepping = (action, rest) => StepAction(action) + Task(`steps: [{ref: {name: s}, ${rest}}]`);
const child = (declared, rest) =>
  Pipeline(`tasks: [{name: a, pipelineSpec: {${declared}, tasks: [${embeds('', '', 'inner')}]}, ${rest}}]`);
const axis = (value, name = 'x') => `matrix: {${passes(value, name)}}`;

describe('valid', () => {
  cases([
    ['a param that is passed', calling(X, passes('1'))],
    ['an empty default', calling('params: [{name: x, default: ""}]', '')],
    ['a param from a matrix', calling(X, axis('[a, b]'))],
    [
      'an include for every combination',
      calling(X, `matrix: {${passes('[a, b]', 'why')}, include: [{${passes('1')}}]}`),
    ],
    ['an unknown Task', Pipeline(`tasks: [${calls(passes('1'))}]`)],
    ['a templated name', calling(X, passes('1', '"{{ name }}"'))],
    ['a templated value', running(ARRAY, passes('"{{ list }}"'))],
    ['a param that Chains reads', running('params: []', passes('1', 'CHAINS-GIT_URL'))],
    [
      'a param that reaches embedded steps',
      PipelineRun(`${passes('1')}, pipelineSpec: {tasks: [${embeds(script('$(params.x)'))}]}`),
    ],
    [
      "a param for the run's own workspace",
      running('params: []', `${passes('1')}, workspaces: [{name: w, secret: {secretName: $(params.x)}}]`),
    ],
    ['a result that is passed for its dependency', calling('', passes('$(tasks.src.results.text)'))],
    ['an axis that only repeats the task', calling('', axis('[a, b]'))],
    ['a whole array param', calling(ARRAY, passes('"$(params.why[*])"'), 'params: [{name: why, type: array}]')],
    ['a whole array result', calling(ARRAY, passes('"$(tasks.src.results.list[*])"'))],
    ['an array result without a star', calling(ARRAY, passes('$(tasks.src.results.list)'))],
    ['one item as a string', calling(X, passes('"$(tasks.src.results.list[0])"'))],
    [
      "a matrix's result as an array",
      Task(ARRAY) +
        Pipeline(
          `tasks: [${embeds('results: [{name: out}]', axis('[a]'), 'fan')}, ${calls(passes('"$(tasks.fan.results.out[*])"'))}]`,
        ),
    ],
    [
      "an unknown Task's result as anything",
      Task(ARRAY) +
        Pipeline(`tasks: [{name: far, taskRef: {name: far}}, ${calls(passes('$(tasks.far.results.out)'))}]`),
    ],
    [
      'keys from the value and the default',
      calling('params: [{name: x, properties: {k: {}, l: {}}, default: {l: v}}]', passes('{k: v}')),
    ],
    ['the empty string in an enum', calling(ENUM, passes('""'))],
    ['a narrower enum', calling(ENUM, passes('$(params.why)'), 'params: [{name: why, enum: [on1]}]')],
    [
      'no enum, after Tekton has stopped comparing',
      calling(
        'params: [{name: z}, {name: x, enum: [on1]}]',
        'params: [{name: z, value: $(params.why)}, {name: x, value: $(params.why)}]',
        'params: [{name: why}]',
      ),
    ],
    ['an array that is long enough', calling(`${ARRAY}, ${SECOND}`, passes('[a, b]'))],
    ['an array of unknown length', calling(`${ARRAY}, ${SECOND}`, passes('["$(tasks.src.results.list[*])"]'))],
    [
      'a default that refers to another param',
      running('params: [{name: why, default: a}, {name: x, default: $(params.why)}]', ''),
    ],
    ['a name that objects have', calling('params: [{name: constructor}]', passes('1', 'constructor'))],
  ]);
});

describe('missing', () => {
  cases([
    ['from a run', running(X, ''), 'error missing-param'],
    ['from a task, guarded or not', calling(X, GUARD), 'error missing-param a'],
    [
      'from an embedded Task, although the pipeline has it',
      Pipeline(`${X}, tasks: [${embeds(X)}]`),
      'error missing-param a',
    ],
    ['from a TaskRun', Task(X) + TaskRun('taskRef: {name: t}'), 'error missing-param'],
    ['from a step', stepping(X, ''), 'error missing-param'],
    ['from a child pipeline', child('params: [{name: x, type: string}]', ''), 'error missing-param a'],
    ['from a guarded child pipeline', child('params: [{name: x, type: string}]', GUARD), 'warning missing-param a'],
    [
      'by a slip, which is one finding',
      calling('params: [{name: image}]', passes('1', 'imgae')),
      'error missing-param a',
    ],
    [
      'from some combinations',
      calling(
        X,
        `matrix: {${passes('[a, b]', 'why')}, include: [{params: [{name: why, value: a}, {name: x, value: v}]}]}`,
      ),
      'error missing-param a',
    ],
    [
      'once, however many runs there are',
      calling(X, '') + PipelineRun('pipelineRef: {name: p}').repeat(2),
      'error missing-param a',
    ],
  ]);
});

describe('extra', () => {
  cases([
    ['to a Task', calling('', passes('1')), 'warning extra-param a'],
    ['to a Pipeline', running('params: []', passes('1')), 'warning extra-param'],
    [
      'to an embedded Task that does not read it',
      Pipeline(`tasks: [${embeds('', passes('1'))}]`),
      'warning extra-param a',
    ],
    [
      'misspelt, with a result',
      calling('params: [{name: image, default: a}]', passes('$(tasks.src.results.text)', 'imag')),
      'warning extra-param a',
    ],
    ['to a StepAction', stepping('args: [a]', passes('1')), 'error extra-step-param'],
  ]);
});

describe('mistyped', () => {
  cases([
    ['a string from a run', running(ARRAY, passes('a')), 'error param-type'],
    ['a list of numbers, which is a string', running(ARRAY, passes('[1, 2]')), 'error param-type'],
    ['an array from a TaskRun', Task(X) + TaskRun(`taskRef: {name: t}, ${passes('[a]')}`), 'error param-type'],
    [
      'a string param',
      calling(ARRAY, `${passes('a-$(params.why)')}, ${GUARD}`, 'params: [{name: why}]'),
      'error param-type a',
    ],
    ['a string result', calling(ARRAY, passes('$(tasks.src.results.text)')), 'error param-type a'],
    ['an array result', calling(X, passes('"$(tasks.src.results.list[*])"')), 'error param-type a'],
    [
      'a result, in a guarded task',
      calling(X, `${passes('"$(tasks.src.results.list[*])"')}, ${GUARD}`),
      'warning param-type a',
    ],
    ['a matrix for an array', calling(ARRAY, axis('[a]')), 'error param-type a'],
    ['a string for an axis', calling(X, axis('$(tasks.src.results.text)')), 'error param-type a'],
    ['an array in an include', calling(X, `matrix: {include: [{${passes('[a]')}}]}`), 'error param-type a'],
    ['a missing key', calling(OBJECT, passes('{k: v}')), 'error param-type a'],
    ['a missing key in a run', running(OBJECT, passes('{k: v}')), 'error param-type'],
    [
      'a key that may be missing',
      calling(OBJECT, passes('"$(params.why[*])"'), 'params: [{name: why, properties: {k: {}}}]'),
      'warning param-type a',
    ],
    ['from a step', stepping(X, passes('[a]')), 'warning param-type'],
    ['from a step, against a default', stepping('params: [{name: x, default: a}]', passes('[a]')), 'error param-type'],
  ]);
});

describe('values', () => {
  cases([
    ["outside a Pipeline's enum", running(ENUM, passes('on3')), 'error enum'],
    ["outside a Task's enum", calling(ENUM, passes('on3')), 'error enum a'],
    ['outside it in a matrix', calling(ENUM, axis('[on1, on3]')), 'error enum a'],
    ["outside a StepAction's enum", stepping(ENUM, passes('on3')), 'warning enum'],
    [
      'a wider enum, guarded or not',
      calling(ENUM, `${passes('$(params.why)')}, ${GUARD}`, 'params: [{name: why, enum: [on1, on3]}]'),
      'error enum a',
    ],
    ['no enum', calling(ENUM, passes('$(params.why)'), 'params: [{name: why, default: on1}]'), 'error enum a'],
    [
      'a wider enum, after Tekton has stopped comparing',
      calling(
        'params: [{name: z}, {name: x, enum: [on1]}]',
        'params: [{name: z, value: $(params.why)}, {name: x, value: $(params.why)}]',
        'params: [{name: why, enum: [on1, on3]}]',
      ),
      'warning enum a',
    ],
    [
      'too short for a Task',
      calling(`${ARRAY}, ${SECOND}`, passes('[$(tasks.src.results.text)]')),
      'error array-index a',
    ],
    [
      'too short for a Pipeline',
      PipelineRun(`${passes('[a]')}, pipelineSpec: {${ARRAY}, tasks: [${calls(passes('"$(params.x[1])"'))}]}`),
      'error array-index',
    ],
    [
      'a short default that no known run relies on',
      Task(`params: [{name: x, default: [a]}], ${SECOND}`),
      'warning array-index',
    ],
    [
      'a short default',
      Task(`params: [{name: x, default: [a]}], ${SECOND}`) + TaskRun('taskRef: {name: t}'),
      'error array-index',
    ],
    [
      'a default of no param, which the run relies on',
      running('params: [{name: x, default: $(params.why)}]', ''),
      'error param-default',
    ],
    [
      'a default of no param, which the run replaces',
      running('params: [{name: x, default: $(params.why)}]', passes('1')),
      'warning param-default',
    ],
  ]);
});
