import { existsSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse, parseAllDocuments } from 'yaml';
import { folderWith, plumbline } from '../../support/cli.ts';
import { isIn, notIn, out, pipeline, resource, task } from '../../support/pipelines.ts';

const OR = '$(tasks.a.results.out || "x")';
const NEVER = [isIn('$(context.pipelineRun.name)', 'never')];
const reader = task('b', { params: { p: OR } });
const SOURCE = pipeline({ tasks: [task('a', { when: NEVER }), reader] });
const PLAIN = pipeline({ tasks: [task('a')] });
const read = (...path) => readFileSync(join(...path), 'utf8');

test.for([
  ['UTF-16', Buffer.from(`\uFEFF${PLAIN}`, 'utf16le')],
  ['a byte order mark, CRLF and no last line break', Buffer.from(`\uFEFF${PLAIN.trimEnd().replaceAll('\n', '\r\n')}`)],
  ['bytes that are not UTF-8', Buffer.from(`# caf\u00e9\n${PLAIN}`, 'latin1')],
  ['a pipeline that Tekton rejects', Buffer.from(pipeline({ tasks: [task('a', { runAfter: ['a', 'nothing'] })] }))],
  ['another kind of file', Buffer.from('kind: ConfigMap\n')],
])('with no proposed syntax, the bytes stay: %s', async ([, bytes]) => {
  const { status, cwd } = await plumbline('compile in.yaml --out out.yaml', { 'in.yaml': bytes });
  expect([status, readFileSync(join(cwd, 'out.yaml'))]).toEqual([0, bytes]);
});

test('several files become one stream, without those that hold no resource', async () => {
  const files = {
    'a.yaml': SOURCE.trimEnd(),
    'b.yaml': `# b\n---\n${PLAIN}`,
    'c.yaml': PLAIN,
    'values.yaml': 'api: tekton.dev/v1\n',
  };
  const { out: text } = await plumbline('compile', files);
  expect(parseAllDocuments(text).map((document) => document.get('kind'))).toEqual(['Pipeline', 'Pipeline', 'Pipeline']);
});

test('files of a folder that are left out are named', async () => {
  const files = { 'a.yaml': SOURCE, 'map.yaml': 'kind: ConfigMap\n', 'a.plumbline.yaml': 'tests: []\n' };
  expect((await plumbline('compile', files)).err).toBe(
    'left out, with no Tekton resource: "map.yaml"; name a file to pass it through\n',
  );
  expect((await plumbline('compile a.yaml map.yaml', files)).err).toBe('');
});

test('a .json output is JSON', async () => {
  const cwd = folderWith({ 'src/a.json': JSON.stringify(parse(SOURCE)), 'b.yaml': PLAIN });
  const compiled = parse((await plumbline('compile src', cwd)).out);
  await plumbline('compile src --out dist', cwd);
  expect(JSON.parse(read(cwd, 'dist/a.json'))).toEqual(compiled);
  await plumbline('compile src b.yaml --out all.json', cwd);
  expect(JSON.parse(read(cwd, 'all.json'))).toEqual({
    apiVersion: 'v1',
    kind: 'List',
    items: [parse(PLAIN), compiled],
  });
});

test('--out mirrors a folder, and --check finds what is stale or missing', async () => {
  const cwd = folderWith({ 'src/deep/a.yaml': SOURCE, 'src/deep/b.yaml': PLAIN });
  expect(await plumbline('compile src --out dist --check', cwd)).toMatchObject({
    status: 1,
    out: 'dist/deep/a.yaml is missing\ndist/deep/b.yaml is missing\n',
  });
  expect(existsSync(join(cwd, 'dist'))).toBe(false);
  expect(await plumbline('compile src --out dist', cwd)).toMatchObject({ status: 0, out: '' });
  expect((await plumbline('compile . --out ../dist --check', join(cwd, 'src'))).status).toBe(0);
  writeFileSync(join(cwd, 'src/deep/a.yaml'), SOURCE.replace('"x"', '"y"'));
  expect(await plumbline('compile src --out dist --check', cwd)).toMatchObject({
    status: 1,
    out: 'dist/deep/a.yaml is stale\n',
  });
  expect(await plumbline('compile src --check', cwd)).toMatchObject({
    status: 2,
    err: expect.stringContaining('needs --out'),
  });
});

