import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { parse, stringify } from 'yaml';
import { readCases } from '../../support/cases.ts';
import { folderWith, plumbline, spawnPlumbline } from '../../support/cli.ts';
import { isIn, pipeline, task } from '../../support/pipelines.ts';

const FINISHED = readCases('finished-runs');
const MORE = readCases('more-runs');
const caseNamed = (id) => structuredClone([...FINISHED, ...MORE].find((each) => each.id === id));
const asYaml = (data) => stringify(data, { version: '1.1', sortMapEntries: true, aliasDuplicateObjects: false });
const filesOf = ({ yaml, run, taskRuns }) => ({
  'run.json': JSON.stringify(run),
  'taskruns.yaml': asYaml(taskRuns),
  ...(yaml && { 'pipeline.yaml': yaml }),
});
const linksOf = ({ causes = [] }) => causes.map(({ task, kind }) => ({ task, kind }));
const statesOf = ({ tasks }) => Object.fromEntries(Object.entries(tasks).map(([name, { state }]) => [name, state]));

/** Without TaskRuns a state may be unknown and a chain may stop short, but neither may differ. */
function expectNothingFalse(bare, full) {
  for (const [name, task] of Object.entries(bare.tasks)) {
    expect([full.tasks[name].state, 'Unknown']).toContain(task.state);
    const links = linksOf(task);
    // Tekton's own reason hides an earlier one, and is true too.
    if (!links.some(({ kind }) => kind === 'stopping' || kind === 'interrupted'))
      expect(linksOf(full.tasks[name]).slice(0, links.length)).toEqual(links);
  }
  expect(bare.replay.agrees).toBe(true);
}

describe.each(FINISHED)('$id', (recorded) => {
  test('gives the recorded states and the causes, and nothing false without the TaskRuns', async () => {
    const folder = folderWith(filesOf(recorded));
    const full = (await plumbline('why run.json taskruns.yaml --format json', folder)).json();
    expect(statesOf(full)).toEqual(statesOf(recorded.expect));
    for (const [name, task] of Object.entries(recorded.expect.tasks))
      if (task.causes) expect(linksOf(full.tasks[name]), name).toEqual(task.causes);
    expect(full.replay.agrees).toBe(true);
    expectNothingFalse((await plumbline('why run.json --format json', folder)).json(), full);
  });

  test('is saved as a test that passes on its source', async () => {
    const saved = await plumbline('why --save-test tests/incident.plumbline.yaml', filesOf(recorded));
    expect(saved.status, saved.err).toBe(0);
    expect(await plumbline('test tests', saved.cwd)).toMatchObject({
      status: 0,
      out: expect.stringContaining('1 passed'),
    });
  });
});

test.each(MORE)('agrees with Tekton on $id, and gives every skip a cause', async (recorded) => {
  const folder = folderWith(filesOf(recorded));
  const why = async (paths) =>
    (await plumbline(`why ${paths} --tekton ${recorded.tekton} --format json`, folder)).json();
  const full = await why('.');
  expect(full.replay.agrees).toBe(true);
  const skipped = Object.entries(full.tasks).filter(([, { state }]) => state === 'Skipped');
  expect(skipped.map(([name]) => name).sort()).toEqual(
    (recorded.run.status.skippedTasks ?? []).map(({ name }) => name).sort(),
  );
  expect(skipped.filter(([, { causes }]) => !causes)).toEqual([]);
  expectNothingFalse(await why('run.json'), full);
});

