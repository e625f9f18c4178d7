import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { ROOT, readCases } from '../../support/cases.ts';
import { plumbline } from '../../support/cli.ts';
import { interceptor, listener, named, ON_PUSH, ON_REQUEST, pacRun, scriptTask, yamlOf } from '../../support/events.ts';

const guarded = scriptTask('deploy', 'make', {
  when: [{ input: '$(params.branch)', operator: 'in', values: ['main'] }],
});
const BUILD = pacRun(
  'build',
  { ...ON_PUSH, 'on-target-branch': '[*]' },
  { params: named({ branch: '{{ target_branch }}' }), pipelineSpec: { tasks: [scriptTask('test', 'make'), guarded] } },
);
const FILES = {
  '.tekton/build.yaml': yamlOf(BUILD),
  '.tekton/docs.yaml': yamlOf(pacRun('docs', { ...ON_PUSH, 'on-path-change': '[docs/*]' })),
};
const payloadOf = (id) => JSON.stringify(readCases('pac-events').find((each) => each.id === id).payload);
const onPush = (filter) => [interceptor('github', { eventTypes: ['push'] }), interceptor('cel', { filter })];
const hooks = (filter) =>
  yamlOf(
    listener(
      { bindings: named({ p: '$(body.after)' }), interceptors: onPush(filter) },
      { params: named({ p: '$(tt.params.p)' }), taskSpec: scriptTask('a', 'make').taskSpec },
    ),
  );
const runsOf = async (words, files = FILES) => (await plumbline(`simulate --format json ${words}`, files)).json().runs;

