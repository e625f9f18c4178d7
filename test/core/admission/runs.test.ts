import { describe, expect, test } from 'vitest';
import {
  admissionFindings,
  beta,
  documentOf,
  embeddedRun,
  passing,
  pipeline,
  pipelineRun,
  step,
  task,
  taskRun,
  uses,
  verdicts,
} from './documents.ts';

const reads = (reference, name = 'a') => `{name: ${name}, taskSpec: {steps: [{image: "${reference}"}]}}`;
const binds = `tasks: [${uses('a', 'workspaces: [{name: w, workspace: gone}]')}]`;
const RESOURCES = 'computeResources: {limits: {cpu: 1}}';

describe('admits', () => {
  test.each([
    ['a propagated param', embeddedRun(`tasks: [${reads('$(params.p.k)')}]`, passing({ k: 'v' }))],
    ['a param that another task passes', embeddedRun(`tasks: [${reads('$(params.p)')}, ${uses('b', passing('v'))}]`)],
    ['any param in finally', embeddedRun(`tasks: [${uses('b')}], finally: [${reads('$(params.gone)')}]`)],
    ['any workspace in v1', embeddedRun(binds)],
    [
      'a param propagated to a Task',
      documentOf('TaskRun', `${passing('v')}, taskSpec: {steps: [{image: $(params.p)}]}`),
    ],
    ['timeouts that add up', pipelineRun('timeouts: {pipeline: 2h, tasks: 90m, finally: 30m}')],
    ['no limit', pipelineRun('timeouts: {pipeline: "0", tasks: 9h}, taskRunSpecs: [{timeout: 9h}]')],
    ['workspaces that differ in case', pipelineRun('workspaces: [{name: w, emptyDir: {}}, {name: W, emptyDir: {}}]')],
    [
      'empty resources beside those of the task',
      taskRun(`${RESOURCES}, stepSpecs: [{name: a, computeResources: {limits: {}}}]`),
    ],
    ['a cancelled run', taskRun('status: TaskRunCancelled, statusMessage: a')],
    ['proposed defaults', pipelineRun('taskRunSpecs: [{pipelineTaskName: a, results: [{name: r, default: a}]}]')],
  ])('%s', (_, text) => expect(verdicts(text)).toEqual([]));
});

describe('rejects', () => {
  test.each([
    [embeddedRun(`tasks: [${reads('$(params.gone)')}]`), 'unknown-reference $(params.gone)'],
    [embeddedRun(`tasks: [${reads('$(params.p)')}]`, passing(['v'])), 'misused-reference $(params.p)'],
    [embeddedRun(`tasks: [${reads('$(params.p.z)')}]`, passing({ k: 'v' })), 'unknown-reference $(params.p.z)'],
    [embeddedRun(`params: [{name: p, type: object}], tasks: [${uses('a')}]`, passing({ k: 'v' })), 'missing-field p'],
    [embeddedRun(`tasks: [${reads('a')}]`, 'params: [{name: 1st, value: a}]'), 'invalid-name 1st'],
    [embeddedRun(`tasks: [${uses('a')}]`, 'params: [{name: p}]'), 'missing-field p'],
    [beta(embeddedRun(binds)), 'unknown-reference gone'],
    [pipelineRun(passing('$(tasks.a.results.r)')), 'misused-reference $(tasks.a.results.r)'],
    [pipelineRun('status: Stopped'), 'invalid-value Stopped'],
    [
      `${pipelineRun('status: PipelineRunPending')}status: {startTime: "2026-01-01T00:00:00Z"}`,
      'conflict PipelineRunPending',
    ],
    [pipelineRun('timeouts: {pipeline: -1h}'), 'invalid-value -1h'],
    [pipelineRun('timeouts: {finally: 0s}'), 'invalid-value 0s'],
    [pipelineRun('timeouts: {pipeline: 1h, tasks: 40m, finally: 30m}'), 'invalid-value 30m'],
    [pipelineRun('timeouts: {tasks: 10m}, taskRunSpecs: [{timeout: 20m}]'), 'invalid-value 20m'],
    [beta(pipelineRun('timeout: 1h, timeouts: {}')), 'conflict timeout'],
    [pipelineRun('workspaces: [{name: w, emptyDir: {}, secret: {secretName: s}}]'), 'conflict secret'],
    [pipelineRun('workspaces: [{name: w, projected: {}}]'), 'missing-field projected'],
    [pipelineRun('taskRunSpecs: [{sidecarSpecs: [{name: a}, {name: A}]}]'), 'duplicate A'],
    [taskRun('workspaces: [{name: w, emptyDir: {}}, {name: W, emptyDir: {}}]'), 'duplicate W'],
    [taskRun(`${RESOURCES}, stepSpecs: [{name: a, ${RESOURCES}}]`), 'conflict computeResources'],
    [beta(taskRun('stepOverrides: [{resources: {}}]')), 'missing-field resources'],
    [taskRun('statusMessage: a'), 'missing-field statusMessage'],
    [taskRun('retries: -1'), 'invalid-value -1'],
    [taskRun('debug: {breakpoints: {beforeSteps: [a]}}'), 'missing-field breakpoints'],
    [taskRun('debug: {breakpoints: {onFailure: always}}'), 'invalid-value always'],
  ])('%s', (text, verdict) => expect(verdicts(text)).toEqual([verdict]));
});

describe('feature flags', () => {
  const STABLE = { 'enable-api-fields': 'stable' };
  const ALPHA = { 'enable-api-fields': 'Alpha' };
  const on = (flag) => ({ [flag]: 'true' });
  const inPipeline = (fields) => pipeline(`tasks: [${uses('a', fields)}]`);

  test.each([
    [inPipeline('matrix: {params: [{name: m, value: [a]}]}'), STABLE, {}],
    [inPipeline('onError: continue'), STABLE, {}],
    [documentOf('TaskRun', 'taskRef: {resolver: git, params: [{name: a, value: b}]}'), STABLE, {}],
    [taskRun('stepSpecs: [{name: a}]'), STABLE, {}],
    [task('workspaces: [{name: w}]', 'workspaces: [{name: w}]'), STABLE, {}],
    [pipeline('tasks: [{name: a, pipelineRef: {name: p}}]'), {}, ALPHA],
    [step('stderrConfig: {path: a}'), {}, ALPHA],
    [step('script: "#!win"'), {}, ALPHA],
    [taskRun('debug: {}'), {}, ALPHA],
    [inPipeline('when: [{cel: "true"}]'), ALPHA, on('enable-cel-in-whenexpression')],
    [task('params: [{name: a, enum: [b]}]'), { 'enable-param-enum': 'false' }, on('enable-param-enum')],
    [step('script: a $(step.artifacts.path)'), {}, on('enable-artifacts')],
    [inPipeline(passing('$(tasks.b.outputs.image)')), {}, on('enable-artifacts')],
    [documentOf('TaskRun', 'taskRef: {resolver: git, name: "git://a"}'), {}, on('enable-concise-resolver-syntax')],
    [
      embeddedRun(`tasks: [${uses('a')}]`),
      { 'disable-inline-spec': 'taskrun,pipelinerun' },
      { 'disable-inline-spec': 'pipeline' },
    ],
  ])('%s', (text, without, enough) => {
    const findings = admissionFindings(text, { featureFlags: without });
    expect(findings.map(({ rule }) => rule)).toEqual(['admission/feature-flag']);
    expect(findings[0].message).toContain(Object.keys(enough)[0] ?? 'enable-api-fields');
    expect(verdicts(text, { featureFlags: enough })).toEqual([]);
    expect(verdicts(text)).toEqual([]);
  });
});
