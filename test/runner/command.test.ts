import { describe, expect, test } from 'vitest';
import { liveProgress } from '../../src/report/run-live.ts';
import { colorsFor } from '../../src/report/style.ts';
import { SecretMask } from '../../src/runner/secret-mask.ts';
import { logStream } from '../../src/runner/task/log-lines.ts';
import { folderWith } from '../support/cli.ts';
import { isIn, resource } from '../support/pipelines.ts';
import { job, named, pipelineRun, run, step, taskRun } from './support.ts';

const first = job('first', 'echo ran');

describe('mocks', () => {
  const deploy = { name: 'deploy', taskRef: { name: 'elsewhere' } };
  const reader = job('reader', 'echo $(params.url)', { params: named({ url: '$(tasks.deploy.results.url)' }) });

  test('a scenario mocks what it lists, and the rest runs', async () => {
    const files = { 's.yaml': 'tasks: {deploy: {results: {url: there}}, first: {}}' };
    const { logs, outcome } = await run(pipelineRun({ tasks: [first, deploy, reader] }), ['--scenario', 's.yaml'], {
      files,
    });
    expect([logs, outcome.tasks.first.mocked, outcome.tasks.reader.mocked]).toEqual([['there'], true, undefined]);
  });

  test('a task of a child pipeline can be mocked by itself', async () => {
    const tasks = [{ name: 'child', pipelineSpec: { tasks: [first, deploy] } }];
    const files = { 's.yaml': 'tasks: {child: {tasks: {deploy: {}}}}' };
    expect((await run(pipelineRun({ tasks }))).err).toContain('"tasks: {child: {tasks: {deploy: {}}}}"');
    expect(await run(pipelineRun({ tasks }), ['--scenario', 's.yaml'], { files })).toMatchObject({
      status: 0,
      logs: ['ran'],
    });
  });

  test('every unknown task is named before anything starts', async () => {
    const acting = { name: 'acting', taskSpec: { steps: [{ ref: { name: 'absent' } }] } };
    const { status, logs, err } = await run(pipelineRun({ tasks: [first, deploy, acting] }));
    expect([status, logs]).toEqual([2, []]);
    expect(err).toMatch(
      /2 tasks cannot be run here[^]*deploy: no file defines it[^]*acting: one of its StepActions is unknown/,
    );
  });
});

describe('refusals', () => {
  const withTask = (taskSpec) => pipelineRun({ tasks: [first, job('second', 'true', { taskSpec })] });
  const privileged = { stepTemplate: { securityContext: { privileged: true } } };

  test.each([
    [{ volumes: [{ name: 'v', hostPath: { path: '/made-up' } }] }, '--allow-host-path'],
    [privileged, '--allow-privileged'],
    [{ results: [{ name: '../out' }] }, 'the result name "../out" would leave its folder'],
    [{ steps: [step('a', 'true', { results: [{ name: 'a/b' }] })] }, 'the result name "a/b" would leave its folder'],
    [{ steps: [step('a', 'true', { command: ['true'] })] }, 'Tekton rejects this PipelineRun'],
    [{ steps: [step('a', 'true', { timeout: 'soon' })] }, 'Tekton rejects this PipelineRun'],
  ])('%j', async (taskSpec, message) => {
    expect(await run(withTask(taskSpec))).toMatchObject({ status: 2, logs: [], err: expect.stringContaining(message) });
  });

  test('a Task that is referred to must be admitted too', async () => {
    const task = resource('Task', 'bad', { steps: [{ script: 'true' }] });
    const { err } = await run([task, pipelineRun({ tasks: [{ name: 'a', taskRef: { name: 'bad' } }] })]);
    expect(err).toContain('Tekton rejects this Task');
  });

  test('the flags allow what they name, and a mocked task needs none', async () => {
    const volumes = [{ name: 'v', hostPath: { path: folderWith({ seen: '' }) } }];
    const steps = [step('a', 'ls /made-up', { volumeMounts: [{ name: 'v', mountPath: '/made-up' }] })];
    expect(
      (await run(taskRun({ volumes, steps, ...privileged }), ['--allow-host-path', '--allow-privileged'])).logs,
    ).toEqual(['seen']);
    expect((await run(withTask(privileged), ['--fail', 'second'])).status).toBe(1);
  });

  test.each([
    ['--jobs', '0'],
    ['--timeout', '5'],
    ['--image', 'alone'],
    ['--pull', 'often'],
  ])('%s %s is bad usage', async (...flags) => {
    expect(await run(pipelineRun({ tasks: [first] }), flags)).toMatchObject({ status: 2, logs: [] });
  });

  test('several pipelines are not passed over for the one Task', async () => {
    const pipelines = ['a', 'b'].map((name) => resource('Pipeline', name, { tasks: [first] }));
    const documents = [...pipelines, resource('Task', 'lone', { steps: [step('a', 'echo lone')] })];
    expect((await run(documents)).err).toContain('more than one pipeline');
    expect((await run(documents, ['--pipeline', 'lone'])).logs).toEqual(['lone']);
  });
});