test.for([
  'p.yaml --out p.yaml',
  '. --out .',
  'p.yaml --out link.yaml',
  'p.yaml --out tasks/t.yaml',
  'p.yaml --out plumbline.yaml',
])('an input is never written: compile %s', async (words) => {
  const files = {
    'p.yaml': pipeline({ tasks: [{ name: 'a', taskRef: { name: 't' } }, reader] }),
    'tasks/t.yaml': resource('Task', 't', task('a').taskSpec),
    'plumbline.yaml': 'taskPaths: [tasks]\n',
  };
  const cwd = folderWith(files);
  symlinkSync('p.yaml', join(cwd, 'link.yaml'));
  expect(await plumbline(`compile ${words}`, cwd)).toMatchObject({
    status: 2,
    err: expect.stringContaining('is an input'),
  });
  for (const [path, text] of Object.entries(files)) expect(read(cwd, path)).toBe(text);
});

test('the helper image comes from the flag, else from the config', async () => {
  const files = { 'p.yaml': SOURCE, 'plumbline.yaml': 'helperImage: tools:1\n' };
  expect((await plumbline('compile p.yaml', files)).out).toContain('image: tools:1');
  expect((await plumbline('compile p.yaml --helper-image tools:2', files)).out).toContain('image: tools:2');
  expect((await plumbline(['compile', 'p.yaml', '--helper-image', ''], files)).status).toBe(2);
});