describe('the report', () => {
  const textOf = async (id, flags = '') => (await plumbline(`why .${flags}`, filesOf(caseNamed(id)))).out;

  test.each([
    ['plain-a-0027', '"t0" failed: the step "work" exited with code 1'],
    ['reason-after-timeout', 'the step "work" ran past its timeout'],
    ['plain-a-0081', '"t1" did not start because it needed t0\'s result flag; t0 succeeded without writing it'],
    ['finally-script-failed', 'it will hang until it times out: "z"'],
    ['plain-a-0005', '3 of 4 tasks were skipped, which Tekton counts as success'],
    ['matrix-one-run-fails@1.15.0', 'failed in 1 of 2 runs: with os="mac"'],
    ['required-param-missing@1.15.0', 'Tekton ended it at once: '],
    ['unwritten-result-in-pipeline-result@1.15.0', 'did not write'],
  ])('on %s leads with why the run ended', async (id, cause) => {
    expect((await textOf(id)).split('\n')[1]).toContain(cause);
  });

  test('shows a hidden newline', async () => {
    expect(await textOf('guard-result-with-trailing-newline@1.15.0')).toContain('"true\\n" ends in a newline');
  });

  test('finds the guard behind "stopping", with its line and its param', async () => {
    const out = await textOf('plain-a-0090', ' --task t0');
    expect(out).toContain('t0 was skipped because its guard compared "true" with [""]');
    expect(out).toContain('$(params.branch) in [""] (pipeline.yaml:85:7)');
    expect(out).not.toContain('t5');
  });

  test.each([
    ['same-guard-on-producer-and-consumer@0.68.1', 'it is what Tekton 0.68 does'],
    ['pipeline-result-of-failed@1.9.6', 'it is what Tekton 0.68 to 1.9 does'],
  ])('names the releases that fit %s', async (id, note) => {
    expect(await textOf(id)).toContain(note);
  });

  test('keeps to the record where no release fits', async () => {
    const recorded = caseNamed('plain-a-0005');
    recorded.run.status.pipelineSpec.tasks.find(({ name }) => name === 't0').when = [];
    const { tasks, replay } = (await plumbline('why run.json taskruns.yaml --format json', filesOf(recorded))).json();
    expect(tasks.t0.state).toBe('Skipped');
    expect(replay).toMatchObject({ agrees: false, fits: [], differences: [expect.stringContaining('"t0"')] });
  });

  test('points at no line of a task that was edited since', async () => {
    const recorded = caseNamed('plain-a-0090');
    recorded.yaml = recorded.yaml.replaceAll('$(params.branch)', 'edited');
    const { out } = await plumbline('why --task t0', filesOf(recorded));
    expect(out).toContain('pipeline.yaml is not what ran');
    expect(out).not.toContain('pipeline.yaml:');
  });
});

describe('a secret that decided nothing', () => {
  const SECRET = 'hunter2-secret';
  function withSecret() {
    const recorded = caseNamed('plain-a-0005');
    const { spec, status } = recorded.run;
    const isSet = (input) => ({ input, operator: 'notin', values: [''] });
    const source = parse(recorded.yaml, { version: '1.1' });
    for (const [pipeline, value] of [
      [source.spec, '$(params.token)'],
      [status.pipelineSpec, SECRET],
    ]) {
      const task = pipeline.tasks.find(({ name }) => name === 't1');
      pipeline.params.push({ name: 'token', default: '' });
      task.params = [...(task.params ?? []), { name: 'token', value }];
      task.when = [...(task.when ?? []), isSet(value)];
      task.taskSpec.steps[0].args = [value];
    }
    spec.params = [...(spec.params ?? []), { name: 'token', value: SECRET }];
    status.childReferences[0].whenExpressions = [...(status.childReferences[0].whenExpressions ?? []), isSet(SECRET)];
    const [taskRun] = recorded.taskRuns.items;
    taskRun.spec.params = [{ name: 'token', value: SECRET }];
    return filesOf({ ...recorded, yaml: asYaml(source) });
  }

  test.each(['text', 'json', 'svg', 'mermaid', 'dot', 'html'])(
    'is not in %s, with or without the source',
    async (format) => {
      const folder = folderWith(withSecret());
      for (const paths of ['.', 'run.json taskruns.yaml', 'run.json']) {
        const { status, out, err } = await plumbline(`why ${paths} --format ${format}`, folder);
        expect(status, err).toBe(0);
        expect(out).toContain('t0');
        expect(out + err).not.toContain(SECRET);
      }
    },
  );

  test('is saved as a placeholder, which passes its guard too', async () => {
    const { cwd, err } = await plumbline('why --save-test a.plumbline.yaml', withSecret());
    const saved = readFileSync(join(cwd, 'a.plumbline.yaml'), 'utf8');
    expect(saved, err).toContain('token: <params.token>');
    expect(saved).not.toContain(SECRET);
  });
});