describe('simulate', () => {
  test("lists every run, and follows those that start with the event's values", async () => {
    expect(await runsOf('--event push --branch next --changed a.go')).toMatchObject([
      {
        name: 'build',
        file: '.tekton/build.yaml',
        matched: true,
        outcome: { tasks: { deploy: { state: 'Skipped' } } },
      },
      { name: 'docs', matched: false, because: 'next matches none of its branches, main' },
    ]);
  });

  test('names the syntax error that hides the only run', async () => {
    const files = { '.tekton/build.yaml': 'apiVersion: tekton.dev/v1\nkind: PipelineRun\nmetadata:\n\tname: a\n' };
    const { err } = await plumbline('simulate --event push --branch main', files);
    expect(err).toMatch(/cannot be read: this line is indented with a tab[^]*build\.yaml:4:1/);
  });

  test('leaves open what the event does not decide, and names the flag', async () => {
    expect((await runsOf('--event push --branch main'))[1]).toEqual({
      name: 'docs',
      file: '.tekton/docs.yaml',
      matched: null,
      because: expect.stringContaining('--changed'),
    });
  });

  test('gives a scenario to the runs that have its names, and refuses a name that none has', async () => {
    const runs = await runsOf('--event push --branch main --changed docs/a --fail test -p branch=x');
    expect(runs.map(({ outcome }) => outcome.status)).toEqual(['Failed', 'Succeeded']);
    expect(await plumbline('simulate --event push --branch main --changed docs/a --fail tset', FILES)).toMatchObject({
      status: 2,
    });
  });

  test.each(['gh-push', 'gl-push'])('reads the payload %s', async (id) => {
    const runs = await runsOf('--payload p.json', { ...FILES, 'p.json': payloadOf(id) });
    expect(runs.map(({ matched }) => matched)).toEqual([true, true]);
  });

  test('takes a request through a listener', async () => {
    const files = {
      'a.yaml': hooks("body.ref == 'refs/heads/main'"),
      'push.json': payloadOf('gh-push'),
      'tag.json': payloadOf('gh-tag'),
      'pr.json': payloadOf('gh-opened'),
    };
    expect(await runsOf('--payload push.json', files)).toMatchObject([
      { name: 'push', matched: true, outcome: { status: 'Succeeded' } },
    ]);
    expect((await runsOf('--payload tag.json', files))[0].because).toBe(
      "in the filter, body.ref == 'refs/heads/main' is false",
    );
    expect((await runsOf('--payload pr.json', files))[0].because).toContain('X-Github-Event is "pull_request"');
  });

  test('says where a signature is missing', async () => {
    const text = yamlOf(
      listener({ interceptors: [interceptor('github', { secretRef: { secretName: 's', secretKey: 'k' } })] }),
    );
    const files = { 'a.yaml': text, 'p.json': payloadOf('gh-push') };
    expect((await runsOf('--payload p.json', files))[0].notes[0]).toContain('X-Hub-Signature-256');
    expect((await runsOf('--payload p.json --header X-Hub-Signature-256:', files))[0].matched).toBe(false);
  });

  test('says that a created run is rejected, which the sender never learns', async () => {
    const text = yamlOf(
      listener({ bindings: named({ p: '$(body.ref)' }) }, { taskRef: { name: 'a' }, timeout: '$(tt.params.p)' }),
    );
    expect(await runsOf('--payload p.json', { 'a.yaml': text, 'p.json': payloadOf('gh-push') })).toMatchObject([
      { matched: false, because: expect.stringContaining('Tekton rejects') },
    ]);
  });

  test("reads a scenario's event, with a payload beside it", async () => {
    const files = {
      ...FILES,
      'ci/s.yaml': 'event: {payload: p.json}\npipeline: build\n',
      'ci/p.json': payloadOf('gh-push'),
    };
    expect(await runsOf('--scenario ci/s.yaml', files)).toMatchObject([{ name: 'build', matched: true }]);
    expect((await plumbline('graph --scenario ci/s.yaml --format mermaid', files)).out).toContain('deploy');
  });

  test.each([
    ['{"ref": ', /p\.json:1/],
    ['[1]', /must be a JSON object/],
    [`{"a": ${'['.repeat(5000)}${']'.repeat(5000)}}`, /nested more than 100/],
    [JSON.stringify({ a: Array.from({ length: 100_001 }, () => 0) }), /more than 100000 values/],
  ])('refuses a bad payload, number %#', async (text, message) => {
    expect(await plumbline('simulate --payload p.json', { ...FILES, 'p.json': text })).toMatchObject({
      status: 2,
      err: expect.stringMatching(message),
    });
  });

  test('ends on a glob and on loops that would take for ever', async () => {
    const loops = `${Array.from({ length: 9 }, (_, at) => `files.all.all(a${at}, `).join('')}true${')'.repeat(9)}`;
    const runs = yamlOf(
      pacRun('glob', { ...ON_PUSH, 'on-path-change': `[${'*a'.repeat(60)}b]` }),
      pacRun('loops', { 'on-cel-expression': loops }),
    );
    const answers = await runsOf(`--event push --branch main --changed ${'a'.repeat(200)}`, { '.tekton/a.yaml': runs });
    expect(answers.map(({ matched }) => matched)).toEqual([false, null]);
  });
});

describe('test', () => {
  const withTest = (expected) => ({
    ...FILES,
    'a.plumbline.yaml': `tests:\n  - name: code\n    event: {type: push, branch: main, changed: [a.go]}\n    expect: ${expected}\n`,
  });

  test("passes the manual's example", async () => {
    expect(await plumbline('test', join(ROOT, 'examples/events'))).toMatchObject({
      status: 0,
      out: expect.stringContaining('2 passed'),
    });
  });

  test.each([
    ['{starts: [build]}', 0, '1 passed'],
    ['{tasks: {deploy: Succeeded}}', 0, '1 passed'],
    ['{starts: []}', 1, 'build starts: it is for push'],
    ['{runs: [{name: docs}]}', 1, 'no changed file matches docs/*'],
    ['{runs: [{name: build, outcome: {tasks: {deploy: Skipped}}}]}', 1, 'runs.build.tasks.deploy: expected "Skipped"'],
    ['{starts: [biuld]}', 2, 'did you mean "build"?'],
    ['{}', 2, 'cannot fail'],
  ])('%s', async (expected, status, text) => {
    const result = await plumbline('test', withTest(expected));
    expect(result.out + result.err).toContain(text);
    expect(result.status).toBe(status);
  });
});

describe('diff', () => {
  const between = async (before, after, path = '.tekton/a.yaml') =>
    (await plumbline('diff old new --format json', { [`old/${path}`]: before, [`new/${path}`]: after })).json();
  const ofRuns = (before, after) => between(yamlOf(pacRun('a', before)), yamlOf(pacRun('a', after)));

  test.each([
    [ON_PUSH, { ...ON_PUSH, 'on-target-branch': '[main, release-*]' }, ['now-starts'], 'a push to release-x'],
    [ON_PUSH, { ...ON_PUSH, 'on-path-change': '[src/*]' }, ['no-longer-starts'], 'that changes other.txt'],
    [ON_REQUEST, { ...ON_REQUEST, 'on-label': '[ok]' }, ['no-longer-starts'], 'a pull request to main'],
    [ON_PUSH, ON_REQUEST, ['now-starts', 'no-longer-starts'], 'a pull request to main'],
    [
      { 'on-cel-expression': '!"docs/*".pathChanged()' },
      { 'on-cel-expression': 'files.all.exists(x, !x.startsWith("docs/"))' },
      ['now-starts'],
      'docs/x and other.txt',
    ],
    [ON_PUSH, { ...ON_PUSH, 'on-comment': '^/(deploy|ship)$' }, ['now-starts'], 'the comment "/deploy"'],
  ])('from %j to %j', async (before, after, kinds, example) => {
    const { changes } = await ofRuns(before, after);
    expect(changes.map(({ kind }) => kind)).toEqual(kinds);
    expect(changes[0].message).toContain(example);
  });

  test('a witness shows the change', async () => {
    const files = {
      'old/.tekton/a.yaml': yamlOf(pacRun('a', ON_PUSH)),
      'new/.tekton/a.yaml': yamlOf(pacRun('a', { ...ON_PUSH, 'on-path-change': '[src/*]' })),
    };
    const { out, status, cwd } = await plumbline('diff old new --exit-code', files);
    expect(status).toBe(1);
    expect((await plumbline(/see it: plumbline (.*)/.exec(out)[1], cwd)).out).toContain('a does not start');
  });

  test('the same conditions in other words are no change, and what needs a payload is undecided', async () => {
    expect(await ofRuns(ON_PUSH, { 'on-cel-expression': 'event == "push" && target_branch == "main"' })).toMatchObject({
      changes: [],
      undecided: [],
    });
    expect(
      (
        await ofRuns(
          { 'on-cel-expression': 'event == "push"' },
          { 'on-cel-expression': 'event == "push" && body.created' },
        )
      ).undecided,
    ).toHaveLength(1);
  });

  test("another run's mistake stops a run that did not change", async () => {
    const { changes } = await between(
      yamlOf(pacRun('a', ON_PUSH), pacRun('b', ON_PUSH)),
      yamlOf(pacRun('a', ON_PUSH), pacRun('b', { ...ON_PUSH, 'on-event': '[]' })),
    );
    expect(changes.map(({ pipeline, kind }) => `${pipeline} ${kind}`)).toEqual([
      'a no-longer-starts',
      'b no-longer-starts',
    ]);
  });

  test("a trigger's filter", async () => {
    const { changes } = await between(
      hooks("body.ref == 'refs/heads/main'"),
      hooks("body.ref.startsWith('refs/heads/')"),
      'a.yaml',
    );
    expect(changes).toMatchObject([
      { pipeline: 'push', kind: 'now-starts', message: expect.stringContaining('body.ref is "refs/heads/x"') },
    ]);
  });
});
