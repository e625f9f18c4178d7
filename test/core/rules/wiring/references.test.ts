import { describe, expect, test } from 'vitest';
import { findingsOn } from '../../../support/findings.ts';
import {
  calls,
  cases,
  embeds,
  passes,
  Pipeline,
  PipelineRun,
  script,
  StepAction,
  Task,
  TaskRun,
  verdicts,
} from './documents.ts';

const DECLARES = 'params: [{name: image}, {name: a.b}], results: [{name: digest}], workspaces: [{name: source}]';
const inScript = (text) => Task(`${DECLARES}, ${script(text)}`);
const SOURCE = embeds(
  'results: [{name: text}, {name: list, type: array}, {name: map, properties: {k: {type: string}}}]',
  '',
  'src',
);
const AROUND = 'params: [{name: mode}], workspaces: [{name: shared}]';
const withTask = (task) => Pipeline(`${AROUND}, tasks: [${SOURCE}, ${task}]`);
const withFinally = (task) => Pipeline(`${AROUND}, tasks: [${SOURCE}], finally: [${task}]`);
const inParam = (value) => withTask(calls(passes(JSON.stringify(value))));
const inGuard = (input) => withTask(calls(`when: [{input: ${JSON.stringify(input)}, operator: in, values: [a]}]`));
const inSteps = (text, rest = '') => withTask(embeds(script(text), rest));
const inSecondStep = (arg) =>
  Task(`steps: [{name: one, image: sh, results: [{name: out}]}, {name: two, image: sh, args: ["${arg}"]}]`);
const TEXT = '$(tasks.src.results.text)';
const LITERAL = 'warning literal-reference';

describe('valid', () => {
  test.each([
    '$(date) $(pwd) $(git rev-parse HEAD) $(./build.sh) $(task.sh) $(steps.py) $(python3.11) $(mkfs.ext4)',
    '$(result.stdout) $(context.repo.owner) $(task.name) $(param.Value) $(test.image) $((1 + 2))',
    `$(params.image) $(params["a.b"]) $(inputs.params.image) $(results.digest.path) $(results['digest'].path)`,
    '$(workspaces.source.path) $(workspaces.source.bound) $(workspaces.source.claim) $(workspaces.source.volume)',
    '$(context.taskRun.name) $(context.task.retry-count) $(credentials.path) $(steps.step-main.exitCode.path)',
    '$(artifacts.path) $(step.artifacts.path) $(tt.params.x) ${IMAGE} ${params.other}',
    'true\n# as in $(tasks.build.results.digest)\n',
    String.raw`echo \$(tasks.build.results.digest)`,
    "kubectl create -f - <<'END'\napiVersion: tekton.dev/v1\nvalue: $(tasks.build.results.digest)\nEND",
    '#!/usr/bin/env node\nconsole.log(`${params.image}`)',
  ])('in a script: %s', (text) => {
    expect(verdicts(inScript(text))).toEqual([]);
  });

  cases([
    [
      'parts of results',
      inParam('$(tasks.src.results.list[0]) $(tasks.src.results.map.k) $(context.pipelineTask.retries)'),
    ],
    ['a bracketed result beside its dotted twin', inParam(`${TEXT} $(tasks.src.results["text"])`)],
    ['a whole array as the input of a guard', inGuard('$(tasks.src.results.list[*])')],
    ['an artifact', inSteps('$(tasks.src.outputs.image)')],
    [
      "a Task's variable that it is passed",
      Task('params: [{name: x}], workspaces: [{name: w, optional: true}]') +
        inParam('$(workspaces.w.path)/$(context.taskRun.name)'),
    ],
    ['the same, for an unknown Task', inParam('$(workspaces.w.path)')],
    [
      "a pipeline's variables in embedded steps",
      inSteps(`$(params.mode) ${TEXT} $(context.pipelineRun.name) $(workspaces.shared.path)`),
    ],
    ['a status in a finally param', withFinally(calls(passes('"$(tasks.status) $(tasks.src.reason)"')))],
    [
      'a subPath whose result is also passed',
      withTask(calls(`${passes(TEXT)}, workspaces: [{name: shared, subPath: ${TEXT}}]`)),
    ],
    ['a step template after its producer', withTask(embeds(`stepTemplate: {workingDir: ${TEXT}}`, 'runAfter: [src]'))],
    ['a matrix param in a display name', withTask(calls(`displayName: On $(params.x), matrix: {${passes('[a]')}}`))],
    ["an earlier step's result", inSecondStep('$(steps.one.results.out)')],
    ["the Task's variables in a StepAction", StepAction('args: [$(workspaces.w.path), $(context.pipelineRun.name)]')],
    ['the proposed default', inParam('$(tasks.src.results.list || [a])')],
  ]);
});