describe('secrets in guards and matrices', () => {
  const given = {
    token: 'SECRET-1',
    expected: 'SECRET-1',
    branches: ['main', 'SECRET-2'],
    key: 'SECRET-3',
    mode: 'slow',
  };
  const tasksWith = (param) => [
    task('same', { when: [isIn(param('token'), param('expected'))] }),
    task('listed', { when: [isIn('main', ...[param('branches')].flat())] }),
    task('fan', { matrix: { include: [{ params: [{ name: 'key', value: param('key') }] }] } }),
    task('fast', { when: [{ cel: `'${param('key')}' != '' && '${param('mode')}' == 'fast'` }] }),
  ];
  function files() {
    const { run } = caseNamed('plain-a-0005');
    const tasks = tasksWith((name) => given[name]);
    run.spec.params = Object.entries(given).map(([name, value]) => ({ name, value }));
    run.status.pipelineSpec = { tasks };
    run.status.childReferences = tasks.slice(0, 3).map(({ name }) => ({ name, pipelineTaskName: name }));
    run.status.skippedTasks = [
      { name: 'fast', reason: 'When Expressions evaluated to false', whenExpressions: tasks[3].when },
    ];
    run.status.conditions[0].message = 'Tasks Completed: 3 (Failed: 0, Cancelled 0), Skipped: 1';
    const params = Object.keys(given).map((name) => ({ name, type: name === 'branches' ? 'array' : 'string' }));
    const yaml = pipeline({
      params,
      tasks: tasksWith((name) => `$(params.${name}${name === 'branches' ? '[*]' : ''})`),
    });
    return { 'run.json': JSON.stringify(run), 'pipeline.yaml': yaml };
  }

  test.each(['text', 'json', 'dot', 'html'])(
    'are not in %s, which has the value that made a guard false',
    async (format) => {
      for (const paths of ['.', 'run.json']) {
        const { out, err } = await plumbline(`why ${paths} --format ${format}`, files());
        expect(out + err).not.toContain('SECRET-');
        expect(out, err).toContain(paths === '.' && format === 'dot' ? 'mode' : 'slow');
      }
    },
  );

  test('are not in a saved test, which keeps that value', async () => {
    const { cwd, err } = await plumbline('why --save-test a.plumbline.yaml', files());
    const saved = readFileSync(join(cwd, 'a.plumbline.yaml'), 'utf8');
    expect(saved).not.toContain('SECRET-');
    expect([parse(saved).tests[0].params.mode, (await plumbline('test', cwd)).status]).toEqual(['slow', 0]);
    expect(err).toContain('"params.mode"');
  });

  test.each([(text) => text.slice(0, -40), (text) => text.replace('"startTime"', '"other"')])(
    'are not in the error on a damaged dump',
    async (damage) => {
      const { status, err } = await plumbline('why run.json', {
        'run.json': damage(files()['run.json']).replace('{', '{"a":"SECRET-4",'),
      });
      expect([status, err]).toEqual([2, expect.not.stringContaining('"SECRET')]);
      expect(err).not.toContain('│');
    },
  );
});

describe('the forms of a dump', () => {
  const { run, taskRuns, expect: expected } = caseNamed('plain-a-0038');
  const objects = [run, ...taskRuns.items];
  const other = JSON.parse(
    JSON.stringify(objects).replaceAll('demo-run', 'other-run').replaceAll('5f0c1e52', '6f0c1e52'),
  );
  const asV1beta1 = ({ status: { results, ...status }, ...object }) => ({
    ...object,
    apiVersion: 'tekton.dev/v1beta1',
    status: { ...status, [object.kind === 'TaskRun' ? 'taskResults' : 'pipelineResults']: results },
  });
  const asRecord = ({ kind, apiVersion, ...object }) => ({
    data: { type: `${apiVersion}.${kind}`, value: Buffer.from(JSON.stringify(object)).toString('base64') },
  });
  const listOf = (items) => asYaml({ apiVersion: 'v1', items, kind: 'List' });
  const gathered = {
    'must-gather/namespaces/default/tekton.dev/pipelineruns.yaml': listOf([run, other[0]]),
    'must-gather/namespaces/default/tekton.dev/taskruns.yaml': listOf([...taskRuns.items, ...other.slice(1)]),
  };

  test.each([
    ['documents', { 'a.yaml': objects.map(asYaml).join('---\n') }, ''],
    ['one List', { 'a.json': JSON.stringify({ apiVersion: 'v1', kind: 'List', items: objects }) }, ''],
    ['v1beta1', { 'a.yaml': listOf(objects.map(asV1beta1)) }, ''],
    ['Tekton Results', { 'a.json': JSON.stringify({ records: objects.map(asRecord) }) }, ''],
    ['must-gather', gathered, ' --run demo-run'],
  ])('%s', async (_, files, flags) => {
    const result = await plumbline(`why . --format json${flags}`, files);
    expect(statesOf(result.json()), result.err).toEqual(statesOf(expected));
    expect(result.json()).toMatchObject({ replay: { agrees: true }, notes: [] });
  });

  test('standard input', async () => {
    const { child, ended } = spawnPlumbline(['why', '-', '--format', 'json'], folderWith());
    child.stdin.end(listOf(objects));
    expect(statesOf((await ended).json())).toEqual(statesOf(expected));
  });

  const { status: _, ...withoutStatus } = run;
  const { uid: __, ...exported } = run.metadata;
  test.each([
    ['JSON that is cut off', JSON.stringify(run).slice(0, 900), /cannot be read[^]*cut off/],
    ['a run that is cut off', asYaml(run).replace(/ {2}skippedTasks:[^]*/, ''), /is cut off/],
    ['a List that is cut off', listOf(objects).replace(/kind: List\n$/, ''), /List is cut off/],
    ['no pipeline', asYaml({ ...run, status: { ...run.status, pipelineSpec: undefined } }), /lacks the task/],
    ['no status', asYaml(withoutStatus), /has no status/],
    ['an export', asYaml({ ...withoutStatus, metadata: exported }), /has no status/],
    ['two runs', listOf([run, other[0]]), /mixes 2 PipelineRuns[^]*--run NAME/],
    ["another run's TaskRuns", listOf([run, ...other.slice(1)]), /mixes runs/],
    ['two files run into one', asYaml(run) + asYaml(taskRuns), /runs two documents into one/],
    ['TaskRuns alone', asYaml(taskRuns), /holds no PipelineRun/],
    [
      'a broken record',
      JSON.stringify({ records: [{ data: { type: 'tekton.dev/v1.PipelineRun', value: '%' } }] }),
      /base64/,
    ],
    ['nothing', 'a: b\n', /found no PipelineRun/],
  ])('%s gets a clear message', async (___, text, message) => {
    expect(await plumbline('why dump.yaml', { 'dump.yaml': text })).toMatchObject({
      status: 2,
      err: expect.stringMatching(message),
    });
  });
});

