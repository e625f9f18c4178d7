import { describe } from 'vitest';
import { calls, cases, embeds, GUARD, passes, Pipeline, PipelineRun, script, Task, TaskRun } from './documents.ts';

const W = 'workspaces: [{name: w}]';
const OPTIONAL = 'workspaces: [{name: w, optional: true}]';
const BOUND = 'workspaces: [{name: w, emptyDir: {}}]';
const USES = script('ls $(workspaces.w.path)');
const calling = (taskSpec, rest, around = W) => Task(taskSpec) + Pipeline(`${around}, tasks: [${calls(rest)}]`);
const embedded = (task, rest = '') => PipelineRun(`pipelineSpec: {tasks: [${task}]}, ${rest}`);
const asCode = (text) =>
  text.replace('{name: r}', '{name: r, annotations: {pipelinesascode.tekton.dev/on-event: push}}');
const guardedSource = embeds('results: [{name: out}]', GUARD, 'src');
const after = (...tasks) => Task(W) + Pipeline(`tasks: [${guardedSource}, ${tasks.join(', ')}]`);
const READS = passes('$(tasks.src.results.out)');

describe('valid', () => {
  cases([
    ['a workspace that is bound', calling(W, W)],
    ['an optional one that is not', calling(OPTIONAL, '')],
    ['optional on both sides', calling(OPTIONAL, 'workspaces: [{name: w, workspace: w}]', OPTIONAL)],
    [
      'optional, behind a guard that tests it',
      calling(W, `${W}, when: [{input: $(workspaces.w.bound), operator: in, values: ["true"]}]`, OPTIONAL),
    ],
    [
      'optional, and bound by the one run',
      Task(W) + PipelineRun(`${BOUND}, pipelineSpec: {${OPTIONAL}, tasks: [${calls(W)}]}`),
    ],
    [
      'an optional one that embedded steps only test',
      Pipeline(`${OPTIONAL}, tasks: [${embeds(script('$(workspaces.w.bound)'))}]`),
    ],
    [
      'an optional one that embedded steps declare optional',
      Pipeline(`${OPTIONAL}, tasks: [${embeds(`${OPTIONAL}, ${USES}`)}]`),
    ],
    ['one that reaches embedded steps', embedded(embeds(USES), BOUND)],
    ['a declared one that reaches them', Pipeline(`${W}, tasks: [${embeds(`${W}, ${USES}`)}]`)],
    ['one that only the run has, for a Task', Task(W) + embedded(calls(W), BOUND)],
    ['one that nothing binds, for an optional one', Task(OPTIONAL) + embedded(calls(W))],
    ['an extra one for an embedded Task', TaskRun(`${BOUND}, taskSpec: {${script('ls')}}`)],
    ['an extra one for a Pipeline', embedded(embeds(), BOUND)],
    ['an extra one for a Task that Pipelines-as-Code embeds', Task(USES) + asCode(embedded(calls(W), BOUND))],
  ]);
});

describe('problems', () => {
  cases([
    ['missing from a run', PipelineRun(`pipelineSpec: {${W}, tasks: [${embeds()}]}`), 'error missing-workspace'],
    ['missing from a task', calling(W, ''), 'error missing-workspace a'],
    [
      'missing from an embedded Task that never mentions it',
      Pipeline(`${W}, tasks: [${embeds(W)}]`),
      'error missing-workspace a',
    ],
    [
      'missing from a TaskRun',
      Task('workspaces: [{name: w}, {name: other}]') + TaskRun(`taskRef: {name: t}, ${BOUND}`),
      'error missing-workspace',
    ],
    [
      'missing from a TaskRun that may count on a default',
      Task(W) + TaskRun('taskRef: {name: t}'),
      'warning missing-workspace',
    ],
    [
      'missing from a child pipeline',
      Pipeline(`${W}, tasks: [${embeds()}]`, 'inner') + Pipeline('tasks: [{name: a, pipelineRef: {name: inner}}]'),
      'error missing-workspace a',
    ],
    ['given, and bound by nothing', Task(W) + embedded(calls(W)), 'error missing-workspace a'],
    ['used, and bound by nothing', embedded(embeds(USES)), 'error missing-workspace a'],
    ['used, and not declared by the Pipeline', Pipeline(`tasks: [${embeds(USES)}]`), 'warning missing-workspace a'],
    [
      'under another name, which is one finding',
      calling('workspaces: [{name: source}]', W),
      'error missing-workspace a',
    ],
    ['declared and used, and bound by nothing', embedded(embeds(`${W}, ${USES}`)), 'error missing-workspace a'],
    [
      'declared and used, but not by the Pipeline',
      Pipeline(`tasks: [${embeds(`${W}, ${USES}`)}]`),
      'warning missing-workspace a',
    ],
    [
      'optional, and used by embedded steps',
      Pipeline(`${OPTIONAL}, tasks: [${embeds(USES)}]`),
      'warning optional-workspace a',
    ],
    ['extra for a Task', calling('', W), 'error extra-workspace a'],
    ['extra for a TaskRun', Task() + TaskRun(`taskRef: {name: t}, ${BOUND}`), 'error extra-workspace'],
    [
      'a slip for an optional one',
      PipelineRun(
        `workspaces: [{name: cahce, emptyDir: {}}], pipelineSpec: {workspaces: [{name: cache, optional: true}], tasks: [${embeds()}]}`,
      ),
      'warning extra-workspace',
    ],
    [
      'optional for required, guarded or not',
      calling(W, `workspaces: [{name: w, workspace: w}], ${GUARD}`, OPTIONAL),
      'error optional-workspace a',
    ],
    ['optional for required, by its name alone', calling(W, W, OPTIONAL), 'warning optional-workspace a'],
    [
      'the same, and the run leaves it out',
      Task(W) + PipelineRun(`pipelineSpec: {${OPTIONAL}, tasks: [${calls(W)}]}`),
      'error optional-workspace a',
    ],
  ]);
});

describe('a problem that only its TaskRun meets', () => {
  cases([
    ['is a warning behind a guard', calling(W, GUARD), 'warning missing-workspace a'],
    ['is a warning where the run goes on', calling(W, 'onError: continue'), 'warning missing-workspace a'],
    ['is a warning in a reader of a guarded task', after(calls(READS)), 'warning missing-workspace a'],
    [
      'is a warning after such a reader',
      after(embeds('', READS, 'b'), calls('runAfter: [b]')),
      'warning missing-workspace a',
    ],
    ['is an error merely after a guarded task', after(calls('runAfter: [src]')), 'error missing-workspace a'],
    [
      'is a warning inside a guarded child pipeline',
      Task(W) + Pipeline(`tasks: [{name: outer, ${GUARD}, pipelineSpec: {tasks: [${calls()}]}}]`),
      'warning missing-workspace a',
    ],
  ]);
});

describe('volumes', () => {
  const MOUNTS = 'steps: [{image: sh, volumeMounts: [{name: v, mountPath: /v}]}]';
  cases([
    ["the Task's", Task(`volumes: [{name: v}], ${MOUNTS}`)],
    ["a pod template's", Task(MOUNTS) + TaskRun('taskRef: {name: t}, podTemplate: {volumes: [{name: v}]}')],
    ['one named by a param', Task(`params: [{name: x}], volumes: [{name: $(params.x)}], ${MOUNTS}`)],
    ["nobody's", Task(MOUNTS), 'warning undefined-volume'],
  ]);
});
