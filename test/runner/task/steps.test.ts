import { describe, expect, test } from 'vitest';
import { isIn, notIn, resource } from '../../support/pipelines.ts';
import { job, named, pipelineRun, run, step, stepAction, taskRun } from '../support.ts';

const command = (name, words, rest = {}) => ({
  name,
  image: 'busybox',
  command: ['printf', '%s\\n'],
  args: words,
  ...rest,
});
const states = ({ steps }) => steps.map(({ name, state, exitCode }) => [name, state, exitCode]);

describe('scripts and commands', () => {
  test('a script with no shebang stops at its first error, and one with a shebang does not', async () => {
    const steps = [step('a', '#!/bin/sh\nfalse\necho on'), step('b', 'false\necho never'), step('c', 'echo never')];
    const { only, logs, status, outcome } = await run(taskRun({ steps }));
    expect(states(only)).toEqual([
      ['a', 'Succeeded', 0],
      ['b', 'Failed', 1],
      ['c', 'NotStarted', undefined],
    ]);
    expect([logs, status, outcome.reason]).toEqual([['on'], 1, 'StepFailed']);
  });

  test('a shebang after white space cannot be executed', async () => {
    const { only } = await run(taskRun({ steps: [step('a', '\n#!/bin/sh\ntrue')] }));
    expect(only.message).toContain('white space before the #!');
  });

  test('a missing interpreter is named', async () => {
    const { only } = await run(taskRun({ steps: [step('a', '#!/no/such/shell\ntrue')] }));
    expect(only.message).toBe('the step "a" could not run: cannot start /no/such/shell: no such file or folder');
  });

  test('arrays spread, and no shell reads a value', async () => {
    const params = named({ list: ['a b', '$(echo no); x'], pair: { key: 'value' } });
    const steps = [command('a', ['$(params.list[*])', '$(params.list[0])', '$(params.pair.key)'])];
    expect((await run(taskRun({ steps }, { params }))).logs).toEqual(['a b', '$(echo no); x', 'a b', 'value']);
  });

  test('an index past the end of a param fails the TaskRun', async () => {
    const { outcome, only } = await run(
      taskRun({ steps: [command('a', ['$(params.list[2])'])] }, { params: named({ list: ['a'] }) }),
    );
    expect([outcome.reason, only.steps[0].state]).toEqual(['TaskRunValidationFailed', 'NotStarted']);
  });

  test("Kubernetes' own variables are expanded in env and args, and not in a script", async () => {
    const env = named({ A: '1', B: '$(A)2 $(C)', C: '3' });
    const steps = [command('a', ['$(B)', '$$(A)', '$(NONE)'], { env }), step('b', "echo '$(A) $$'", { env })];
    expect((await run(taskRun({ steps }))).logs).toEqual(['12 $(C)', '$(A)', '$(NONE)', '$(A) $$']);
  });

  test('a step overrides its template, and the pod template overrides both', async () => {
    const stepTemplate = {
      image: 'busybox',
      workingDir: '/workspace/deep/er',
      env: named({ A: 'template', B: 'template' }),
    };
    const steps = [{ script: 'echo $A $B $C ${PWD##*/workspace/}', env: named({ B: 'step', C: 'step' }) }];
    const { logs, only } = await run(taskRun({ stepTemplate, steps }, { podTemplate: { env: named({ C: 'pod' }) } }));
    expect([logs, only.steps[0].name]).toEqual([['template step pod deep/er'], 'unnamed-0']);
  });

  test('stdoutConfig and stderrConfig copy the output, to a result too', async () => {
    const copies = { stdoutConfig: { path: '$(results.out.path)' }, stderrConfig: { path: '/workspace/logs/err' } };
    const steps = [step('a', 'echo one; echo two >&2', copies), step('b', 'echo "saw $(cat /workspace/logs/err)"')];
    const { outcome, logs } = await run(taskRun({ results: [{ name: 'out' }], steps }));
    expect([outcome.results, logs.sort((a, b) => a.localeCompare(b))]).toEqual([
      { out: 'one\n' },
      ['one', 'saw two', 'two'],
    ]);
  });
});

describe('onError', () => {
  test('continue lets later steps read the exit code', async () => {
    const steps = [step('a', 'exit 7', { onError: 'continue' }), step('b', 'cat $(steps.step-a.exitCode.path)')];
    const { only, logs, status } = await run(taskRun({ steps }));
    expect([states(only), logs, status]).toEqual([
      [
        ['a', 'Failed', 7],
        ['b', 'Succeeded', 0],
      ],
      ['7'],
      0,
    ]);
  });

  test('continue does not cover a command that cannot start', async () => {
    const steps = [
      { name: 'a', image: 'busybox', command: ['no-such-command'], onError: 'continue' },
      step('b', 'true'),
    ];
    expect(states((await run(taskRun({ steps }))).only)).toEqual([
      ['a', 'Failed', undefined],
      ['b', 'NotStarted', undefined],
    ]);
  });
});

