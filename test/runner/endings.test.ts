/** How tasks and runs end early or are tried again: timeouts, retries, signals, and the clean-up afterwards. */
import { existsSync, readdirSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { isAlive, job, named, ON_HOST, pipelineRun, run, start, step, taskRun } from './support.ts';

/** Prints the id of a child process that ignores SIGINT and SIGTERM, and waits for it. */
const HANG = "trap '' INT TERM; sleep 600 & echo pid $!; wait";
const pidsIn = (text) => [...text.matchAll(/\] pid (\d+)/g)].map(([, id]) => id);

async function expectAllEnded(text) {
  expect(pidsIn(text)).not.toEqual([]);
  await expect.poll(() => pidsIn(text).filter(isAlive)).toEqual([]);
}

const slowThenNext = [job('slow', HANG), job('next', 'true', { runAfter: ['slow'] })];
const report = job('report', 'echo $(params.why)', {
  params: named({ why: '$(tasks.slow.status) $(tasks.slow.reason)' }),
});

describe('timeouts', () => {
  test("a step's timeout fails the task, whatever its onError, and keeps the results", async () => {
    const steps = [
      step('a', `printf x > $(results.r.path); ${HANG}`, { timeout: '1s', onError: 'continue' }),
      step('b', 'true'),
    ];
    const { only, err } = await run(taskRun({ results: [{ name: 'r' }], steps }));
    expect(only).toMatchObject({
      message: 'the step "a" ran past its timeout of 1s',
      results: { r: 'x' },
      steps: [{ state: 'Failed' }, { state: 'NotStarted' }],
    });
    await expectAllEnded(err);
  });

  test("a task's timeout holds for each attempt, and finally sees the reason", async () => {
    const { outcome, logs, err } = await run(
      pipelineRun({ tasks: [job('slow', HANG, { timeout: '700ms', retries: 1 })], finally: [report] }),
    );
    expect([outcome.tasks.slow.runs[0].attempts, logs.at(-1)]).toEqual([2, 'Failed TaskRunTimeout']);
    await expectAllEnded(err);
  });

  test("a run's taskRunSpecs override the task's timeout, and a TaskRun has its own", async () => {
    const tasks = [job('slow', HANG, { timeout: '1h' })];
    const overridden = await run(
      pipelineRun({ tasks }, { taskRunSpecs: [{ pipelineTaskName: 'slow', timeout: '100ms' }] }),
    );
    const lone = await run(taskRun({ steps: [step('a', HANG)] }, { timeout: '100ms' }));
    expect([overridden.only.reason, lone.outcome.reason]).toEqual(['TaskRunTimeout', 'TaskRunTimeout']);
  });

  test("a task's timeout does not count while it is queued", async () => {
    const tasks = [job('first', 'sleep 2.5'), job('second', 'true', { timeout: '2s' })];
    expect((await run(pipelineRun({ tasks }), ['--jobs', '1'])).status).toBe(0);
  });

  test.each([{ tasks: '1s' }, { pipeline: '1m1s', finally: '1m' }])(
    "the tasks' timeout leaves finally to run: %j",
    async (timeouts) => {
      const { outcome, logs, err } = await run(pipelineRun({ tasks: slowThenNext, finally: [report] }, { timeouts }));
      expect(outcome).toMatchObject({
        status: 'Failed',
        tasks: { next: { state: 'Skipped' }, report: { state: 'Succeeded' } },
      });
      expect(logs.at(-1)).toBe('Failed TaskRunCancelled');
      await expectAllEnded(err);
    },
  );

  test("finally's timeout starts when finally does", async () => {
    const spec = { tasks: [job('a', 'sleep 1.2')], finally: [job('z', HANG)] };
    const { outcome, err } = await run(pipelineRun(spec, { timeouts: { finally: '1s' } }));
    expect(outcome).toMatchObject({ status: 'Failed', tasks: { a: { state: 'Succeeded' }, z: { state: 'Failed' } } });
    await expectAllEnded(err);
  });

  test.each([
    [{ timeouts: { pipeline: '1s' } }, []],
    [{}, ['--timeout', '1s']],
  ])("the pipeline's timeout skips finally too: %j %j", async (rest, flags) => {
    const { outcome, err } = await run(pipelineRun({ tasks: slowThenNext, finally: [report] }, rest), flags);
    expect(outcome).toMatchObject({ reason: 'PipelineRunTimeout', tasks: { report: { state: 'Skipped' } } });
    await expectAllEnded(err);
  });

  test.each([
    [{ tasks: '200ms' }, [], 'slow', 'timeouts.tasks'],
    [{ pipeline: '200ms' }, [], 'slow', 'timeouts.pipeline'],
    [{ pipeline: '60200ms', finally: '1m' }, [], 'slow', 'timeouts.pipeline less timeouts.finally'],
    [{}, ['--timeout', '200ms'], 'slow', '--timeout'],
    [{ finally: '200ms' }, [], 'last', 'timeouts.finally'],
  ])('the summary names the limit that ran out: %j %j', async (timeouts, flags, slow, limit) => {
    const [first, last] = ['slow', 'last'].map((name) => job(name, name === slow ? HANG : 'true'));
    const document = pipelineRun({ tasks: [first], finally: [last] }, { timeouts });
    const { out } = await run(document, flags, { format: 'text' });
    expect(out).toContain(`it was cancelled when ${limit} ran out after 0.2s`);
  });

  test("a child pipeline's tasks are told of the parent's limit, and keep Tekton's reason", async () => {
    const tasks = [{ name: 'child', pipelineSpec: { tasks: slowThenNext } }];
    const { outcome } = await run(pipelineRun({ tasks }, { timeouts: { tasks: '200ms' } }));
    expect(outcome.tasks.child.pipeline.tasks.slow.runs).toMatchObject([
      { reason: 'TaskRunCancelled', message: 'it was cancelled when timeouts.tasks ran out after 0.2s' },
    ]);
  });

  test.each(['0', '1000h'])('%s does not fire at once', async (timeout) => {
    expect((await run(taskRun({ steps: [step('a', 'sleep 0.05', { timeout })] }, { timeout }))).status).toBe(0);
  });
});

