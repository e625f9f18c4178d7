import { describe, expect, test } from 'vitest';
import { plumbline } from '../../../support/cli.ts';
import { levelsOn } from '../../../support/findings.ts';
import { isIn, notIn, out, pipeline, resource } from '../../../support/pipelines.ts';

const HERE = '$(workspaces.w.path)';
const CLONE = 'git clone https://example.com/a.git .';
const specOf = (step) => ({
  workspaces: [{ name: 'w' }],
  results: [{ name: 'out' }],
  steps: [{ image: 'busybox', workingDir: HERE, ...(typeof step === 'string' ? { script: step } : step) }],
});
const using = (name, step, { subPath, ...rest } = {}) => ({
  name,
  workspaces: [{ name: 'w', workspace: 'shared', subPath }],
  ...(step && { taskSpec: specOf(step) }),
  ...rest,
});
const sharing = (tasks, more) => ({ params: [{ name: 'mode' }], workspaces: [{ name: 'shared' }], tasks, ...more });
const child = (name, tasks, rest) => ({
  name,
  workspaces: [{ name: 'shared' }],
  pipelineSpec: { workspaces: [{ name: 'shared' }], tasks },
  ...rest,
});
const together = (...documents) => documents.join('---\n');
const [WRITER, READER] = [using('make', 'date > stamp'), using('use', 'cat stamp')];

describe('workspace/unordered', () => {
  const found = (text) => levelsOn(text, 'workspace/unordered');

  test.each(
    Object.entries({
      'a command with args': pipeline(sharing([WRITER, using('use', { command: ['cat'], args: ['stamp'] })])),
      'a build tool after no clone': pipeline(sharing([using('make', CLONE), using('use', 'mvn package')])),
      'a subPath on one side, and a folder on the other': pipeline(
        sharing([using('make', 'date > stamp', { subPath: 'out' }), using('use', 'cd out; cat stamp')]),
      ),
      'two tasks after one clone': pipeline(
        sharing([using('clone', CLONE), { ...WRITER, runAfter: ['clone'] }, { ...READER, runAfter: ['clone'] }]),
      ),
      'two finally tasks': pipeline(sharing([using('first', 'true')], { finally: [WRITER, READER] })),
      'a writer within a child pipeline': pipeline(sharing([child('inner', [WRITER]), READER])),
      'a referenced Task with a mount path and a param': together(
        resource('Task', 'show', {
          params: [{ name: 'file' }],
          workspaces: [{ name: 'w', mountPath: '/data' }],
          steps: [{ image: 'busybox', script: 'cat "/data/$(params.file)"' }],
        }),
        pipeline(
          sharing([
            WRITER,
            using('use', null, { taskRef: { name: 'show' }, params: [{ name: 'file', value: 'stamp' }] }),
          ]),
        ),
      ),
      'a StepAction': together(
        resource('StepAction', 'show', {
          params: [{ name: 'file' }],
          image: 'busybox',
          command: ['cat', '$(params.file)'],
        }).replace('/v1', '/v1beta1'),
        pipeline(
          sharing([
            WRITER,
            using('use', {
              image: undefined,
              workingDir: undefined,
              ref: { name: 'show' },
              params: [{ name: 'file', value: `${HERE}/stamp` }],
            }),
          ]),
        ),
      ),
    }),
  )('reports %s', (_, text) => {
    expect(found(text)).toEqual(['warning use']);
  });

  test.each(
    Object.entries({
      'two readers': sharing([using('other', 'cat stamp'), READER]),
      'different files': sharing([WRITER, using('use', 'cat other')]),
      'different subPaths': sharing([
        using('make', 'date > stamp', { subPath: 'a' }),
        using('use', 'cat stamp', { subPath: 'b' }),
      ]),
      'an order through a result': sharing([WRITER, { ...READER, params: [{ name: 'x', value: out('make') }] }]),
      'an order through a task between': sharing([
        WRITER,
        using('between', 'true', { runAfter: ['make'] }),
        { ...READER, runAfter: ['between'] },
      ]),
      'a finally task that reads': sharing([WRITER], { finally: [READER] }),
      'a reader that tests for the file': sharing([WRITER, using('use', 'if [ -f stamp ]; then cat stamp; fi')]),
      'a reader that can do without': sharing([WRITER, using('use', 'cat stamp || true')]),
      'a reader that makes its own': sharing([WRITER, using('use', 'date > stamp; cat stamp')]),
      'a program that is not known': sharing([WRITER, using('use', 'frobnicate stamp')]),
      'tasks that never both run': sharing([
        { ...WRITER, when: [isIn('$(params.mode)', 'a')] },
        { ...READER, when: [notIn('$(params.mode)', 'a')] },
      ]),
      'a cache for the next run': sharing([READER, { ...WRITER, runAfter: ['use'] }]),
    }),
  )('accepts %s', (_, spec) => {
    expect(found(pipeline(spec))).toEqual([]);
  });
});

