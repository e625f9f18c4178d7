import { mkdirSync, rmSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import fc from 'fast-check';
import { expect, test } from 'vitest';
import { Project } from '../../../src/core/project/project.ts';
import { filesOnDisk } from '../../../src/host/disk.ts';
import { folderWith } from '../../support/cli.ts';
import { isIn, out, resource } from '../../support/pipelines.ts';
import { projectWith, resultOf } from './support.ts';

const step = (script, rest = {}) => ({ name: 'work', image: 'busybox', script, ...rest });
const WRITES = 'printf yes >$(results.out.path)';
const build = (spec = {}, name = 'build') =>
  resource('Task', name, { results: [{ name: 'out' }], steps: [step(WRITES)], ...spec });
const action = (script) =>
  resource('StepAction', 'write', { image: 'busybox', results: [{ name: 'out' }], script }).replace('/v1', '/v1beta1');
const release = (taskRef, rest = {}) =>
  resource('Pipeline', 'release', {
    params: [{ name: 'mode' }],
    tasks: [
      { name: 'a', taskRef },
      { name: 'b', taskRef: { name: 'build' }, when: [isIn(out('a'), 'yes')] },
    ],
    ...rest,
  });
const run = (rest = {}) => resource('PipelineRun', 'once', { pipelineRef: { name: 'release' }, ...rest });
const MODE = { params: [{ name: 'mode', value: 'x' }] };

const TASKS = [
  build(),
  build({ params: [{ name: 'needed' }] }),
  build({ results: [{ name: 'other' }], steps: [step('true')] }),
  build({ steps: [step('echo yes >$(results.out.path)')] }),
  build({ steps: [step(`[ -e x ] && exit 0\n${WRITES}`)] }),
  `# plumbline-ignore: script/*\n${build({ steps: [step('echo yes >$(results.out.path)')] })}`,
  build({ steps: [step(WRITES, { volumeMounts: [{ name: 'cache', mountPath: '/cache' }] })] }),
  build({ steps: [step(`${WRITES} # \necho $(context.pipelineRun.name)`)] }),
  build({
    results: [{ name: 'out', value: '$(steps.work.results.out)' }],
    steps: [{ name: 'work', ref: { name: 'write' } }],
  }),
  build({ parms: [] }),
  build({}, 'biuld'),
  `${build()}---\nkind: [`,
  `${build()}  description: "{{ .Values.x }}"\n`,
];
const BY_PATH = { resolver: 'git', params: [{ name: 'pathInRepo', value: 'tasks/build.yaml' }] };
const PIPELINES = [
  release({ name: 'build' }),
  release(BY_PATH),
  release({ name: 'build' }, { finally: [{ name: 'child', pipelineRef: { name: 'inner' } }] }),
  `${release({ name: 'build' })}---\n${build()}`,
];
const RUNS = [
  run(),
  run(MODE),
  run({ ...MODE, taskRunTemplate: { podTemplate: { volumes: [{ name: 'cache', emptyDir: {} }] } } }),
  `${run(MODE)}---\n${TASKS[2]}`,
  run(MODE).replace('metadata:', 'metadata:\n  annotations: {pipelinesascode.tekton.dev/task: tasks/build.yaml}'),
];

/** What each path can hold. Between them they cover every way in which one file bears on another's findings. */
const TEXTS = {
  'tasks/build.yaml': TASKS,
  'pipelines/near.yaml': TASKS,
  'library/build.yaml': TASKS,
  'chart/templates/build.yaml': TASKS,
  'chart/Chart.yaml': ['name: chart'],
  'tasks/write.yaml': [action('printf yes >$(step.results.out.path)'), action('echo no >$(step.results.out.path)')],
  'pipelines/release.yaml': PIPELINES,
  'pipelines/inner.yaml': ['release', 'other'].map((name) =>
    resource('Pipeline', 'inner', { tasks: [{ name: 'back', pipelineRef: { name } }] }),
  ),
  'runs/once.yaml': RUNS,
  '.tekton/push.yaml': RUNS,
  '.tekton/build.yaml': TASKS,
  '.lighthouse/triggers.yaml': ['../tasks/build.yaml', '../runs/once.yaml'].map(
    (source) => `apiVersion: config.lighthouse.jenkins-x.io/v1alpha1\nspec: {presubmits: [{source: ${source}}]}`,
  ),
  'tasks/chainsaw-test.yaml': ['apiVersion: chainsaw.kyverno.io/v1alpha1\nspec: {assert: {file: build.yaml}}'],
  'kustomization.yaml': [
    'resources: [tasks/build.yaml]\nnamePrefix: x-',
    'resources: [tasks/build.yaml]\npatches: [{path: pipelines/near.yaml}]',
    'resources: [pipelines/release.yaml]\npatches: [{target: {kind: Pipeline}, patch: "spec: {params: []}"}]',
  ],
  '.gitignore': ['library/', 'library/\npipelines/near.yaml', 'runs/'],
};
const START = {
  'tasks/build.yaml': TASKS[0],
  'pipelines/release.yaml': PIPELINES[0],
  'pipelines/inner.yaml': TEXTS['pipelines/inner.yaml'][0],
  'library/keep.txt': '',
};
const OPTIONS = { rules: { 'style/*': 'warning' } };

/** A path with its new text, or with none for a deletion. */
const edit = fc.oneof(
  ...Object.entries(TEXTS).map(([path, texts]) => ({
    weight: texts.length + 1,
    arbitrary: fc.tuple(fc.constant(path), fc.option(fc.constantFrom(...texts), { nil: undefined, freq: 5 })),
  })),
);
const series = fc.noBias(fc.array(edit, { minLength: 12, maxLength: 25 }));
const RUNS_OF_PROPERTY = Number(process.env.PLUMBLINE_PROPERTY_RUNS ?? 60);

test('after any series of edits, additions and deletions, a kept project gives the findings of a fresh one', () => {
  const options = { ...OPTIONS, taskPaths: ['/repo/library'] };
  const rules = new Set();
  fc.assert(
    fc.property(series, (edits) => {
      const texts = new Map(Object.entries(START));
      const kept = projectWith(START, options);
      for (const [path, text] of edits) {
        if (text === undefined) {
          texts.delete(path);
          kept.delete(path);
        } else {
          texts.set(path, text);
          kept.setText(path, text);
        }
        const result = resultOf(kept);
        expect(result).toEqual({ ...resultOf(projectWith(Object.fromEntries(texts), options)), crashes: [] });
        for (const { rule } of result.findings) rules.add(rule);
      }
    }),
    { seed: 13, numRuns: RUNS_OF_PROPERTY },
  );
  const acrossFiles = [
    'flow/never-runs',
    'ignore/unused',
    'script/trailing-newline',
    'script/unwritten-result',
    'style/duplicate-resource',
    'wiring/literal-reference',
    'wiring/missing-param',
    'wiring/recursive-pipeline',
    'wiring/undeclared-result',
    'wiring/undefined-volume',
    'wiring/unknown-task',
    'yaml/syntax',
    'yaml/template',
  ];
  expect([...rules]).toEqual(expect.arrayContaining(acrossFiles));
});

test('the same holds for changes on disk that the project is told to reload, and for unsaved text over them', () => {
  fc.assert(
    fc.property(series, (edits) => {
      const folder = folderWith(START);
      const open = () => new Project(filesOnDisk(folder), { ...OPTIONS, paths: ['.'] });
      const [reloaded, unsaved] = [open(), new Project(filesOnDisk(folderWith(START)), { ...OPTIONS, paths: ['.'] })];
      for (const [path, text] of edits) {
        mkdirSync(dirname(join(folder, path)), { recursive: true });
        if (text === undefined) {
          rmSync(join(folder, path), { force: true });
          unsaved.delete(path);
        } else {
          writeFileSync(join(folder, path), text);
          unsaved.setText(path, text);
        }
        reloaded.reload(path);
        const fresh = resultOf(open());
        expect(resultOf(reloaded)).toEqual(fresh);
        expect(resultOf(unsaved)).toEqual(fresh);
      }
    }),
    { seed: 13, numRuns: Math.ceil(RUNS_OF_PROPERTY / 6) },
  );
});
