import { describe } from 'vitest';
import { calls, cases, embeds, GUARD, passes, Pipeline, PipelineRun, Task, TaskRun } from './documents.ts';

const RESULTS = 'results: [{name: text}, {name: list, type: array}, {name: map, properties: {k: {type: string}}}]';
const reading = (value, rest = '') =>
  Task(RESULTS) + Pipeline(`tasks: [${calls('', 'src')}, ${embeds('', `${passes(`"${value}"`)}, ${rest}`)}]`);
const giving = (value, rest = '') =>
  Task(RESULTS) + Pipeline(`tasks: [${calls(rest, 'src')}], results: [{name: out, value: ${value}}]`);

describe('valid', () => {
  cases([
    ['a declared result', reading('$(tasks.src.results.text)')],
    [
      "an unknown Task's",
      Pipeline(`tasks: [${calls('', 'src')}], results: [{name: out, value: $(tasks.src.results.any.key)}]`),
    ],
    [
      "a custom task's",
      Pipeline(
        'tasks: [{name: src, taskRef: {apiVersion: example.dev/v1, kind: Wait}}], results: [{name: out, value: $(tasks.src.results.any)}]',
      ),
    ],
    ['parts in a pipeline result', giving('["$(tasks.src.results.list[*])", $(tasks.src.results.map.k)]')],
    [
      'overrides that match',
      PipelineRun(
        `taskRunSpecs: [{pipelineTaskName: a, stepSpecs: [{name: main}]}], pipelineSpec: {tasks: [${embeds('steps: [{name: main, image: sh}]')}]}`,
      ),
    ],
    [
      'a child that is called twice',
      Pipeline(`tasks: [${embeds()}]`, 'inner') +
        Pipeline('tasks: [{name: a, pipelineRef: {name: inner}}, {name: b, pipelineRef: {name: inner}}]'),
    ],
  ]);
});

describe('problems', () => {
  cases([
    ['undeclared, guarded or not', reading('$(tasks.src.results.txt)', GUARD), 'error undeclared-result a'],
    [
      'undeclared twice, which is one finding',
      reading('$(tasks.src.results.txt) $(tasks.src.results.txt)'),
      'error undeclared-result a',
    ],
    ['undeclared, with a default', reading('$(tasks.src.results.txt || none)'), 'error undeclared-result a'],
    [
      'undeclared in a chain',
      reading('$(tasks.src.results.text || tasks.src.results.txt)'),
      'error undeclared-result a',
    ],
    ['undeclared in a pipeline result', giving('$(tasks.src.results.txt)'), 'error undeclared-result'],
    [
      'of no task, in a pipeline result that is an array',
      giving('[$(tasks.src.results.text), $(tasks.scr.results.text)]'),
      'error undeclared-result',
    ],
    [
      'of no task, in the steps of a finally task',
      Pipeline(`tasks: [${embeds()}], finally: [${embeds('steps: [{image: $(tasks.b.results.out)}]', '', 'last')}]`),
      'error undeclared-result last',
    ],
    [
      'of a child pipeline',
      Pipeline(
        `tasks: [{name: a, pipelineSpec: {tasks: [${calls()}], results: [{name: out, value: $(tasks.a.results.out)}]}}], results: [{name: out, value: $(tasks.a.results.out)}]`,
      ),
      'error undeclared-result',
    ],
    ['a key of a string', giving('$(tasks.src.results.text.path)'), 'error pipeline-result'],
    [
      'a key of a string that may be skipped',
      giving('$(tasks.src.results.text.path)', GUARD),
      'warning pipeline-result',
    ],
    ['an undeclared key', giving('$(tasks.src.results.map.l)'), 'warning pipeline-result'],
    ['an array without a star', giving('$(tasks.src.results.list)'), 'warning pipeline-result'],
    [
      'a context in a pipeline result',
      giving('[$(tasks.src.results.text), $(context.pipelineRun.name)]'),
      'error pipeline-result',
    ],
    [
      'an override of no task',
      PipelineRun(`taskRunSpecs: [{pipelineTaskName: b}], pipelineSpec: {tasks: [${embeds()}]}`),
      'error unmatched-override',
    ],
    [
      'an override of no step',
      PipelineRun(
        `taskRunSpecs: [{pipelineTaskName: a, stepSpecs: [{name: main}]}], pipelineSpec: {tasks: [${embeds()}]}`,
      ),
      'error unmatched-override a',
    ],
    [
      'an override of no sidecar',
      Task() + TaskRun('taskRef: {name: t}, sidecarSpecs: [{name: db}]'),
      'error unmatched-override',
    ],
    [
      'a Pipeline that calls itself',
      Pipeline('tasks: [{name: a, pipelineRef: {name: p}}]'),
      'error recursive-pipeline a',
    ],
  ]);
});
