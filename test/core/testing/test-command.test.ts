import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test, vi } from 'vitest';
import { parse, stringify } from 'yaml';
import { CORPUS, hasCorpus, ROOT } from '../../support/cases.ts';
import { BIN, folderWith, plumbline } from '../../support/cli.ts';
import { isIn, notIn, out, pipeline, task } from '../../support/pipelines.ts';

const RELEASE = pipeline({
  params: [
    { name: 'mode', default: 'fast' },
    { name: 'branch', default: 'main' },
  ],
  tasks: [
    task('unit-tests'),
    task('quick', { when: [isIn('$(params.mode)', 'fast')] }),
    task('full', { when: [notIn('$(params.mode)', 'fast')] }),
    task('deploy', { runAfter: ['unit-tests'], params: { image: out('quick') } }),
    task('tag', { when: [{ cel: "'$(params.branch)'.matches('^(?:a|b){3}[^ab]{2}\\\\d$')" }] }),
  ],
  finally: [task('notify', { when: [isIn('$(tasks.status)', 'Failed')] })],
  results: [{ name: 'image', value: out('quick') }],
});
const withTests = (text) => ({ 'release.yaml': RELEASE, 'release.plumbline.yaml': `files: [release.yaml]\n${text}\n` });
const run = (text, flags = '') => plumbline(`test${flags}`, withTests(text));

test("the examples' tests pass, and cover every guard", async () => {
  const { status, json } = await plumbline('test examples --coverage --format json', ROOT);
  expect([status, json().coverage.filter(({ guard, state }) => guard !== undefined && state === 'missed')]).toEqual([
    0,
    [],
  ]);
});

test('compares only the keys given', async () => {
  const text =
    'tests:\n- name: t\n  tasks: {quick: {results: {out: v1}}}\n  expect: {tasks: {full: Skipped, deploy: {runs: [{params: {image: v1}}]}}, results: {image: v1}}';
  expect(await run(text)).toMatchObject({ status: 0, out: expect.stringContaining('1 passed, 0 failed') });
});

test('a failure shows expected beside actual, the causes and the place', async () => {
  const { status, out: text } = await run(
    'tests:\n- name: t\n  params: {mode: slow}\n  expect:\n    tasks: {deploy: {state: Succeeded}}',
  );
  expect(status).toBe(1);
  expect(text).toMatch(
    /release.plumbline.yaml:6:29[^]*expected "Succeeded", got "Skipped"[^]*deploy was skipped because it needed quick's result out; quick's guard compared "slow"/,
  );
});

test.each([
  ['tests: [{name: t, expect: {tasks: {depoly: Skipped}}}]', 'did you mean "deploy"'],
  ['tests: [{name: t, expect: {tasks: {deploy: {stat: Skipped}}}}]', 'did you mean "state"'],
  ['tests: [{name: t, expect: {tasks: {deploy: skipped}}}]', 'did you mean "Skipped"'],
  ['tests: [{name: t, expect: {tasks: {deploy: {runs: [{params: {imgae: x}}]}}}}]', 'did you mean "image"'],
  ['tests: [{name: t, expect: {results: {imgae: null}}}]', 'did you mean "image"'],
  ['tests: [{name: t, expect: {reason: Complete}}]', 'did you mean "Completed"'],
  ['tests: [{name: t, expcet: {}}]', 'did you mean "expect"'],
  ['tests: [{name: t, expect: {tasks: {deploy: {}}}}]', 'cannot fail'],
  ['tests: [{name: t, params: {mdoe: x}, expect: {status: Succeeded}}]', 'did you mean "mode"'],
  ['tests: []', 'no tests'],
  ['invariants: [{name: i, always: {depoly: ran}}]', 'did you mean "deploy"'],
  ['invariants: [{name: i, always: {deploy: run}}]', 'did you mean "ran"'],
  ['invariants: [{name: i, always: {anyof: {deploy: ran}}}]', 'did you mean "anyOf"'],
  ['invariants: [{name: i, always: {params.mdoe: x}}]', 'did you mean "mode"'],
  ['invariants: [{name: i, always: {}}]', 'is empty'],
  ['invariants: [{name: i, if: {deploy: ran}}]', 'exactly one of'],
])('%s is an error', async (text, message) => {
  const { status, err } = await run(text);
  expect([status, err]).toEqual([2, expect.stringContaining(message)]);
  expect(err).toContain('release.plumbline.yaml:');
});

describe('an invariant', () => {
  const judge = async (invariant) =>
    (await run(`invariants: [{name: i, ${invariant}}]`, ' --format json')).json().tests[0];

  test.each([
    'if: {deploy: ran}, then: {unit-tests: Succeeded}',
    'if: {anyTask: Failed}, then: {notify: ran}',
    'always: {oneOf: {quick: ran, full: ran}}',
    'never: {quick: ran, full: ran}',
    'if: {runStatus: Succeeded, params.mode: fast}, then: {hasResult: image}',
    'if: {params.mode: [slow, odd]}, then: {noneOf: [{deploy: [Succeeded, Failed]}, {quick.out: v1}]}',
  ])('is proved: %s', async (invariant) => {
    expect(await judge(invariant)).toMatchObject({ passed: true });
  });

  test.each([
    ['if: {runStatus: Succeeded}, then: {hasResult: image}', { params: { mode: 'other' } }],
    ['if: {quick: Succeeded}, then: {deploy: ran}', { tasks: { 'unit-tests': { status: 'Failed' } } }],
    ['never: {quick.out: v1, deploy: ran}', { tasks: { quick: { results: { out: 'v1' } } } }],
  ])('is broken, with a counterexample: %s', async (invariant, witness) => {
    expect(await judge(invariant)).toMatchObject({ passed: false, witness });
  });

  test('does not pass on what cannot be modelled, or for want of a premise', async () => {
    expect(await judge('never: {tag: ran}')).toMatchObject({
      passed: false,
      message: expect.stringContaining('cannot be modelled'),
    });
    expect(await judge('if: {quick: ran, full: ran}, then: {deploy: ran}')).toMatchObject({
      passed: false,
      message: expect.stringContaining('holds in no run'),
    });
  });
});