describe('--run', () => {
  function clusterWith(program, script) {
    const folder = folderWith({ ...filesOf(caseNamed('plain-a-0027')), [`bin/${program}`]: `#!/bin/sh\n${script}\n` });
    chmodSync(join(folder, 'bin', program), 0o755);
    return { folder, env: { PATH: join(folder, 'bin'), AT: folder } };
  }
  const ANSWERS =
    'echo "$*" >>"$AT/calls"; case $2 in pipe*) /bin/cat "$AT/run.json";; *) /bin/cat "$AT/taskruns.yaml";; esac';

  test.each(['kubectl', 'oc'])('only ever has %s get', async (program) => {
    const { folder, env } = clusterWith(program, ANSWERS);
    expect((await plumbline('why --run demo-run -n default', folder, env)).out).toContain('exited with code 1');
    expect(readFileSync(join(folder, 'calls'), 'utf8').trim().split('\n')).toEqual([
      'get pipelineruns.tekton.dev demo-run --namespace default --output json',
      'get taskruns.tekton.dev --selector tekton.dev/pipelineRun=demo-run --namespace default --output json',
    ]);
  });

  test('asks the cluster although another run lies among the sources', async () => {
    const { folder, env } = clusterWith('kubectl', ANSWERS);
    const other = readFileSync(join(folder, 'run.json'), 'utf8').replaceAll('demo-run', 'other-run');
    writeFileSync(join(folder, 'other.json'), other);
    expect((await plumbline('why --run demo-run other.json', folder, env)).out).toMatch(/^demo-run: Failed/);
  });

  test('goes on without the TaskRuns if it may not list them', async () => {
    const { folder, env } = clusterWith(
      'kubectl',
      'case $2 in pipe*) /bin/cat "$AT/run.json";; *) echo Forbidden >&2; exit 1;; esac',
    );
    expect(await plumbline('why --run demo-run', folder, env)).toMatchObject({
      status: 0,
      err: expect.stringContaining('Forbidden'),
    });
  });

  test.each([
    ['kubectl', '--run=demo-run', 'kubectl cannot get "demo-run": NotFound'],
    ['kubectl', '--run=--server=x', 'cannot be the name'],
    ['neither', '--run=demo-run', 'needs kubectl or oc'],
  ])('with %s and %s says what went wrong', async (program, flag, message) => {
    const { folder, env } = clusterWith(program, 'echo NotFound >&2; exit 1');
    expect(await plumbline(['why', flag], folder, env)).toMatchObject({
      status: 2,
      err: expect.stringContaining(message),
    });
  });
});

test('--save-test needs the source, and never overwrites', async () => {
  const folder = folderWith(filesOf(caseNamed('plain-a-0005')));
  expect((await plumbline('why run.json --save-test a.yaml', folder)).err).toContain('needs the file of the pipeline');
  expect((await plumbline('why --save-test pipeline.yaml', folder)).err).toContain('never overwrites');
  expect((await plumbline('why --out run.json', folder)).err).toContain('is an input');
});

test('--save-test keeps the value that a false guard saw, and refuses a run that is still going', async () => {
  const { yaml } = readCases('scheduling-named').find(({ id }) => id === 'guard-result-with-trailing-newline');
  const { cwd } = await plumbline(
    'why --save-test a.plumbline.yaml',
    filesOf({ ...caseNamed('guard-result-with-trailing-newline@1.15.0'), yaml }),
  );
  expect(parse(readFileSync(join(cwd, 'a.plumbline.yaml'), 'utf8')).tests[0].tasks.a.results.out).toBe('true\n');
  const going = MORE.find(({ id, run }) => id.includes('/running') && run.status.conditions[0].status === 'Unknown');
  const source = readCases('scheduling-random').find(({ id }) => going.id.startsWith(`${id}/`));
  expect((await plumbline('why --save-test a.plumbline.yaml', filesOf({ ...going, yaml: source.yaml }))).err).toContain(
    'still going',
  );
});
