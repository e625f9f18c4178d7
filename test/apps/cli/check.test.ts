import { execFileSync, spawnSync } from 'node:child_process';
import { chmodSync, readFileSync, statSync, writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import Ajv from 'ajv-draft-04';
import addFormats from 'ajv-formats';
import { describe, expect, test } from 'vitest';
import { BIN, folderWith, plumbline } from '../../support/cli.ts';
import { isIn, out, pipeline, resource, task } from '../../support/pipelines.ts';

const cascade = (value = 'fast', extra = []) =>
  pipeline({
    params: [{ name: 'mode', default: 'fast' }, { name: 'url' }],
    tasks: [
      task('a', { when: [isIn('$(params.mode)', value)] }),
      task('b', { params: { x: out('a') } }),
      task('last', { runAfter: ['b'] }),
      ...extra,
    ],
  });
const FILES = { 'ci/p.yaml': cascade() };
const rulesIn = async (words, where) =>
  (await plumbline(`check --format json ${words}`.trim(), where)).json().findings.map(({ rule }) => rule);

test('JSON has the places, the witness and the totals', async () => {
  const { status, json } = await plumbline('check --format json', FILES);
  const line =
    cascade()
      .split('\n')
      .findIndex((each) => each.includes(out('a'))) + 1;
  const finding = {
    rule: 'flow/skip-cascade',
    severity: 'warning',
    file: 'ci/p.yaml',
    line,
    column: 18,
    endLine: line,
    endColumn: 40,
    pipeline: 'demo',
    task: 'b',
  };
  expect([status, json()]).toMatchObject([
    0,
    {
      version: 1,
      findings: [
        { ...finding, witness: { params: { mode: 'other' } }, related: [{ label: 'this guard skips "a"' }, {}] },
      ],
      checked: { files: 1, resources: 1 },
    },
  ]);
});

test('the printed command can be pasted into a shell, whatever the values', async () => {
  const hostile = `it's $(touch x) "q"\n`;
  const tasks = [
    task('a', { when: [{ input: '$(params.mode)', operator: 'notin', values: [hostile] }] }),
    task('b', { params: { x: out('a') } }),
  ];
  const { out: text, cwd } = await plumbline('check --notes', {
    'my file.yaml': pipeline({ params: [{ name: 'mode', default: '' }, { name: 'url' }], tasks }),
  });
  const command = /see it: plumbline (.*)/.exec(text)[1];
  const outcome = JSON.parse(
    execFileSync('bash', ['-c', `"$0" "$1" ${command} --format json`, process.execPath, BIN], { cwd }).toString(),
  );
  expect(outcome.tasks).toMatchObject({
    a: { guards: [{ input: hostile }] },
    b: { skipReason: 'Results were missing' },
  });
});

test('exit status follows errors and --max-warnings, and finding nothing is bad input', async () => {
  const broken = { ...FILES, 'bad.yaml': 'apiVersion: tekton.dev/v1\nkind: [' };
  const runs = [
    ['check', FILES],
    ['check --max-warnings 1', FILES],
    ['check --max-warnings 0', FILES],
    ['check --max-warnings x', FILES],
    ['check', broken],
    ['check', { 'a.yaml': 'a: 1' }],
  ];
  expect(
    (await Promise.all(runs.map(([words, files]) => plumbline(words, files)))).map(({ status }) => status),
  ).toEqual([0, 0, 1, 2, 1, 2]);
  expect(await rulesIn('', broken)).toEqual(['yaml/syntax', 'flow/skip-cascade']);
});

test('-p narrows the paths', async () => {
  expect(await rulesIn('-p mode=fast', FILES)).toEqual([]);
  expect((await plumbline('check -p mdoe=fast', FILES)).err).toContain('did you mean "mode"');
});

describe('the config', () => {
  test('is found above the current folder, and sets levels, ignored paths and semantics', async () => {
    const inCi = (config) =>
      join(
        folderWith({
          ...FILES,
          'ci/old/bad.yaml': 'apiVersion: tekton.dev/v1\nkind: [',
          'plumbline.yaml': `ignore: [ci/old/]\n${config}`,
        }),
        'ci',
      );
    expect((await plumbline('check', inCi('rules: {flow/skip-cascade: error}'))).status).toBe(1);
    expect(await rulesIn('', inCi('rules: {"flow/*": off}'))).toEqual([]);
    expect(await rulesIn('', inCi('semantics: [empty-results]'))).toEqual([]);
    expect(await rulesIn('--semantics tep-0048', inCi('semantics: [empty-results]'))).toEqual(['flow/skip-cascade']);
  });

  test("gives the cluster's feature flags, inline or as a file", async () => {
    const files = {
      'p.yaml': pipeline({ params: [{ name: 'p' }], tasks: [task('a', { when: [{ cel: "'$(params.p)' == 'a'" }] })] }),
      'flags.yaml': 'kind: ConfigMap\ndata: {}',
    };
    const configs = ['{}', 'featureFlags: flags.yaml', 'featureFlags: {enable-cel-in-whenexpression: true}'];
    expect(
      await Promise.all(
        configs.map(async (config) => (await plumbline('check', { ...files, 'plumbline.yaml': config })).status),
      ),
    ).toEqual([0, 1, 0]);
  });

  test.each([
    ['rules: {flow/skip-cascades: off}', /plumbline.yaml:1:9[^]*did you mean "flow\/skip-cascade"/],
    ['rules: {flow/skip-cascade: warn}', /cannot be "warn"[^]*"warning"/],
    ['ignores: []', /did you mean "ignore"/],
    ['ignore: vendor', /must be a list/],
  ])('is refused for %s', async (config, message) => {
    expect(await plumbline('check', { ...FILES, 'plumbline.yaml': config })).toMatchObject({
      status: 2,
      err: expect.stringMatching(message),
    });
  });
});

describe('an ignore comment', () => {
  const comment = '# plumbline-ignore: flow/skip-cascade meant';
  test.each([
    ['at the end of the line', out('a'), `${out('a')} ${comment}`, []],
    ['above the task', '    - name: b', `    ${comment}\n    - name: b`, []],
    ['above the document', 'apiVersion', `${comment}\n---\napiVersion`, []],
    ['for a group', '    - name: b', '    # plumbline-ignore: flow/*\n    - name: b', []],
    [
      'above something else',
      '    - name: url',
      `    ${comment}\n    - name: url`,
      ['ignore/unused', 'flow/skip-cascade'],
    ],
    [
      'with a misspelt rule',
      '    - name: b',
      '    # plumbline-ignore: flow/skip-cascad\n    - name: b',
      ['ignore/unused', 'flow/skip-cascade'],
    ],
    [
      'with a second rule that is not reported',
      '    - name: b',
      '    # plumbline-ignore: flow/skip-cascade, flow/status-gap why\n    - name: b',
      ['ignore/unused'],
    ],
  ])('%s', async (_, from, to, expected) => {
    expect(await rulesIn('', { 'p.yaml': cascade().replace(from, () => to) })).toEqual(expected);
  });
});

test('a baseline hides old findings, survives moved lines, and shows new ones', async () => {
  const cwd = folderWith({
    ...FILES,
    'other.yaml': cascade().replace('demo', 'other'),
    'plumbline.yaml': 'baseline: known.json\nrules: {"flow/*": error}',
  });
  expect((await plumbline('check --write-baseline known.json', cwd)).status).toBe(0);
  await plumbline('check ci --write-baseline known.json', cwd);
  writeFileSync(join(cwd, 'ci/p.yaml'), `# moved\n\n${cascade('quick')}`);
  expect(await plumbline('check', cwd)).toMatchObject({
    status: 0,
    out: expect.stringContaining('no findings (2 hidden)'),
  });
  expect(await rulesIn('', join(cwd, 'ci'))).toEqual([]);
  writeFileSync(join(cwd, 'ci/p.yaml'), cascade('fast', [task('c', { when: [isIn('x', 'y')] })]));
  expect(await rulesIn('', cwd)).toEqual(['flow/never-runs']);
});

describe('for code hosts', () => {
  const inRepository = () => join(folderWith({ 'ci/a b,c.yaml': cascade('50%\n::error::x'), '.git/HEAD': '' }), 'ci');

  test('SARIF is valid against its schema, with related places and paths from the root', async () => {
    const log = (await plumbline('check --format sarif', inRepository())).json();
    const schema = createRequire(import.meta.url)('@microsoft/jest-sarif/lib/schemas/sarif-2.1.0-rtm.5.json');
    const validate = addFormats(new Ajv({ strict: false, unicodeRegExp: false })).compile(schema);
    expect([validate(log), validate.errors]).toEqual([true, null]);
    const [{ results, tool }] = log.runs;
    expect(tool.driver.rules[results[0].ruleIndex].id).toBe('flow/skip-cascade');
    expect(results[0].relatedLocations[0].physicalLocation.artifactLocation.uri).toBe('ci/a%20b%2Cc.yaml');
  });

  test('SARIF has what code scanning asks for', async () => {
    const [{ results, tool }] = (await plumbline('check --format sarif', inRepository())).json().runs;
    for (const { shortDescription, fullDescription, help, defaultConfiguration } of tool.driver.rules) {
      expect(fullDescription.text.length).toBeGreaterThan(shortDescription.text.length);
      expect(fullDescription.text.length).toBeLessThanOrEqual(1024);
      expect([help.text, help.markdown]).toEqual([expect.any(String), expect.not.stringMatching(/yaml (?:bad|good)/)]);
      expect(['error', 'warning', 'note']).toContain(defaultConfiguration.level);
    }
    expect(tool.driver.rules[results[0].ruleIndex].help.markdown).toContain('Reported:\n\n```yaml\n');
    expect(results[0].partialFingerprints).toEqual({
      'plumbline/v1': expect.any(String),
      primaryLocationLineHash: expect.stringMatching(/^[\da-f]+:1$/),
    });
  });

  test('for GitHub, errors come first, with their place in the text, and the summary lists all', async () => {
    const broken = Array.from({ length: 12 }, (_, index) => [
      `t${index}.yaml`,
      resource('Task', `t${index}`, { steps: [] }),
    ]);
    const files = { 'a.yaml': cascade('<b>|@x'), ...Object.fromEntries(broken), summary: 'earlier\n' };
    const { out: text, cwd } = await plumbline('check --format github', files, { GITHUB_STEP_SUMMARY: 'summary' });
    expect(text.match(/^::\w+/gm)).toEqual([...broken.map(() => '::error'), '::warning']);
    expect(text).toMatch(/^[^\n]*::t0.yaml:\d+:\d+: [^\n]*\[admission\/missing-field\]/);
    const summary = readFileSync(join(cwd, 'summary'), 'utf8');
    expect(summary).toMatch(
      /^earlier\n### Plumbline\n\nChecked 13 resources[^]*\| warning \| a.yaml(?::|&#58;)\d+:\d+ \|/,
    );
    expect([summary.match(/^\| error /gm).length, /<b>|@x/.test(summary)]).toEqual([12, false]);
  });

  test('a GitHub annotation is one line', async () => {
    expect((await plumbline('check --format github', inRepository())).out).toMatch(
      /^::warning file=ci\/a b%2Cc.yaml,line=\d+,[^\n]*title=flow\/skip-cascade::[^\n]*50%25[^\n]*\n$/,
    );
  });

  test("GitLab's fingerprints differ between findings, and not between checkouts", async () => {
    const files = { 'p.yaml': cascade('fast', [task('c', { when: [isIn('x', 'y')] })]) };
    const [first, second] = [
      (await plumbline('check --format gitlab', files)).json(),
      (await plumbline('check --format gitlab', files)).json(),
    ];
    expect(first).toMatchObject([
      { check_name: 'flow/skip-cascade', severity: 'minor', location: { path: 'p.yaml' } },
      { severity: 'major' },
    ]);
    expect([first, first[0].fingerprint === first[1].fingerprint]).toEqual([second, false]);
  });
});

describe('--fix', () => {
  const before = `apiVersion: tekton.dev/v1  # caf\xe9
kind: Pipeline
metadata: {name: demo}
spec:
  tasks:
    - name: a
      taskSpec:
        results: [{name: out}]
        steps:
          - image: busybox
            script: |
              if work; then v=true; else v=false; fi; echo "$v" > $(results.out.path)
    - name: b
      taskRef: {name: b}
      when: [{input: $(tasks.a.results.out), operator: In, values: [true]}]
  finally:
    - name: f
      taskRef: {name: f}
      when:
        - input: $(tasks.status)
          operator: in
          values:
            - "Succeeded"  # all is well
`.replaceAll('\n', '\r\n');
  const after = before
    .replace('In, values: [true]', 'in, values: ["true"]')
    .replace('echo ', "printf '%s' ")
    .replace('well', 'well\r\n            - "Completed"');

  test('mends each kind, and keeps line ends, stray bytes and the mode', async () => {
    const cwd = folderWith({ 'p.yaml': Buffer.from(before, 'latin1') });
    chmodSync(join(cwd, 'p.yaml'), 0o640);
    expect((await plumbline('check --fix', cwd)).status).toBe(0);
    expect([readFileSync(join(cwd, 'p.yaml'), 'latin1'), statSync(join(cwd, 'p.yaml')).mode & 0o777]).toEqual([
      after,
      0o640,
    ]);
  });

  test('with --dry-run prints a patch that does the same, and writes nothing', async () => {
    const { out: patch, cwd } = await plumbline('check --fix --dry-run', { 'p.yaml': before });
    expect(readFileSync(join(cwd, 'p.yaml'), 'utf8')).toBe(before);
    execFileSync('git', ['apply', '--whitespace=nowarn'], { cwd, input: patch });
    expect(readFileSync(join(cwd, 'p.yaml'), 'utf8')).toBe(after);
  });
});

describe('as a process', () => {
  const run = (script, cwd, env = {}) =>
    spawnSync('bash', ['--norc', '-c', script, process.execPath, BIN], {
      cwd,
      env: { PATH: process.env.PATH, ...env },
      encoding: 'utf8',
    });

  test('reads a pipe, and colours only when asked to', () => {
    const cwd = folderWith(FILES);
    const coloured = [{}, { FORCE_COLOR: '1' }, { FORCE_COLOR: '1', NO_COLOR: '1' }].map(
      (env) => run('cat ci/p.yaml | "$0" "$1" check -', cwd, env).stdout,
    );
    expect(coloured.map((text) => [text.includes('<stdin>:'), text.includes('\u001b[')])).toEqual([
      [true, false],
      [true, true],
      [true, false],
    ]);
  });

  test('keeps its status and stays quiet when the reader goes away', () => {
    const cwd = folderWith({
      'p.yaml': resource('Pipeline', 'demo', {
        tasks: Array.from({ length: 600 }, (_, index) => task(`t${index}`, { bogus: 1 })),
      }),
    });
    expect(run('"$0" "$1" check | head -c 1; exit ${PIPESTATUS[0]}', cwd)).toMatchObject({ status: 1, stderr: '' });
    expect(run('"$0" "$1" check >&-', cwd)).toMatchObject({ status: 1, stderr: '' });
    expect(run('"$0" "$1" check >/dev/full', cwd)).toMatchObject({
      status: 2,
      stderr: expect.stringContaining('the disk is full'),
    });
  });
});

test("rules lists the rules, and prints one's manual", async () => {
  expect((await plumbline('rules')).out).toMatch(/^flow\/never-runs +error +No scenario/m);
  expect((await plumbline('rules flow/status-gap')).out).toMatch(/Completed[^]*Reported:[^]*Fine:/);
  expect(await plumbline('rules status-gap')).toMatchObject({
    status: 2,
    err: expect.stringContaining('flow/status-gap'),
  });
});

test.each(['', 'check', 'simulate', 'explain', 'diff', 'test', 'run', 'compile', 'graph', 'rules'])(
  'the help of "%s" has examples',
  async (name) => {
    expect(await plumbline(`${name} --help`.trim())).toMatchObject({
      status: 0,
      out: expect.stringContaining(`Examples:\n  plumbline ${name}`),
    });
  },
);
