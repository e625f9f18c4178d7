import { describe, expect, test } from 'vitest';
import { plumbline } from '../../../support/cli.ts';
import { findingsOn, levelsOn } from '../../../support/findings.ts';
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

const python = (code) => `#!/usr/bin/env python3\n${code}\n`;
const fromCatalog = (name, task, workspace) => ({
  name,
  taskRef: { name: task },
  workspaces: [{ name: workspace, workspace: 'shared' }],
});
const [CATALOG_CLONE, CATALOG_BUILD] = [
  fromCatalog('make', 'git-clone', 'output'),
  fromCatalog('use', 'buildah', 'source'),
];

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
      'a clone by the catalog Task, which is not at hand': pipeline(
        sharing([CATALOG_CLONE, using('use', 'go test ./...')]),
      ),
      'two catalog Tasks': pipeline(sharing([CATALOG_CLONE, CATALOG_BUILD])),
      "a project's file, after a program that is not known": pipeline(
        sharing([using('make', CLONE), using('use', 'login --quiet; ./deploy.sh')]),
      ),
      'any file of a clone, after packages were installed': pipeline(
        sharing([using('make', CLONE), using('use', 'apk add jq; jq . settings')]),
      ),
      'a reader that fails without the file': pipeline(
        sharing([WRITER, using('use', '#!/bin/bash\nif [[ ! -f stamp ]]; then exit 1; fi\nsend stamp')]),
      ),
      'Python on both sides': pipeline(
        sharing([
          using('make', python(`pd.DataFrame().to_csv("${HERE}/a.csv")`)),
          using('use', python("pd.read_csv('a.csv')")),
        ]),
      ),
      'the very file, after a program that is not known': pipeline(sharing([WRITER, using('use', 'login; cat stamp')])),
      'a file after a download to another folder': pipeline(
        sharing([WRITER, using('use', '(cd /tmp; oras pull a); cat stamp')]),
      ),
      'a download under its own name': pipeline(
        sharing([using('make', 'curl -LO https://example.com/a.tgz'), using('use', 'tar xzf a.tgz')]),
      ),
      'a copied folder': pipeline(sharing([using('make', 'cp -r /opt/site out'), using('use', 'cat out/index.html')])),
      "Maven's jar, after one clone": pipeline(
        sharing([
          using('clone', CLONE),
          using('make', 'mvn -B package', { runAfter: ['clone'] }),
          using('use', 'java -jar target/app.jar', { runAfter: ['clone'] }),
        ]),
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
      'a reader that ends well without the file': sharing([WRITER, using('use', 'cat stamp || exit 0')]),
      'a reader that hides the error': sharing([WRITER, using('use', 'ls stamp 2>/dev/null | wc -l')]),
      'Python that can do without': sharing([
        WRITER,
        using('use', python('try:\n  open("stamp")\nexcept OSError: pass')),
      ]),
      'a comment in Python': sharing([WRITER, using('use', python('# open("stamp")'))]),
      "a file that the reader's own program is told to make": sharing([
        WRITER,
        using('use', 'scan --report=stamp; cat stamp'),
      ]),
      'what the reader may have made, beside a clone': sharing([
        using('make', CLONE),
        using('use', 'generate-keys; cat key.pub'),
      ]),
      'a project that the reader fetches, beside a clone': sharing([
        using('make', CLONE),
        using('use', 'oras pull example.com/a; make'),
      ]),
      'what the reader builds itself': sharing([WRITER, using('use', 'make; cat stamp')]),
      'catalog Tasks in order': sharing([CATALOG_CLONE, { ...CATALOG_BUILD, runAfter: ['make'] }]),
      'a catalog Task beside a writer of one file': sharing([WRITER, CATALOG_BUILD]),
      'a catalog clone into another folder': sharing([
        { ...CATALOG_CLONE, params: [{ name: 'subdirectory', value: 'tools' }] },
        using('use', 'make'),
      ]),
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

  test.each([
    ['yamllint stamp', 'info use'],
    ['yamllint stamp; kubectl apply -f stamp', 'warning use'],
  ])('beside an edit, %s is a finding: %s', (script, level) => {
    expect(found(pipeline(sharing([using('make', 'sed -i s/a/b/ stamp'), using('use', script)])))).toEqual([level]);
  });

  test("kaniko's Dockerfile may be given from the current folder", () => {
    const build = using('use', '/kaniko/executor --dockerfile=./app/Dockerfile --context=app');
    expect(findingsOn(pipeline(sharing([using('make', CLONE), build])), 'workspace/')[0].message).toContain(
      '"app/Dockerfile"',
    );
  });

  test('tells an edit from a new file', () => {
    const edit = using('make', 'sed -i s/a/b/ stamp');
    expect(findingsOn(pipeline(sharing([edit, READER])), 'workspace/')[0].message).toContain(
      'before "make" has changed it',
    );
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
      'a handover through a bucket': run({
        pipelineSpec: sharing([using('make', CLONE), after(using('use', 'aws s3 cp s3://a/b.tgz .; tar xzf b.tgz'))]),
      }),
      'a handover through a registry': run({
        pipelineSpec: sharing([WRITER, after(using('use', 'oras pull a; cat stamp'))]),
      }),
      'a handover through Python': run({
        pipelineSpec: sharing([WRITER, after(using('use', python('urlretrieve(url, "stamp")\nopen("stamp")')))]),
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