test('a v1beta1 Task from another file is embedded with its comments, its labels and its name', async () => {
  const made = `apiVersion: tekton.dev/v1beta1
kind: Task
metadata: { name: make, labels: { team: build } }
spec:
  results: [{ name: out }]
  steps:
    # Does the work.
    - image: busybox
      resources: { requests: { cpu: 1 } }
      command: [echo, $(context.task.name)]
`;
  const files = {
    'lib/make.yaml': made,
    'plumbline.yaml': 'taskPaths: [lib]\n',
    'p.yaml': pipeline({ tasks: [{ name: 'a', taskRef: { name: 'make' } }, reader] }),
  };
  const { out: text } = await plumbline('compile p.yaml', files);
  const { metadata, steps } = parse(text).spec.tasks[0].taskSpec;
  expect(metadata).toEqual({ labels: { team: 'build' } });
  expect(steps[0]).toEqual({ image: 'busybox', computeResources: { requests: { cpu: 1 } }, command: ['echo', 'make'] });
  expect(text).toMatch(/# plumbline: a copy of the Task "make".*line 3 of make.yaml[^]*# Does the work\./);
});

test('tep-0007 respells its operators', async () => {
  const files = {
    'p.yaml': pipeline({
      tasks: [task('a', { when: [{ ...NEVER[0], operator: 'NotIn' }] }), task('b', { runAfter: ['a'] })],
    }),
  };
  const { tasks } = parse((await plumbline('compile p.yaml --semantics tep-0007', files)).out).spec;
  expect(tasks.map(({ when }) => when[0].operator)).toEqual(['notin', 'notin']);
});

async function expectSameResults(files) {
  const cwd = folderWith(files);
  expect((await plumbline('compile source.yaml --out compiled.yaml', cwd)).status).toBe(0);
  const run = async (file) => {
    const { status, results } = (await plumbline(['run', file, '--executor', 'host', '--format', 'json'], cwd)).json();
    return { status, results };
  };
  const wanted = await run('source.yaml');
  expect(await run('compiled.yaml')).toEqual(wanted);
  return wanted.results;
}

test("a Task or TaskRun by itself writes its defaults, and the run's come first", async () => {
  const results = [
    { name: 'out', default: 'task' },
    { name: 'list', type: 'array', default: ['$$'] },
  ];
  const made = resource('Task', 'make', { results, steps: [{ image: 'busybox', script: 'true' }] });
  const run = resource('TaskRun', 'once', { taskRef: { name: 'make' }, results: [{ name: 'out', default: 'run' }] });
  expect(await expectSameResults({ 'source.yaml': made })).toEqual({ out: 'task', list: ['$$'] });
  expect(await expectSameResults({ 'source.yaml': `${made}---\n${run}` })).toEqual({ out: 'run', list: ['$$'] });
});

describe('it refuses, with the place, the reason and a way out', () => {
  const remote = {
    name: 'a',
    taskRef: {
      resolver: 'hub',
      params: [
        { name: 'name', value: 'make' },
        { name: 'version', value: '0.1' },
      ],
    },
  };
  const final = (rest) => ({ tasks: [task('a')], finally: [task('f', rest)] });
  const inStep = (step) =>
    final({ params: { p: OR }, taskSpec: { params: [{ name: 'p' }], steps: [{ image: 'busybox', ...step }] } });
  const guardedFinal = (rest) => final({ when: [isIn(OR, 'x')], ...rest });
  const chain = task('c', { params: { p: '$(tasks.a.results.out || tasks.b.results.out)' }, when: NEVER });

  test.for([
    ['the Task of "a" is unknown', { tasks: [remote, reader] }],
    ['every Task has to check its results', { tasks: [remote] }, 'tep-0048'],
    ['is a custom task', { tasks: [{ name: 'a', taskRef: { apiVersion: 'example.dev/v1', kind: 'Wait' } }, reader] }],
    ['whenSkipped', { tasks: [task('a', { whenSkipped: 'skipBranch' })] }],
    ['default', { tasks: [task('a'), task('b', { params: { p: '$(tasks.a.results.out || two words)' } })] }],
    ['not one of the pipeline', { tasks: [reader] }],
    ['Tekton rejects', { tasks: [task('a'), { ...reader, retires: 1 }] }],
    ['cannot be given its default in this place', { tasks: [task('a'), task('b', { displayName: OR })] }],
    ['can reach only its steps', inStep({ image: '$(params.p)' })],
    ['cannot be put into a "#!/usr/bin/perl" script', inStep({ script: '#!/usr/bin/perl\nprint "$(params.p)"' })],
    ['cannot be put into a "#!/usr/bin/node" script', inStep({ script: '#!/usr/bin/node\nawait say("$(params.p)")' })],
    ['this sidecar would still start', guardedFinal({ taskSpec: { sidecars: [{ name: 's', image: 'busybox' }] } })],
    [
      'this result would fail the run',
      { ...guardedFinal(), results: [{ name: 'r', value: '$(finally.f.results.out)' }] },
    ],
    [
      'nothing runs after the finally task',
      { ...final(), results: [{ name: 'r', value: '$(finally.f.results.out || x)' }] },
    ],
    [
      'if this chain finds nothing',
      { tasks: [task('a', { when: NEVER }), task('b'), chain, task('d', { runAfter: ['c'] })] },
      'tep-0007',
    ],
    [
      'a CEL guard that reads params',
      {
        tasks: [
          task('a'),
          task('r', { when: [{ cel: `'${out('a')}' != '$(context.pipelineRun.name)'` }] }),
          task('c', { runAfter: ['r'], when: [notIn('a', 'b')] }),
        ],
      },
      'tep-0007',
    ],
  ])('%s', async ([reason, spec, semantics = '']) => {
    const {
      status,
      out: text,
      err,
    } = await plumbline(['compile', 'p.yaml', '--semantics', semantics], { 'p.yaml': pipeline(spec) });
    expect({ status, text }).toEqual({ status: 2, text: '' });
    expect(err).toContain(reason);
    expect(err).toMatch(/p\.yaml:\d+:\d+[^]*help: /);
  });

  test('text that is not YAML', async () => {
    expect(await plumbline('compile p.yaml', { 'p.yaml': `${SOURCE}  - [` })).toMatchObject({ status: 2, out: '' });
  });
});