describe('step results and guards', () => {
  const writer = (results, rest = {}) =>
    step(
      'w',
      Object.keys(results)
        .map((name) => `printf %s '${results[name]}' > $(step.results.${name}.path)`)
        .join('\n'),
      {
        results: Object.keys(results).map((name) => ({ name })),
        ...rest,
      },
    );
  const read = (name) => `$(steps.w.results.${name})`;

  test('the content of a step result decides its type', async () => {
    const written = { text: 'x', quoted: '"q"', list: '["a","b"]', pair: '{"k":"v"}' };
    const words = ['text', 'quoted', 'list[*]', 'list[1]', 'pair.k'].map(read);
    expect((await run(taskRun({ steps: [writer(written), command('r', words)] }))).logs).toEqual([
      'x',
      'q',
      'a',
      'b',
      'b',
      'v',
    ]);
  });

  test('a false guard skips only its step, whose exit code is 0', async () => {
    const steps = [
      writer({ go: 'no', list: '["a","no"]' }),
      step('off', 'exit 1', { when: [isIn(read('go'), 'yes')] }),
      step('cel', 'exit 1', { when: [{ cel: `'${read('go')}' == 'yes'` }] }),
      step('on', 'cat $(steps.step-off.exitCode.path)', { when: [isIn(read('go'), read('list[*]'))] }),
    ];
    const { only, logs } = await run(taskRun({ steps }));
    expect([only.steps.map(({ state }) => state), logs]).toEqual([
      ['Succeeded', 'Skipped', 'Skipped', 'Succeeded'],
      ['0'],
    ]);
  });

  test('a guard that cannot be evaluated fails the step', async () => {
    const steps = [writer({ n: 'x' }), step('r', 'true', { when: [{ cel: `int('${read('n')}') > 0` }] })];
    expect((await run(taskRun({ steps }))).only.message).toContain('cannot be evaluated');
  });

  test('a step result that was not written stays as text, with all those after it', async () => {
    const steps = [
      step('w', 'printf x > $(step.results.there.path)', { results: [{ name: 'there' }, { name: 'gone' }] }),
      command('args', [read('there'), read('gone')]),
      step('env', 'echo ran', { env: named({ A: read('gone') }), when: [isIn(read('there'), 'x')] }),
      step('guard', 'echo literal', { when: [notIn(read('gone'), '')] }),
    ];
    const { logs, err, status } = await run(taskRun({ steps }));
    expect([logs, status]).toEqual([[read('there'), read('gone'), 'literal'], 0]);
    expect(err).toContain(`warning: ${read('gone')} was not written`);
  });

  test("a Task's result is taken from a step that ran, and absent if it was skipped", async () => {
    const results = [{ name: 'out', value: read('r') }];
    const ran = await run(taskRun({ results, steps: [writer({ r: 'x' })] }));
    const skipped = await run(taskRun({ results, steps: [writer({ r: 'x' }, { when: [isIn('a', 'b')] })] }));
    expect([ran.outcome.results, skipped.outcome.results, skipped.status]).toEqual([{ out: 'x' }, {}, 0]);
  });

  test("a step reads an earlier one's artifacts", async () => {
    const provenance = JSON.stringify({ outputs: [{ name: 'image', values: [{ uri: 'u' }] }] });
    const steps = [
      step('w', `echo '${provenance}' > $(step.artifacts.path)`),
      step('r', "echo '$(steps.w.outputs.image)'"),
    ];
    expect((await run(taskRun({ steps }))).logs).toEqual(['[{"uri":"u"}]']);
  });

  test('a StepAction takes params, defaults key by key, and the parts of an earlier result', async () => {
    const action = stepAction('say', {
      params: [
        { name: 'list', type: 'array' },
        { name: 'word', default: 'w-$(params.pair.a)' },
        { name: 'pair', properties: { a: {}, b: {} }, default: { a: 'da', b: 'db' } },
      ],
      command: [
        'echo',
        '$(params.list[1])',
        '$(params.list[*])',
        '$(params.pair.a)',
        '$(params.pair.b)',
        '$(params.word)',
      ],
    });
    const params = named({ list: read('list[*]'), pair: { a: '$(params.given)' } });
    const steps = [writer({ list: '["x","y"]' }), { name: 'use', ref: { name: 'say' }, params }];
    expect((await run([action, taskRun({ steps }, { params: named({ given: 'g' }) })])).logs).toEqual([
      'y x y g db w-g',
    ]);
  });
});

