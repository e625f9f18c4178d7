import { readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { config, job, named, pipelineRun, run, step, taskRun } from '../support.ts';

const CLAIM = { volumeClaimTemplate: { spec: { accessModes: ['ReadWriteOnce'] } } };
const using = (name, script, { subPath, ...rest } = {}) =>
  job(name, `cd $(workspaces.w.path)\n${script}`, {
    workspaces: [{ name: 'w', subPath }],
    taskSpec: { workspaces: [{ name: 'w' }] },
    ...rest,
  });
const bound = (tasks, binding, rest = {}) =>
  pipelineRun({ workspaces: [{ name: 'w' }], tasks }, { workspaces: [{ name: 'w', ...binding }], ...rest });

describe('workspaces', () => {
  const writeThenList = [using('a', 'touch made'), using('b', 'echo "[$(ls)]"', { runAfter: ['a'] })];

  test.each([
    [CLAIM, '[made]'],
    [{ persistentVolumeClaim: { claimName: 'c' } }, '[made]'],
    [{ emptyDir: {} }, '[]'],
  ])('a claim is shared between tasks, and an emptyDir is not: %j', async (binding, seen) => {
    expect((await run(bound(writeThenList, binding))).logs).toEqual([seen]);
  });

  test.each(['w=src', 'name=w,path=src'])("-w %s uses the user's folder, and leaves it", async (flag) => {
    const { cwd } = await run(bound(writeThenList, { emptyDir: {} }), ['-w', flag], { files: { 'src/mine': '' } });
    expect(readdirSync(join(cwd, 'src'))).toEqual(['made', 'mine']);
  });

  test("subPaths join, and a folder made in the user's is no more open than it", async () => {
    const tasks = [using('a', 'echo x > f', { subPath: '$(params.p)' })];
    const document = bound(tasks, CLAIM, { params: named({ p: 'two' }) });
    const { cwd } = await run(document, ['-w', 'name=w,path=.,subPath=one']);
    expect(readFileSync(join(cwd, 'one/two/f'), 'utf8')).toBe('x\n');
    expect(statSync(join(cwd, 'one')).mode).toBe(statSync(cwd).mode);
  });

  test('an embedded Task gets a workspace that it only refers to, and a child pipeline one that is passed', async () => {
    const child = {
      name: 'child',
      runAfter: ['a'],
      workspaces: [{ name: 'w' }],
      pipelineSpec: { workspaces: [{ name: 'w' }], tasks: [using('b', 'ls')] },
    };
    const { logs, outcome } = await run(bound([job('a', 'touch $(workspaces.w.path)/made'), child], CLAIM));
    expect([logs, outcome.tasks.child.pipeline.tasks.b.runs[0].steps[0].exitCode]).toEqual([['made'], 0]);
  });

  test('on the host, paths that are spelt out lead to their mounts', async () => {
    const taskSpec = {
      workspaces: [{ name: 'w' }],
      results: [{ name: 'r' }],
      volumes: [{ name: 'v', emptyDir: {} }],
      stepTemplate: { volumeMounts: [{ name: 'v', mountPath: '/made-up' }] },
      steps: [
        step('a', 'echo a >/made-up/f; echo b > "/workspace/w/f"'),
        step('b', 'cat /made-up/f w/f > /tekton/results/r; echo x://workspace/w a/workspace'),
      ],
    };
    const { outcome, logs } = await run(taskRun(taskSpec, { workspaces: [{ name: 'w', emptyDir: {} }] }));
    expect([outcome.results, logs]).toEqual([{ r: 'a\nb\n' }, ['x://workspace/w a/workspace']]);
  });

  test.each([
    ['w=nowhere', 'no such file or folder'],
    ['w=run.yaml', 'it is not a folder'],
    ['name=w,claimname=c', 'did you mean "claimName"?'],
    ['name=w,path=.,emptyDir=', 'takes one source'],
    ['name=w,subPath=../x', 'would leave its volume'],
    ['other=.', 'has no workspace "other"'],
  ])('-w %s is refused', async (flag, message) => {
    expect(await run(bound(writeThenList, CLAIM), ['-w', flag])).toMatchObject({
      status: 2,
      err: expect.stringContaining(message),
    });
  });
});

describe('a subPath that leaves its volume', () => {
  test('is refused before anything starts where it is spelt out', async () => {
    const { status, err } = await run(
      bound([job('first', 'echo ran'), using('a', 'true', { subPath: 'x/../../y' })], CLAIM),
    );
    expect([status, err]).toEqual([
      2,
      expect.stringMatching(/^error: the subPath "x\/..\/..\/y" would leave its volume/),
    ]);
  });

  test('fails its task where a param brings it in', async () => {
    const { only } = await run(
      bound([using('a', 'true', { subPath: '$(params.p)' })], CLAIM, { params: named({ p: '../up' }) }),
    );
    expect([only.message, only.steps[0].state]).toEqual(['the subPath "../up" leaves its volume', 'NotStarted']);
  });

  test('fails its task where it is a link', async () => {
    const { outcome } = await run(
      bound([using('a', 'ln -s .. up'), using('b', 'true', { subPath: 'up', runAfter: ['a'] })], CLAIM),
    );
    expect(outcome.tasks.b.runs[0].message).toBe('the subPath "up" leaves its volume');
  });

  test('fails its step where an earlier step has made it a link', async () => {
    const mount = (subPath?) => ({ volumeMounts: [{ name: 'v', mountPath: '/made-up', subPath }] });
    const steps = [step('a', 'rmdir /made-up/sub; ln -s .. /made-up/sub', mount()), step('b', 'true', mount('sub'))];
    expect((await run(taskRun({ volumes: [{ name: 'v', emptyDir: {} }], steps }))).only.message).toContain(
      'replaced by a link',
    );
  });
});

describe('ConfigMaps and Secrets', () => {
  const settings = config('ConfigMap', 'settings', { data: { colour: 'red', size: 'big' } });
  const secret = config('Secret', 'login', {
    data: { token: btoa('s3cr3t+value') },
    stringData: { key: 'first line\nsecond line\n' },
  });
  const fromSecret = (key, rest = {}) => ({ secretKeyRef: { name: 'login', key, ...rest } });

  test('fill variables and volumes', async () => {
    const projected = {
      sources: [
        { configMap: { name: 'settings', items: [{ key: 'size', path: 'in/here' }] } },
        { secret: { name: 'login' } },
      ],
    };
    const env = [
      { name: 'TOKEN', valueFrom: fromSecret('token') },
      { name: 'SPARE', valueFrom: fromSecret('none', { optional: true }) },
      { name: 'RUN', valueFrom: { fieldRef: { fieldPath: "metadata.labels['tekton.dev/taskRun']" } } },
    ];
    const script = 'cd $(workspaces.w.path); echo $MY_colour ${#TOKEN} ${SPARE-unset} $RUN $(cat in/here) *';
    const steps = [step('a', script, { env, envFrom: [{ prefix: 'MY_', configMapRef: { name: 'settings' } }] })];
    const { logs } = await run([
      settings,
      secret,
      taskRun({ workspaces: [{ name: 'w' }], steps }, { workspaces: [{ name: 'w', projected }] }),
    ]);
    expect(logs).toEqual(['red 12 unset demo big in key token']);
  });

  test('-w binds one', async () => {
    const { logs } = await run(
      [settings, bound([using('a', 'cat c')], CLAIM)],
      ['-w', 'name=w,config=settings,item=colour=c'],
    );
    expect(logs).toEqual(['red']);
  });

  test('one that is missing is named at the start, and fails its task', async () => {
    const { err, only } = await run(bound([using('a', 'true')], { secret: { secretName: 'login' } }));
    expect(err).toMatch(/warning: none of the given files holds the Secret "login".*\n\[a\] started/);
    expect(only.reason).toBe('CreateContainerConfigError');
  });

  test('secret values are masked in the logs and the summary', async () => {
    const script =
      'cat key token; echo; printf s3cr; sleep 0.1; echo 3t+value >&1; base64 token; cp token $(results.r.path)';
    const tasks = [using('a', script, { taskSpec: { workspaces: [{ name: 'w' }], results: [{ name: 'r' }] } })];
    const { logs, out } = await run([secret, bound(tasks, { secret: { secretName: 'login' } })], [], {
      format: 'text',
    });
    expect(logs).toEqual(['***', '***', '***', '***', '***']);
    expect(out).toContain('a.r: "***"');
  });
});

describe('sidecars', () => {
  const shared = { volumeMounts: [{ name: 'v', mountPath: '/made-up' }] };
  const volumes = [{ name: 'v', emptyDir: {} }];

  test('steps wait until a sidecar is ready', async () => {
    const readinessProbe = { exec: { command: ['test', '-f', '/made-up/ready'] } };
    const sidecars = [step('slow', 'sleep 0.3; echo up > /made-up/ready; sleep 600', { ...shared, readinessProbe })];
    expect((await run(taskRun({ volumes, sidecars, steps: [step('a', 'cat /made-up/ready', shared)] }))).logs).toEqual([
      'up',
    ]);
  });

  test('one that fails does not fail the task, or keep it waiting', async () => {
    const sidecars = [step('broken', 'exit 1', { readinessProbe: { exec: { command: ['false'] } } })];
    expect((await run(taskRun({ sidecars, steps: [step('a', 'true')] }))).status).toBe(0);
  });
});