test.each([
  [inScript('$(param.image)'), 'did you mean $(params.image)?'],
  [inScript('$(parameters.image)'), 'did you mean $(params.image)?'],
  [inScript('$(Params.image)'), 'did you mean $(params.image)?'],
  [inScript('${params.image}'), 'write $(params.image)'],
  [inScript('$( params.image )'), 'write $(params.image)'],
  [inScript('cd $(workspaces.source.path/src)'), 'write $(workspaces.source.path)'],
  [inParam('$(tasks.src.results.text'), `write ${TEXT}`],
  [inParam('$(tasks.src.results.map.k[*])'), 'did you mean $(tasks.src.results.map.k)?'],
  [inScript('$(workspaces.source.bond)'), 'did you mean $(workspaces.source.bound)?'],
  [inScript('$(results.digest)'), 'did you mean $(results.digest.path)?'],
  [inScript('$(result.digest.path)'), 'did you mean $(results.digest.path)?'],
  [inScript('$(results.digest.value)'), 'did you mean $(results.digest.path)?'],
  [inScript('$(workspace.source.path)'), 'did you mean $(workspaces.source.path)?'],
  [inScript('$(workspaces.source)'), 'did you mean $(workspaces.source.path)?'],
  [inScript('$(workspaces.source.dir)'), 'did you mean $(workspaces.source.path)?'],
  [inScript('$(workspaces.sorce.path)'), 'did you mean "source"?'],
  [inScript('$(context.taskrun.name)'), 'did you mean $(context.taskRun.name)?'],
  [inScript('$(steps.main.exitCode.path)'), 'did you mean $(steps.step-main.exitCode.path)?'],
  [inScript('$(step.results.digest.path)'), "the Task's result is $(results.digest.path)"],
  [inScript('$(resources.inputs.repo.path)'), 'use a param or a workspace'],
  [inScript('$(params.image[0])'), 'write $(params.image)'],
  [inSecondStep('$(results.out.path)'), undefined],
  [inSecondStep('$(steps.one.results.otu)'), 'did you mean "out"?'],
  [inSecondStep('$(steps.one.result.out)'), 'did you mean $(steps.one.results.out)?'],
  [inSteps('$(task.src.results.text)'), `did you mean ${TEXT}?`],
  [inParam('$(tasks.src.result.text)'), `did you mean ${TEXT}?`],
  [inParam('$(tasks.src.text)'), `did you mean ${TEXT}?`],
  [inParam('$(tasks.src.results.text.path)'), `write ${TEXT}`],
  [inParam('$(tasks.src.results.text[*])'), `write ${TEXT}`],
  [inParam('$(tasks.src.results["text"])'), `write ${TEXT}`],
  [inParam('$(tasks.src.results.map.l)'), 'did you mean "k"?'],
  [withFinally(calls(passes('$(tasks.src.staus)'))), 'did you mean $(tasks.src.status)?'],
])('mends slip %#', (text, help) => {
  expect(findingsOn(text, 'wiring/literal-reference').map((finding) => finding.help)).toEqual([help]);
});

describe('out of place', () => {
  cases([
    ['an array inside a string', inParam('tags=$(tasks.src.results.list[*])'), `${LITERAL} a`],
    ['an array in a script', inSteps('$(tasks.src.results.list[*])'), `${LITERAL} a`],
    ['an object in a guard', inGuard('$(tasks.src.results.map[*])'), `${LITERAL} a`],
    ['an item of a result in embedded steps', inSteps('$(tasks.src.results.list[0])'), `${LITERAL} a`],
    ['a status in embedded steps', withFinally(embeds(script('$(tasks.status)'))), `${LITERAL} a`],
    ['a path in a guard', inGuard('$(workspaces.shared.path)'), `${LITERAL} a`],
    ['no such workspace in a guard', inGuard('$(workspaces.shard.bound)'), `${LITERAL} a`],
    [
      "the pipeline's name for a Task's workspace",
      Task('params: [{name: x}]') + inParam('$(workspaces.shared.path)'),
      `${LITERAL} a`,
    ],
    [
      'a result in a subPath alone',
      withTask(calls(`runAfter: [src], workspaces: [{name: shared, subPath: ${TEXT}}]`)),
      `${LITERAL} a`,
    ],
    [
      'a result in a step template',
      withTask(embeds(`stepTemplate: {workingDir: ${TEXT}}`)),
      'error unordered-result a',
    ],
    ["a pipeline's context in a Task", inScript('$(context.pipelineRun.name)'), LITERAL],
    ["a task's result in a Task", inScript(TEXT), LITERAL],
    ["a step's own result", inSecondStep('$(steps.two.results.out)'), LITERAL],
    ['a result lifted from no step', Task('results: [{name: out, value: $(steps.one.results.out)}]'), LITERAL],
    [
      'a field with no replacement',
      Task('params: [{name: x}], volumes: [{name: v, hostPath: {path: $(params.x)}}]'),
      LITERAL,
    ],
    ['one slip twice, which is one finding', inScript('$(param.image) $(param.image)'), LITERAL],
    [
      'an undeclared param in a sidecar',
      TaskRun('taskSpec: {steps: [{image: sh}], sidecars: [{name: s, image: $(params.x)}]}'),
      'warning undeclared-param',
    ],
    [
      "an undeclared param in a run's finally steps",
      PipelineRun(`pipelineSpec: {tasks: [${SOURCE}], finally: [${embeds(script('$(params.x)'))}]}`),
      'error undeclared-param a',
    ],
    [
      "a step's result as an image",
      StepAction('params: [{name: x}], workingDir: $(params.x)') +
        Task(
          `steps: [{name: one, image: sh, results: [{name: out}]}, {ref: {name: s}, ${passes('$(steps.one.results.out)')}}]`,
        ),
      'error early-step-result',
    ],
  ]);
});