describe('results', () => {
  const writes = (text, result = {}, after = '') =>
    taskRun({
      results: [{ name: 'r', ...result }],
      steps: [step('w', `printf '${text}' > $(results.r.path)\n${after}`)],
    });
  const flags = (data) => ({ files: { 'flags.yaml': JSON.stringify({ kind: 'ConfigMap', data }) } });

  test.each([
    [' a\\n\\n', {}, ' a\n\n'],
    ['["a"]', {}, '["a"]'],
    ['\\357\\273\\277é', {}, '\uFEFFé'],
    ['', {}, ''],
    ['["a", "b"]\\n', { type: 'array' }, ['a', 'b']],
    ['{"k": "v", "more": "w"}', { properties: { k: { type: 'string' } } }, { k: 'v', more: 'w' }],
  ])('%j is read as declared', async (text, result, value) => {
    expect((await run(writes(text, result))).outcome).toMatchObject({ status: 'Succeeded', results: { r: value } });
  });

  test.each([
    ['[1]', { type: 'array' }, 'is an array'],
    ['{"j": "v"}', { properties: { k: { type: 'string' } } }, 'has no "k"'],
  ])('%j does not fit, and fails the TaskRun', async (text, result, cause) => {
    const { outcome, only } = await run(writes(text, result));
    expect([outcome.reason, only.message]).toEqual(['TaskRunValidationFailed', expect.stringContaining(cause)]);
  });

  test('what was written before a failure is kept', async () => {
    expect((await run(writes('x', {}, 'exit 1'))).outcome).toMatchObject({ status: 'Failed', results: { r: 'x' } });
  });

  test('a pipe in place of a result is no result', async () => {
    expect((await run(writes('', {}, 'rm $(results.r.path); mkfifo $(results.r.path)'))).outcome.results).toEqual({});
  });

  test('the size limit is that of the cluster', async () => {
    const reasonWith = async (text, data?) => {
      const { outcome } = await run(writes(text), data ? ['--feature-flags', 'flags.yaml'] : [], flags(data));
      return outcome.reason;
    };
    expect(await reasonWith('%3900s')).toBe('Succeeded');
    expect(await reasonWith('%4097s')).toBe('TaskRunResultLargerThanAllowedLimit');
    expect(await reasonWith('%3900s', {})).toBe('Succeeded');
    expect(await reasonWith('%4050s', {})).toBe('StepFailed');
    expect(await reasonWith('<'.repeat(700), {})).toBe('StepFailed');
    expect(await reasonWith('%9000s', { 'enable-termination-message-compression': 'true' })).toBe('Succeeded');
    expect(await reasonWith('%9000s', { 'results-from': 'sidecar-logs', 'max-result-size': '10000' })).toBe(
      'Succeeded',
    );
    expect((await run(writes('%4050s'))).err).toContain('fails on a cluster without results-from: sidecar-logs');
  });

  test("a standalone TaskRun's defaults fill in, and exempt a result under tep-0048", async () => {
    const taskSpec = { results: [{ name: 'a', default: 'task' }, { name: 'b' }], steps: [step('w', 'true')] };
    const strict = ['--semantics', 'tep-0048'];
    const covered = await run(taskRun(taskSpec, { results: [{ name: 'b', default: 'run' }] }), strict);
    const lacking = await run(taskRun(taskSpec, { retries: 1 }), strict);
    expect(covered.outcome).toMatchObject({ status: 'Succeeded', results: { a: 'task', b: 'run' } });
    expect([lacking.status, lacking.only.attempts]).toEqual([1, 2]);
    expect(lacking.only).toMatchObject({ status: 'Failed', message: 'it did not write "b"' });
  });
});

describe('what a Task is given', () => {
  test('a standalone Task takes flags, and gets a folder for each workspace that it needs', async () => {
    const task = resource('Task', 'greet', {
      params: [{ name: 'who' }, { name: 'how', default: 'hello $(params.who)' }],
      workspaces: [{ name: 'need' }, { name: 'spare', optional: true }],
      steps: [
        step(
          'a',
          'test -d $(workspaces.need.path); echo $(params.how) $(workspaces.spare.bound) $(context.task.name) $(context.taskRun.name)',
        ),
      ],
    });
    expect((await run(task, ['-p', 'who=you'])).logs).toEqual(['hello you false greet greet-run']);
    expect((await run(task)).outcome.reason).toBe('ParameterMissing');
  });

  test("what a task passes hides the pipeline's param, which hides the Task's default", async () => {
    const taskSpec = {
      params: [
        { name: 'a', default: 'task' },
        { name: 'b', default: 'task' },
      ],
    };
    const tasks = [
      job('t', 'echo $(params.a) $(params.b) $(context.taskRun.name)', { taskSpec, params: named({ a: 'passed' }) }),
    ];
    expect((await run(pipelineRun({ tasks }, { params: named({ a: 'run', b: 'run' }) }))).logs).toEqual([
      'passed run demo-t',
    ]);
  });

  test("a script gets a skipped task's default, and a param may bring in a path", async () => {
    const results = [{ name: 'out' }];
    const tasks = [
      job('off', 'true', { when: [isIn('a', 'b')], taskSpec: { results } }),
      job('t', 'printf $(tasks.off.results.out || spare) > $(params.to)', {
        taskSpec: { results },
        params: named({ to: '$(results.out.path)' }),
      }),
    ];
    expect((await run(pipelineRun({ tasks }))).outcome.tasks.t.results).toEqual({ out: 'spare' });
  });
});