describe('retries', () => {
  const flaky = (retries) =>
    pipelineRun({
      tasks: [
        job(
          't',
          'test ! -e /workspace/old; touch /workspace/old; echo $(context.task.retry-count); test $(context.task.retry-count) = 2',
          { retries },
        ),
      ],
    });

  test('each attempt starts afresh, until one succeeds', async () => {
    expect(await run(flaky(5))).toMatchObject({ status: 0, logs: ['0', '1', '2'], only: { attempts: 3 } });
  });

  test('the task fails when its retries run out', async () => {
    expect(await run(flaky(1))).toMatchObject({ status: 1, logs: ['0', '1'], only: { attempts: 2 } });
  });
});

describe('signals', () => {
  test('the first Ctrl-C cancels the tasks, with no retry, and runs finally', async () => {
    const tasks = [{ ...slowThenNext[0], retries: 3 }, slowThenNext[1], job('queued', 'echo never')];
    const running = start(pipelineRun({ tasks, finally: [report] }), [...ON_HOST, '--jobs', '1']);
    await running.logged(/pid \d+/);
    running.signal('SIGINT');
    const { status, json, err } = await running.ended;
    expect([status, running.leftovers()]).toEqual([1, []]);
    expect(json()).toMatchObject({
      reason: 'Cancelled',
      tasks: {
        slow: { reason: 'TaskRunCancelled', runs: [{ attempts: 1 }] },
        queued: { runs: [{ attempts: 0 }] },
        next: { state: 'Skipped' },
        report: { state: 'Succeeded' },
      },
    });
    await expectAllEnded(err);
  });

  test('the second Ctrl-C stops finally too', async () => {
    const running = start(pipelineRun({ tasks: slowThenNext, finally: [job('z', HANG)] }), ON_HOST);
    await running.logged(/slow : work\] pid/);
    running.signal('SIGINT');
    await running.logged(/z : work\] pid/);
    running.signal('SIGINT');
    const { json, err } = await running.ended;
    expect([json().reason, json().tasks.z.reason, running.leftovers()]).toEqual(['Cancelled', 'TaskRunCancelled', []]);
    await expectAllEnded(err);
  });

  test.each(['SIGTERM', 'SIGHUP'])('%s stops at once, a child pipeline included', async (signal) => {
    const tasks = [{ name: 'slow', pipelineSpec: { tasks: slowThenNext } }];
    const running = start(pipelineRun({ tasks, finally: [job('z', 'true')] }), ON_HOST);
    await running.logged(/pid \d+/);
    running.signal(signal);
    const { json, err } = await running.ended;
    expect([json().tasks.z.state, running.leftovers()]).toEqual(['Skipped', []]);
    await expectAllEnded(err);
  });
});

