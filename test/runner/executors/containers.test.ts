import { execFileSync } from 'node:child_process';
import { chmodSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { defaultCommand, swappedImage } from '../../../src/runner/executors/images.ts';
import { folderWith } from '../../support/cli.ts';
import { hasPodman, IN_CONTAINERS, podman, TEST_IMAGE } from '../../support/containers.ts';
import { config, job, named, pipelineRun, run, start, step, taskRun } from '../support.ts';

const inContainers = { executor: IN_CONTAINERS };
const secret = config('Secret', 'login', { stringData: { token: 's3cr3t value' } });
const token = { name: 'TOKEN', valueFrom: { secretKeyRef: { name: 'login', key: 'token' } } };

/** A folder that holds only a `docker` of our own, which notes its arguments. */
function dockerThat(script) {
  const folder = folderWith({ docker: `#!/bin/sh\nprintf '%s\\n' "$@" '' >> "\${0%/*}/calls"\n${script}\n` });
  chmodSync(join(folder, 'docker'), 0o755);
  const calls = () =>
    readFileSync(join(folder, 'calls'), 'utf8')
      .trimEnd()
      .split('\n\n')
      .map((call) => call.split('\n'));
  return { options: { executor: [], env: { PATH: folder } }, calls };
}

const server = step('web', 'mkdir /www; echo served > /www/index.html; sleep 0.5; exec httpd -f -p 8080 -h /www', {
  ports: [{ name: 'http', containerPort: 8080 }],
  readinessProbe: { tcpSocket: { port: 'http' } },
});
const client = step('get', 'wget -Y off -qO- http://127.0.0.1:8080/');

describe('choosing an engine', () => {
  const simple = taskRun({ steps: [step('a', 'true')] });

  test('with neither, the other choice is named', async () => {
    const { status, err } = await run(simple, [], { executor: [], env: { PATH: folderWith() } });
    expect([status, err]).toEqual([
      2,
      expect.stringMatching(/neither Podman nor Docker is installed[^]*--executor host/),
    ]);
  });

  test('a Docker client with no daemon is told apart', async () => {
    const { err } = await run(simple, [], dockerThat('echo no daemon here >&2; exit 1').options);
    expect(err).toContain('Docker is installed, but does not answer: no daemon here');
  });

  test('none is needed where every task is mocked', async () => {
    expect((await run(simple, ['--fail', 'demo'], { executor: [], env: { PATH: folderWith() } })).status).toBe(1);
  });
});

describe('command lines', () => {
  test('each value is one argument, and a secret is in none', async () => {
    const docker = dockerThat('test "$1" != image || echo "{}"');
    const securityContext = { runAsUser: 7, runAsGroup: 8, capabilities: { add: ['SYS_ADMIN'], drop: ['ALL'] } };
    const steps = [
      {
        image: 'a/b:1',
        command: ['x y', '--rm'],
        args: ['$(id); "'],
        env: [...named({ A: '-v `b`' }), token],
        securityContext,
      },
    ];
    const taskSpec = { workspaces: [{ name: 'w', mountPath: '/a,b', readOnly: true }], steps };
    const flags = ['--network', 'none', '--pull', 'never', '-w', 'w=.'];
    const { cwd, err } = await run([secret, taskRun(taskSpec)], flags, docker.options);
    const words = docker.calls().at(-1);
    expect(words.slice(-4)).toEqual(['--entrypoint=x y', 'a/b:1', '--rm', '$(id); "']);
    expect(words).toEqual(
      expect.arrayContaining([
        '--network=none',
        '--user=7:8',
        '--cap-drop=ALL',
        '--env=A=-v `b`',
        `--mount=type=bind,source=${cwd},"target=/a,b",readonly`,
      ]),
    );
    expect(words.join(' ')).not.toMatch(/s3cr3t|cap-add/);
    expect(err).toContain('capabilities.add has no meaning here');
  });

  test('an image is pulled once, before any step', async () => {
    const docker = dockerThat('test "$1" != image || echo "{}"');
    await run(
      taskRun({ steps: [step('a', 'true'), step('b', 'true')] }),
      ['--network', 'none', '--pull', 'always'],
      docker.options,
    );
    expect(docker.calls().map(([verb]) => verb)).toEqual(['version', 'pull', 'image', 'run', 'run']);
  });

  test.each(['--privileged', 'dir:/tmp', 'oci-archive:file'])('%s is not an image', async (image) => {
    const docker = dockerThat('');
    const { only } = await run(taskRun({ steps: [step('a', 'true', { image })] }), [], docker.options);
    expect([only.reason, docker.calls().length]).toEqual(['TaskRunImagePullFailed', 1]);
  });

  test.each([
    ['golang', 'golang:1.22@sha256:ab', 'to'],
    ['golang:1.22', 'golang:1.22@sha256:ab', 'to'],
    ['golang:1.21', 'golang:1.22', 'golang:1.22'],
    ['*/tools/*', 'example.com:5000/a/tools/b:1', 'to'],
    ['a.c', 'abc', 'abc'],
  ])('--image %s=to makes %s into %s', (from, image, swapped) => {
    expect(swappedImage(image, [[from, 'to']])).toBe(swapped);
  });

  test.each([
    [['entry'], [], false, ['entry', 'cmd']],
    [['entry'], ['arg'], false, ['entry']],
    [[], ['arg'], false, ['cmd']],
    [[], ['arg'], true, []],
  ])('entrypoint %j and args %j (sidecar: %s) start with %j', (entrypoint, args, isSidecar, command) => {
    expect(defaultCommand({ entrypoint, cmd: ['cmd'] }, { args, isSidecar })).toEqual(command);
  });
});

describe.skipIf(!hasPodman)('in real containers', () => {
  const containersOf = (run) =>
    [
      ['ps', '--all'],
      ['pod', 'ps'],
    ].flatMap((list) => podman(...list, '--quiet', `--filter=label=plumbline.run=${run}`).match(/\w+/g) ?? []);

  test("steps have Tekton's paths, their own user, and mounts that are read-only or not theirs", async () => {
    const script = [
      'echo $(id -u) $PWD $(results.r.path) ${#TOKEN}',
      'touch /workspace/made; printf "%s" "$TEXT" > $(results.r.path)',
      'touch /src/no 2>/dev/null || echo read-only',
      'test -e /workspace/private || echo isolated',
    ].join('\n');
    const steps = [
      step('a', script, {
        workingDir: '/not/in/image',
        env: [...named({ TEXT: 'a\n"b"' }), token],
        securityContext: { runAsUser: 1234 },
      }),
      { name: 'b', image: 'x', args: ['ls', '/workspace'], workspaces: [{ name: 'private' }] },
    ];
    const taskSpec = {
      workspaces: [{ name: 'src', mountPath: '/src', readOnly: true }, { name: 'private' }],
      results: [{ name: 'r' }],
      steps,
    };
    const workspaces = ['src', 'private'].map((name) => ({ name, emptyDir: {} }));
    const { logs, outcome } = await run([secret, taskRun(taskSpec, { workspaces })], [], inContainers);
    expect(logs).toEqual(['1234 /not/in/image /tekton/results/r 12', 'read-only', 'isolated', 'made', 'private']);
    expect(outcome.results).toEqual({ r: 'a\n"b"' });
  });

  test('links are followed as the container sees them, never to a file of this machine', async () => {
    const outside = folderWith({ mine: 'private' });
    const script = `printf ok > /workspace/f; ln -s /workspace/f $(results.in.path); ln -s ${outside}/mine $(results.out.path); ln -s ${outside} /workspace/logs`;
    const steps = [step('a', script), step('b', 'echo text', { stdoutConfig: { path: '/workspace/logs/copy' } })];
    const { outcome } = await run(taskRun({ results: [{ name: 'in' }, { name: 'out' }], steps }), [], inContainers);
    expect([outcome.results, readdirSync(outside)]).toEqual([{ in: 'ok' }, ['mine']]);
  });

  test("a step's own exit code is told from the engine's", async () => {
    const steps = [
      step('a', 'echo "Error: mine" >&2; exit 127', { onError: 'continue' }),
      { name: 'b', image: 'x', command: ['no-such-command'], onError: 'continue' },
    ];
    const { only, logs } = await run(taskRun({ steps }), [], inContainers);
    expect([only.steps[0].exitCode, logs, only.message]).toEqual([
      127,
      ['Error: mine'],
      expect.stringMatching(/"b" could not run.*not found/),
    ]);
  });

  test('an image that is not here fails its task before any step', async () => {
    const steps = [step('a', 'true'), step('b', 'true', { image: 'gone' })];
    const { only } = await run(taskRun({ steps }), [], {
      executor: ['--image', 'gone=localhost/gone', ...IN_CONTAINERS],
    });
    expect([only.reason, only.steps[0].state]).toEqual(['TaskRunImagePullFailed', 'NotStarted']);
  });

  test('a step reaches a sidecar on localhost', async () => {
    expect((await run(taskRun({ sidecars: [server], steps: [client] }), [], inContainers)).logs).toEqual(['served']);
  });

  test("so it does with Docker's command lines, where Podman takes them", async () => {
    const real = execFileSync('sh', ['-c', 'command -v podman']).toString().trim();
    const docker = dockerThat(
      `PATH='${process.env.PATH}'\ncase $1 in version) exit ;; rm) shift; exec ${real} rm --time=0 "$@" ;; esac\nexec ${real} "$@"`,
    );
    const { logs } = await run(
      taskRun({ sidecars: [server], steps: [client] }),
      IN_CONTAINERS.slice(2),
      docker.options,
    );
    expect([logs, docker.calls().flat()]).toEqual([
      ['served'],
      expect.arrayContaining([expect.stringMatching(/^--network=container:/)]),
    ]);
  });

  test('Ctrl-C removes the containers and the pod, and runs finally', async () => {
    const tasks = [
      job('slow', "trap '' INT TERM; echo up; sleep 600", { taskSpec: { sidecars: [step('side', 'sleep 600')] } }),
    ];
    const running = start(pipelineRun({ tasks, finally: [job('z', 'true')] }), IN_CONTAINERS);
    await running.logged(/work\] up/);
    const [name] = running.leftovers();
    // The pod, the container that holds its network, the sidecar and the step.
    expect(containersOf(name)).toHaveLength(4);
    running.signal('SIGINT');
    const { json } = await running.ended;
    expect([json().reason, json().tasks.z.state, containersOf(name), running.leftovers()]).toEqual([
      'Cancelled',
      'Succeeded',
      [],
      [],
    ]);
  });

  test('a timeout that comes before the container exists still ends it, and --keep leaves it stopped', async () => {
    const { only, temporary } = await run(
      taskRun({ steps: [step('a', 'sleep 600', { timeout: '20ms' })] }),
      ['--keep'],
      inContainers,
    );
    const filter = `--filter=label=plumbline.run=${readdirSync(temporary)[0]}`;
    onTestFinished(() => void podman('rm', '--force', '--time=0', filter));
    expect(only.message).toContain('ran past its timeout');
    expect(podman('ps', '--all', filter, '--format={{.Image}} {{.State}}')).toMatch(
      new RegExp(`^${TEST_IMAGE} exited`, 'i'),
    );
  });
});
