import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { checkSnapshot } from '../../../../src/core/rules/check.ts';
import { RULES } from '../../../../src/core/rules/registry.ts';
import { CORPUS, hasCorpus, readCases, readCorpusCases } from '../../../support/cases.ts';
import { plumbline } from '../../../support/cli.ts';
import { briefly, findingsOn } from '../../../support/findings.ts';
import { planOf } from '../../../support/pipelines.ts';
import { openSnapshot } from '../../../support/projects.ts';
import { calls, cases, embeds, passes, Pipeline, PipelineRun, script, Task } from './documents.ts';

const others = RULES.filter(({ id }) => !/^(wiring|admission)\//.test(id));
const WIRING_AND_ADMISSION = { rules: Object.fromEntries(others.map(({ id }) => [id, 'off'])) };
const isError = ({ severity }) => severity === 'error';
const wentWell = ({ expect: outcome }) => outcome.status === 'Succeeded';
const recorded = ['named', 'random', 'irregular'].flatMap((name) => readCases(`scheduling-${name}`));

describe('recorded runs', () => {
  test.each(recorded.filter(wentWell))('$id went well, and has no wiring error', ({ yaml }) => {
    expect(briefly(findingsOn(yaml, 'wiring/', WIRING_AND_ADMISSION).filter(isError))).toEqual([]);
  });

  test('one that the engine refuses to start has an error', () => {
    const refused = recorded.filter(({ yaml, scenario }) => planOf(yaml, [], scenario.pipeline).certainAbort);
    expect(refused).not.toHaveLength(0);
    for (const { id, yaml } of refused)
      expect.soft(findingsOn(yaml, '', WIRING_AND_ADMISSION).some(isError), id).toBe(true);
  });

  test.skipIf(!hasCorpus)('a real pipeline that went well has no wiring error', async () => {
    const paths = new Set(
      readCorpusCases('scheduling')
        .filter(wentWell)
        .map(({ files }) => files.join('\n')),
    );
    for (const files of paths) {
      const findings = checkSnapshot(await openSnapshot(files.split('\n'), { cwd: CORPUS }), WIRING_AND_ADMISSION);
      const errors = findings.filter((finding) => isError(finding) && finding.rule.startsWith('wiring/'));
      expect
        .soft(
          errors.map(({ message }) => message),
          files,
        )
        .toEqual([]);
    }
  });
});

test.skipIf(!hasCorpus).each([
  // This pipeline binds its Task's only workspace under another name.
  ['konflux-build-definitions', ['wiring/missing-workspace build-container']],
  ['konflux-integration-catalog', []],
  ['operator-pipelines', []],
  ['tekton-examples', []],
  ['tekton-plumbing', []],
])('%s has only true wiring errors', async (repository, expected) => {
  const findings = checkSnapshot(await openSnapshot(['.'], { cwd: join(CORPUS, repository) }), WIRING_AND_ADMISSION);
  expect(briefly(findings.filter((each) => isError(each) && each.rule.startsWith('wiring/')))).toEqual(expected);
});

describe('what the webhook rejects is not reported again', () => {
  const X = 'params: [{name: x}]';
  cases([
    [
      'a misspelt "params"',
      Task(X) + Pipeline(`tasks: [${calls('parms: [{name: x, value: a}]')}]`),
      'error admission/unknown-field a',
    ],
    [
      'a misspelt "results" of the producer',
      Task('result: [{name: out}]') +
        Pipeline(`tasks: [${calls()}], results: [{name: out, value: $(tasks.a.results.out)}]`),
      'error admission/unknown-field',
    ],
    [
      '"Params", which Tekton reads all the same',
      Task(X) + Pipeline(`tasks: [${calls('Params: [{name: x, value: a}]')}]`),
      'warning admission/unknown-field a',
    ],
    ['an undeclared param in a step', Task(script('$(params.x)')), 'error admission/unknown-reference'],
    [
      'a wrong prefix in a param',
      Pipeline(`${X}, tasks: [${calls(passes('$(param.x)'))}]`),
      'error admission/unknown-reference a',
    ],
    [
      'but the other tasks are still checked',
      Task(X) + Pipeline(`tasks: [${embeds('', 'retry: 1', 'b')}, ${calls()}]`),
      'error admission/unknown-field b',
      'error missing-param a',
    ],
  ]);
});

test("Konflux's taskRef.version does not hide the wiring", () => {
  const text =
    Task('params: [{name: x}]', 't, labels: {app.kubernetes.io/version: "0.1"}') +
    Pipeline('tasks: [{name: a, taskRef: {name: t, version: "0.1"}}]');
  expect(briefly(findingsOn(text, 'wiring/'))).toEqual(['wiring/missing-param a']);
});

test('a caller that a kustomization patches is not judged', async () => {
  const files = { 'task.yaml': Task('params: [{name: x}]'), 'pipeline.yaml': Pipeline(`tasks: [${calls()}]`) };
  const patch = '[{op: add, path: /spec/tasks/0/params, value: [{name: x, value: a}]}]';
  const kustomization = `resources: [pipeline.yaml]\npatches: [{target: {kind: Pipeline}, patch: "${patch}"}]`;
  expect((await plumbline('check', files)).status).toBe(1);
  expect((await plumbline('check', { ...files, 'kustomization.yaml': kustomization })).status).toBe(0);
});

describe('unknown definitions', () => {
  const notes = (text) => findingsOn(text, 'wiring/unknown-task');

  test('known ones and custom tasks get no note', () => {
    expect(
      notes(Task() + Pipeline(`tasks: [${calls()}, {name: b, taskRef: {apiVersion: example.dev/v1, kind: Wait}}]`)),
    ).toEqual([]);
  });

  test('one note names each once, across resources', () => {
    const text =
      Pipeline(`tasks: [${calls()}, ${calls('', 'b')}]`) +
      Task('steps: [{ref: {name: s}}]', 'other') +
      PipelineRun('pipelineRef: {name: far}');
    expect(notes(text).map(({ severity, message }) => [severity, message])).toEqual([
      ['info', 'calls to 3 unknown definitions are not checked: Task "t", StepAction "s" and Pipeline "far"'],
    ]);
  });

  test('a near name is suggested, and another version is not', () => {
    const label = (defined, wanted) =>
      notes(Task('', defined) + Pipeline(`tasks: [{name: a, taskRef: {name: ${wanted}}}]`))[0].label;
    expect(label('buildah', 'biuldah')).toContain('did you mean "buildah"?');
    expect(label('buildah-6gb', 'buildah-8gb')).not.toContain('did you mean');
  });
});