const TWO =
  'tests:\n- {name: fast <&> "one", expect: {status: Failed}}\n- {name: Slow, params: {mode: slow}, expect: {status: Succeeded}}';

test('filters by name, and a filter that matches nothing is an error', async () => {
  expect([(await run(TWO, ' -t slow')).status, (await run(TWO, ' -t none')).status]).toEqual([0, 2]);
});

test('JUnit XML has each case, with text escaped', async () => {
  const { out: xml } = await run(TWO, ' --format junit');
  expect(xml).toMatch(
    /<testsuites name="plumbline" tests="2" failures="1"[^]*name="fast &#60;&#38;&#62; &#34;one&#34;"[^]*<failure message="status: expected[^]*name="Slow"[^>]*\/>/,
  );
});

test('coverage lists what no test reaches', async () => {
  const { out: text } = await run(TWO, ' --coverage');
  expect(text).toMatch(/the guard of notify is never true/);
  expect(text).not.toMatch(/the guard of quick/);
});

/** Generates a suite, and returns the guards whose inversion it does not notice. */
async function survivorsOf(cwd, text, paths, missed = []) {
  const { spec, ...head } = parse(text, { merge: true });
  const survivors = [];
  expect((await plumbline(['test', '--generate', 'p.yaml', ...paths], cwd)).status).toBe(0);
  const { coverage, passed, failed } = (await plumbline('test --coverage --format json', cwd)).json();
  expect([
    failed,
    coverage.filter(({ state }) => state === 'missed').map(({ task: name, outcome }) => `${name} ${outcome}`),
  ]).toEqual([0, missed]);
  // Through JSON, so that guards which share an anchor are inverted one at a time.
  const copy = JSON.parse(JSON.stringify(spec));
  for (const { name, when = [] } of [...copy.tasks, ...copy.finally]) {
    for (const [index, guard] of when.entries()) {
      when[index] = guard.cel
        ? { cel: `!(${guard.cel})` }
        : { ...guard, operator: guard.operator === 'in' ? 'notin' : 'in' };
      writeFileSync(join(cwd, 'p.yaml'), stringify({ ...head, spec: copy }, { version: '1.1' }));
      if ((await plumbline('test', cwd)).status !== 1) survivors.push(name);
      when[index] = guard;
    }
  }
  return { survivors, passed };
}

describe('--generate', () => {
  test('covers all that can be modelled, admits the rest, and notices any inverted guard', async () => {
    expect(
      (await survivorsOf(folderWith({ 'p.yaml': RELEASE }), RELEASE, [], ['tag run', 'tag true'])).survivors,
    ).toEqual([]);
  });

  test('never overwrites', async () => {
    const { status, cwd } = await run('tests: []', ' --generate release.yaml');
    expect([status, readFileSync(join(cwd, 'release.plumbline.yaml'), 'utf8')]).toEqual([
      2,
      withTests('tests: []')['release.plumbline.yaml'],
    ]);
  });

  test.skipIf(!hasCorpus)('does so for the hosted pipeline in 25 scenarios or fewer', async () => {
    const folder = join(CORPUS, 'operator-pipelines/ansible/roles/operator-pipeline/templates/openshift');
    const text = readFileSync(join(folder, 'pipelines/operator-hosted-pipeline.yml'), 'utf8');
    const { survivors, passed } = await survivorsOf(folderWith({ 'p.yaml': text }), text, [join(folder, 'tasks')]);
    expect(survivors).toEqual([]);
    expect(passed).toBeLessThanOrEqual(25);
  });
});

test('--watch runs again on a change, outlives a broken file, and ends on Ctrl-C', async () => {
  const cwd = folderWith(withTests('tests: [{name: t, expect: {tasks: {quick: Succeeded}}}]'));
  const child = spawn(process.execPath, [BIN, 'test', '--watch'], { cwd, env: { NO_COLOR: '1' } });
  onTestFinished(() => void child.kill('SIGKILL'));
  let output = '';
  for (const stream of [child.stdout, child.stderr]) stream.on('data', (chunk) => (output += chunk));
  const after = async (text, pattern) => {
    output = '';
    if (text !== undefined) writeFileSync(join(cwd, 'release.yaml'), text);
    await vi.waitFor(
      () => expect([output.includes('Watching'), output]).toEqual([true, expect.stringMatching(pattern)]),
      { timeout: 30_000 },
    );
  };
  await after(undefined, /1 passed/);
  await after('apiVersion: tekton.dev/v1\nkind: [', /not valid YAML/);
  await after(RELEASE.replace('default: fast', 'default: slow'), /0 passed, 1 failed/);
  child.kill('SIGINT');
  expect(await once(child, 'exit')).toEqual([0, null]);
});