describe('workspace/not-shared', () => {
  const run = (spec, binding = { emptyDir: {} }) =>
    resource('PipelineRun', 'demo', {
      params: [{ name: 'mode', value: 'a' }],
      workspaces: [{ name: 'shared', ...binding }],
      ...spec,
    });
  const after = (task) => ({ ...task, runAfter: ['make'] });
  const found = (text) => levelsOn(text, 'workspace/not-shared');

  test.each(
    Object.entries({
      'a clone and a build': run({ pipelineSpec: sharing([using('make', CLONE), after(using('use', 'npm ci'))]) }),
      'a finally task': run({ pipelineSpec: sharing([WRITER], { finally: [READER] }) }),
      'a referenced Pipeline': together(
        pipeline(sharing([WRITER, after(READER)])),
        run({ pipelineRef: { name: 'demo' } }),
      ),
      'a child pipeline': run({ pipelineSpec: sharing([WRITER, after(child('use', [using('show', 'cat stamp')]))]) }),
      'a writer whose Task is unknown': run({
        pipelineSpec: sharing([using('make', null, { taskRef: { name: 'git-clone' } }), after(READER)]),
      }),
    }),
  )('reports %s', (_, text) => {
    expect(found(text)).toEqual(['warning use']);
  });

  test.each(
    Object.entries({
      'a claim': run({ pipelineSpec: sharing([WRITER, after(READER)]) }, { persistentVolumeClaim: { claimName: 'a' } }),
      'scratch space for each': run({
        pipelineSpec: sharing([WRITER, after(using('use', 'date > stamp; cat stamp'))]),
      }),
      'one task': run({ pipelineSpec: sharing([READER]) }),
      'a cache that may be empty': run({
        pipelineSpec: sharing([WRITER, after(using('use', 'test -f stamp && cat stamp'))]),
      }),
    }),
  )('accepts %s', (_, text) => {
    expect(found(text)).toEqual([]);
  });
});

describe('what a task needs', () => {
  const files = {
    'demo.yaml': pipeline(
      sharing([
        using('clone', CLONE),
        using('build', 'go build -o bin/app', { runAfter: ['clone'] }),
        using('manual', 'cat README > "<b>.txt"', { runAfter: ['clone'], when: [isIn('$(params.mode)', 'a')] }),
        using('pack', 'cp bin/app "<b>.txt" /tmp/', { runAfter: ['manual'] }),
      ]),
    ),
  };

  test('is told by explain, with the writers', async () => {
    const { out: text } = await plumbline('explain pack', files);
    expect(text).toContain('needs "bin/app", from "build", which it does not wait for');
    expect(text).toContain('needs "<b>.txt", from "manual", which can be skipped');
    expect((await plumbline('explain build --format json', files)).json().workspaces).toMatchObject([
      {
        workspace: 'shared',
        needs: [{ path: 'go.mod', writers: [{ task: 'clone', awaited: true, skippable: false }] }],
        writes: ['bin/app'],
      },
    ]);
  });

  test.each([
    ['svg', 'pack does not wait for the files of build'],
    ['mermaid', 't1 -.-x|"does not wait"| t3'],
    ['dot', 'constraint=false'],
  ])('is drawn as %s, only when asked for', async (format, race) => {
    const { out: text } = await plumbline(`graph --workspaces --format ${format}`, files);
    expect(text).toContain('writes shared: bin/app');
    expect(text).toContain(race);
    expect(text).not.toContain('<b>.txt');
    expect((await plumbline(`graph --format ${format}`, files)).out).not.toContain('bin/app');
  });
});