describe('clean-up', () => {
  test('what a step or sidecar leaves running ends with it', async () => {
    const sidecars = [
      step('side', 'echo pid $$; touch /workspace/up; exec sleep 600', {
        readinessProbe: { exec: { command: ['test', '-f', '/workspace/up'] } },
      }),
    ];
    const { err } = await run(taskRun({ sidecars, steps: [step('a', 'sleep 600 & echo pid $!')] }));
    expect(pidsIn(err)).toHaveLength(2);
    await expectAllEnded(err);
  });

  test.runIf(process.platform === 'linux')(
    'so does a daemon that left its process group and holds the output open',
    async () => {
      const { err, status } = await run(
        taskRun({
          steps: [
            step('a', "setsid sh -c 'echo pid $$; touch up; exec sleep 600' &\nuntil test -f up; do sleep 0.05; done"),
          ],
        }),
      );
      expect(status).toBe(0);
      await expectAllEnded(err);
    },
  );

  test("read-only folders go, and a link to the user's folder is not followed", async () => {
    const steps = [step('a', 'mkdir -p ro/deep; ln -s $(workspaces.w.path) ro/link; chmod -R a-w ro')];
    const document = taskRun({ workspaces: [{ name: 'w' }], steps }, { workspaces: [{ name: 'w', emptyDir: {} }] });
    const { cwd, status } = await run(document, ['-w', 'w=src'], { files: { 'src/mine': '' } });
    expect([status, readdirSync(join(cwd, 'src'))]).toEqual([0, ['mine']]);
  });

  test('--keep leaves the scratch folder, and says where', async () => {
    const { err } = await run(taskRun({ steps: [step('a', 'touch made')] }), ['--keep']);
    const [, folder] = /kept the scratch folder (.*)/.exec(err);
    expect(existsSync(join(folder, '1-demo/workspace/made'))).toBe(true);
  });

  test('input that proves unusable midway still leaves nothing running', async () => {
    const wide = 'sleep 0.5; printf "[%s\\"x\\"]" "$(yes \'"x",\' | head -n 400 | tr -d "\\n")" > $(results.list.path)';
    const axis = '$(tasks.wide.results.list[*])';
    const tasks = [
      job('slow', HANG),
      job('wide', wide, { taskSpec: { results: [{ name: 'list', type: 'array' }] } }),
      job('fan', 'true', {
        matrix: { params: named({ a: axis, b: axis }) },
        taskSpec: { params: [{ name: 'a' }, { name: 'b' }] },
      }),
    ];
    const { status, err } = await run(pipelineRun({ tasks }));
    expect([status, err]).toEqual([2, expect.stringContaining('combinations')]);
    await expectAllEnded(err);
  });
});