describe('what is shown', () => {
  test('each field with no local meaning is named once', async () => {
    const computeResources = { limits: { cpu: '1' } };
    const taskSpec = {
      volumes: [{ name: 'v', nfs: { server: 's', path: '/' } }],
      steps: ['a', 'b'].map((name) => step(name, 'true', { computeResources })),
    };
    const { err } = await run(
      taskRun(taskSpec, { serviceAccountName: 'robot', podTemplate: { nodeSelector: { a: 'b' } } }),
      ['--network', 'none'],
    );
    expect(err.match(/^(?:note|warning): .*/gm).map((line) => line.replace(/run\.yaml:\d+:\d+/, 'PLACE'))).toEqual([
      expect.stringMatching(/^note: steps run as you/),
      'warning: --executor host has no use for --network',
      'warning: serviceAccountName has no meaning here, so its credentials are not given to the steps (PLACE)',
      'warning: podTemplate.nodeSelector has no meaning here, so it is ignored (PLACE)',
      'warning: computeResources has no meaning here, so nothing is reserved or limited (PLACE and 1 more)',
      'warning: the volume source nfs has no meaning here, so it is an empty folder (PLACE)',
    ]);
  });

  test('the summary gives results, durations, and why a task failed or was skipped', async () => {
    const tasks = [
      job('probe', 'printf no > $(results.go.path)', { taskSpec: { results: [{ name: 'go' }] } }),
      job('build', 'true', { when: [isIn('$(tasks.probe.results.go)', 'yes')] }),
    ];
    const { out } = await run(pipelineRun({ tasks, finally: [job('tidy', 'exit 3')] }), [], { format: 'text' });
    expect(out.replace(/[\d.]+m?s\b/g, 'TIME').replace(/:\d+:\d+/, '')).toBe(
      [
        'demo: Failed',
        '  ✓ probe: succeeded (TIME)',
        '  - build: skipped because its guard compared "no" with ["yes"] (run.yaml)',
        'finally:',
        '  ✗ tidy:  failed: StepFailed (TIME; the step "work" exited with 3)',
        'task results:',
        '  probe.go: "no"',
        'failed after TIME\n',
      ].join('\n'),
    );
  });

  test('independent tasks run side by side, unless --jobs says not', async () => {
    const meet = (me, other) =>
      job(me, `cd $(workspaces.w.path); touch ${me}; until test -f ${other}; do sleep 0.02; done`);
    const together = pipelineRun(
      { tasks: [meet('a', 'b'), meet('b', 'a')] },
      { workspaces: [{ name: 'w', persistentVolumeClaim: { claimName: 'c' } }] },
    );
    const inTurn = pipelineRun({ tasks: ['a', 'b'].map((name) => job(name, `echo ${name}; sleep 0.1; echo ${name}`)) });
    expect((await run(together, ['--timeout', '1m'])).status).toBe(0);
    expect((await run(inTurn, ['-j', '1'])).logs).toEqual(['a', 'a', 'b', 'b']);
  });

  test('a step cannot steer the terminal, or print a line without its prefix', async () => {
    const { err } = await run(
      taskRun({ steps: [step('a', String.raw`printf '\033[31mred\033[0m\r\none\rtwo\033]0;title\007'`)] }),
    );
    expect(err).toContain('[demo : a] red\n[demo : a] one\n[demo : a] two␛]0;title␇\n');
  });

  test('an endless line is passed on in pieces, and no secret is cut in two', () => {
    const mask = new SecretMask();
    mask.add(Buffer.from('sécret-word'));
    const pieces = [];
    const stream = logStream(mask, (lines) => pieces.push(lines));
    const bytes = Buffer.from('.sécret-word'.repeat(100_000));
    for (let at = 0; at < bytes.length; at += 1000) stream.write(bytes.subarray(at, at + 1000));
    expect(pieces.length).toBeGreaterThan(10);
    stream.end();
    expect(pieces.join('')).toBe('.***'.repeat(100_000));
  });

  test('on a terminal the working tasks are listed below the logs, and erased at the end', async () => {
    let screen = '';
    const view = liveProgress(
      { write: (text) => (screen += text), size: () => ({ columns: 80, rows: 24 }) },
      colorsFor(false),
    );
    for (const task of ['a', 'b']) view.show({ type: 'queued', task });
    view.show({ type: 'started', task: 'a' });
    view.show({ type: 'step', task: 'a', step: 'compile' });
    view.show({ type: 'log', task: 'a', step: 'compile', lines: 'hello' });
    await expect.poll(() => screen).toMatch(/\[a : compile\] hello\n[^]* a: compile \d.*\n1 running, 1 queued/);
    screen = '';
    view.close();
    expect(screen).toContain('\u001B[2K');
  });
});
