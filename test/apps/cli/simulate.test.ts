import { describe, expect, test } from 'vitest';
import { CORPUS, hasCorpus, judged, readCases, readCorpusCases, ROOT } from '../../support/cases.ts';
import { folderWith, plumbline } from '../../support/cli.ts';
import { isIn, out, pipeline, resource, task } from '../../support/pipelines.ts';

const typed = [
  { name: 'list', type: 'array', default: [] },
  { name: 'map', properties: { a: {}, b: {} }, default: { a: '', b: '' } },
];
const FILES = {
  'p.yaml': pipeline({
    params: [{ name: 'mode', default: 'fast' }, ...typed],
    workspaces: [{ name: 'cache', optional: true }],
    tasks: [
      task('probe', {
        writes: ['changed'],
        params: { list: '$(params.list[*])', map: '$(params.map[*])', bound: '$(workspaces.cache.bound)' },
      }),
      task('prototype', { when: [isIn(out('probe', 'changed'), 'yes')] }),
    ],
  }),
};

test('explains a skip down to the guard and the values that it compared', async () => {
  const { status, out: text } = await plumbline('simulate examples/guard/release.yaml -p mode=slow', ROOT);
  expect(status).toBe(0);
  expect(text).toMatch(
    /merge: +skipped because pin was, which needed bundle's result path; bundle's guard compared "slow" with \["fast"\]/,
  );
});

test('says when a placeholder decided a guard', async () => {
  expect((await plumbline('simulate', FILES)).out).toContain(
    'a placeholder decided the guard of prototype; set it with --result probe.changed=VALUE',
  );
  expect((await plumbline('simulate --result probe.changed=no', FILES)).out).not.toContain('placeholder');
});

test('takes params and workspaces as tkn spells them', async () => {
  const { json } = await plumbline(
    'simulate --format json -p list=x,y -p map=a:1,b:2 -w name=cache,emptyDir=""',
    FILES,
  );
  expect(json().tasks.probe.runs[0].params).toEqual({ list: ['x', 'y'], map: { a: '1', b: '2' }, bound: 'true' });
});

test('reads scalars in a scenario as they are typed, and lets flags win', async () => {
  const files = { ...FILES, 's.yaml': 'tasks:\n  probe: {results: {changed: yes}}\n  prototype: {status: Failed}\n' };
  const stateWith = async (flags) =>
    (await plumbline(`simulate --format json --scenario s.yaml${flags}`, files)).json().tasks.prototype.state;
  expect([await stateWith(''), await stateWith(' --result probe.changed=no')]).toEqual(['Failed', 'Skipped']);
});

test('warns that Tekton may hang', async () => {
  const files = {
    'p.yaml': pipeline({ tasks: [task('a'), task('b', { params: { x: out('a') } })], finally: [task('f')] }),
  };
  expect((await plumbline('simulate --unwritten a.out', files)).out).toMatch(
    /a succeeded without writing it[^]*Tekton may hang/,
  );
});

test('keeps control characters from the terminal', async () => {
  const files = { 'p.yaml': pipeline({ tasks: [task('a\u001b[2J\nb', { when: [isIn('\u009b', '\u202e')] })] }) };
  expect((await plumbline('simulate', files)).out.replaceAll('\n', '')).not.toMatch(/[\p{Cc}\u202e]/u);
});

describe('refuses with status 2', () => {
  test.each([
    ['tasks: {prob: {}}', /no task "prob"[^]*s.yaml:1:9[^]*did you mean "probe"/],
    ['tasks: {probe: {results: {chnaged: x}}}', /no result "chnaged"[^]*did you mean "changed"/],
    ['params: {mdoe: x}', /no param "mdoe"[^]*did you mean "mode"/],
    ['workspaces: [cach]', /did you mean "cache"/],
    ['finishOrder: [prob]', /did you mean "probe"/],
    ['task: {}', /unknown key "task"[^]*did you mean "tasks"/],
    ['tasks: {probe: {status: failed}}', /did you mean "Failed"/],
    ['tasks: {probe: {results: {changed: [a]}}}', /is a string, not an array/],
    ['pipeline: dmeo', /did you mean "demo"/],
    ['version: 2', /must be 1/],
    ['params: {a: 1', /s.yaml:1/],
  ])('the scenario %s', async (scenario, message) => {
    expect(await plumbline('simulate p.yaml --scenario s.yaml', { ...FILES, 's.yaml': scenario })).toMatchObject({
      status: 2,
      out: '',
      err: expect.stringMatching(message),
    });
  });

  test.each([
    ['--fail prob', /did you mean "probe"/],
    ['-p mode', /NAME=VALUE/],
    ['-p list=[1', /array of strings/],
    ['--result probe=x', /TASK.RESULT=VALUE/],
    ['--semantics tep-007', /did you mean "tep-0007"/],
    ['--frmat json', /--format/],
    ['missing.yaml', /cannot read missing.yaml/],
  ])('the flags %s', async (flags, message) => {
    expect(await plumbline(`simulate ${flags}`, FILES)).toMatchObject({
      status: 2,
      err: expect.stringMatching(message),
    });
  });
});

test('takes the only run, else the only pipeline, else lists the names', async () => {
  const other = { ...FILES, 'q.yaml': resource('Pipeline', 'other', { tasks: [task('x')] }) };
  expect(await plumbline('simulate', other)).toMatchObject({
    status: 2,
    err: expect.stringMatching(/--pipeline NAME[^]*demo[^]*other/),
  });
  expect(
    (
      await plumbline('simulate', {
        ...other,
        'r.yaml': resource('PipelineRun', 'run', { pipelineRef: { name: 'other' } }),
      })
    ).out,
  ).toMatch(/^other: Succeeded/);
});

test('the named cases give the recorded outcome through the command line', async () => {
  for (const { id, yaml, scenario, expect: expected } of readCases('scheduling-named')) {
    const { status, json } = await plumbline('simulate p.yaml --scenario s.json --format json', {
      'p.yaml': yaml,
      's.json': JSON.stringify(scenario),
    });
    expect([status, status === 0 && judged(json(), expected)], id).toEqual([0, expected]);
  }
});

describe.skipIf(!hasCorpus)('on real pipelines', () => {
  test('every recorded scenario gives its outcome', async () => {
    const cases = readCorpusCases('scheduling');
    const folder = folderWith(Object.fromEntries(cases.map(({ id, scenario }) => [id, JSON.stringify(scenario)])));
    for (const { id, files, expect: expected } of cases) {
      const { err, json } = await plumbline(
        ['simulate', ...files, '--scenario', `${folder}/${id}`, '--format', 'json'],
        CORPUS,
      );
      expect([err, err || judged(json(), expected)], id).toEqual(['', expected]);
    }
  });

  test('a skip is explained though required params are left out', async () => {
    const { out: text } = await plumbline(
      'simulate operator-pipelines --pipeline operator-ci-pipeline -p submit=false',
      CORPUS,
    );
    expect(text).toMatch(
      /ParameterMissing[^]*link-pull-request-with-open-status: skipped because open-pull-request was, which needed upload-artifacts's result/,
    );
  });
});

test('pipelines of one name are told apart by their files, and not by --pipeline', async () => {
  const text = pipeline({ tasks: [task('a')] });
  expect((await plumbline('simulate', { 'a.yaml': text, 'b.yaml': text })).err).toContain(
    'give only one of their files',
  );
});
