import { readdirSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, onTestFinished, test } from 'vitest';
import { readCases } from '../../support/cases.ts';
import { folderWith } from '../../support/cli.ts';
import { ENGINES, TEST_IMAGE } from '../../support/containers.ts';
import { job, named, pipelineRun, run, secret, start, step, taskRun, token } from '../support.ts';

const CASES = readCases('containers');
const server = step('web', 'mkdir /www; echo served > /www/index.html; sleep 0.5; exec httpd -f -p 8080 -h /www', {
  ports: [{ name: 'http', containerPort: 8080 }],
  readinessProbe: { tcpSocket: { port: 'http' } },
});
const client = step('get', 'wget -Y off -qO- http://127.0.0.1:8080/');

for (const { title, isThere, options: inContainers, call } of ENGINES)
  describe.skipIf(!isThere)(`in ${title}`, () => {
    const isPodman = title === 'Podman';
    const containersOf = (run) =>
      [['ps', '--all'], ...(isPodman ? [['pod', 'ps']] : [])].flatMap(
        (list) => call(...list, '--quiet', `--filter=label=plumbline.run=${run}`).match(/\w+/g) ?? [],
      );
    const runCase = (id, edit = (yaml) => yaml) =>
      run(edit(CASES.find((each) => each.id === id).yaml), [], inContainers);

    test('a result that was copied from a private file is there', async () => {
      expect((await runCase('result-copied-from-a-private-file')).outcome.results).toEqual({ r: 'v', plain: 'p' });
    });

    test.for(['working-dir-under-a-steps-folder', 'sub-path-under-a-tasks-folder', 'only-sidecar-ends-at-once'])(
      '%s succeeds',
      async (id) => {
        const { status, err } = await runCase(id);
        expect([status, err]).toEqual([0, expect.not.stringMatching(/warning|could not/)]);
      },
    );

    test.for(['working-dir-under-a-steps-folder', 'sub-path-under-a-tasks-folder'])(
      'so does %s where the folder is private',
      async (id) => {
        const { status, err } = await runCase(id, (yaml) => yaml.replace('"mkdir ', '"umask 077; mkdir '));
        expect(status, err).toBe(0);
      },
    );

    test('a step that sounds like the engine keeps its exit code and its log', async () => {
      const { only, logs } = await runCase('step-that-sounds-like-the-engine');
      expect([only.steps[0].exitCode, logs]).toEqual([
        125,
        ['Error: building at STEP 1: no such file', 'second line', 'went on'],
      ]);
    });

    test('the network outlives the first sidecar', async () => {
      // With no network every container has the same devices, so the namespace's number is printed too.
      const { logs, status } = await runCase('first-sidecar-ends-early', (yaml) =>
        yaml.replaceAll('ls /sys/class/net | xargs', '(ls /sys/class/net; readlink /proc/self/ns/net) | xargs'),
      );
      expect([status, logs]).toEqual([0, Array(3).fill(logs[0])]);
      expect(logs[0]).toMatch(/lo net:/);
    });

    test('private step results, links, logs and folders are all reached, and removed', async () => {
      const long = 'x'.repeat(120);
      const script = [
        `umask 077; mkdir -p /workspace/a/b/${long} /workspace/sticky; chmod 1777 /workspace/sticky; touch /workspace/sticky/f`,
        `printf deep > /workspace/a/b/${long}/f; ln -s /workspace/a/b/${long}/f /workspace/a/link; ln -s /workspace/a/link $(results.r.path)`,
        'printf own > $(step.results.s.path); echo first > /workspace/a/log; mkfifo $(results.pipe.path)',
      ].join('\n');
      const steps = [
        step('a', script, { results: [{ name: 's' }] }),
        step('b', 'echo $S', { env: named({ S: '$(steps.a.results.s)' }), stdoutConfig: { path: '/workspace/a/log' } }),
        step('c', 'cat /workspace/a/log'),
      ];
      const { outcome, logs } = await run(
        taskRun({ results: [{ name: 'r' }, { name: 'pipe' }], steps }),
        [],
        inContainers,
      );
      expect([outcome.results, logs]).toEqual([{ r: 'deep' }, ['own', 'first', 'own']]);
    });

    test("what steps make in the user's folder is the user's afterwards", async () => {
      const steps = [
        step('a', 'cd $(workspaces.w.path); umask 077; mkdir -p "new one/deep"; touch old/made "new one/deep/f"'),
      ];
      const options = { ...inContainers, files: { 'old/kept': '' } };
      const { cwd } = await run(taskRun({ workspaces: [{ name: 'w' }], steps }), ['-w', 'w=.'], options);
      const owners = ['old/made', 'new one', 'new one/deep/f'].map((path) => statSync(join(cwd, path)).uid);
      expect(owners).toEqual(Array(3).fill(statSync(cwd).uid));
    });

    test("runAsGroup holds by itself, beside the image's user", async () => {
      const steps = [step('a', 'echo $(id -u):$(id -g)', { securityContext: { runAsGroup: 77 } })];
      expect((await run(taskRun({ steps }), [], inContainers)).logs).toEqual(['0:77']);
    });

    test('a missing interpreter is named, and is not forgiven', async () => {
      const { only, logs } = await run(
        taskRun({ steps: [step('a', '#!/no/such\n', { onError: 'continue' })] }),
        [],
        inContainers,
      );
      expect([only.message, logs]).toEqual([expect.stringMatching(/could not run: exec \/no\/such: no such file/), []]);
    });

    test('a short name is that of Docker Hub, and not of an image that was built here', async () => {
      const name = `plumbline-short-${process.pid}`;
      const executor = inContainers.executor.filter((word) => word !== '--image' && !word.startsWith('*='));
      const runIn = async (image, flags = []) =>
        (await run(taskRun({ steps: [step('a', 'true', { image })] }), flags, { ...inContainers, executor })).status;
      for (const tag of [`localhost/${name}:local`, `docker.io/library/${name}:hub`]) {
        call('tag', TEST_IMAGE, tag);
        onTestFinished(() => void call('rmi', tag));
      }
      expect([await runIn(`${name}:hub`), await runIn(`${name}:local`)]).toEqual([0, 1]);
      // Docker has no short name for an image below localhost/.
      expect(await runIn('x', ['--image', `x=${name}:${isPodman ? 'local' : 'hub'}`])).toBe(0);
    });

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
        ...inContainers,
        executor: ['--image', 'gone=localhost/gone', ...inContainers.executor],
      });
      expect([only.reason, only.steps[0].state]).toEqual(['TaskRunImagePullFailed', 'NotStarted']);
    });

    test('a step reaches a sidecar on localhost', async () => {
      expect((await run(taskRun({ sidecars: [server], steps: [client] }), [], inContainers)).logs).toEqual(['served']);
    });

    test('Ctrl-C removes the containers and the pod, and runs finally', async () => {
      const tasks = [
        job('slow', "trap '' INT TERM; echo up; sleep 600", { taskSpec: { sidecars: [step('side', 'sleep 600')] } }),
      ];
      const running = start(pipelineRun({ tasks, finally: [job('z', 'true')] }), inContainers.executor, inContainers);
      await running.logged(/work\] up/);
      const [name] = running.leftovers();
      // The container that holds the network, the sidecar and the step, and for Podman the pod itself.
      expect(containersOf(name)).toHaveLength(isPodman ? 4 : 3);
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
      onTestFinished(() => void call('rm', '--force', ...containersOf(readdirSync(temporary)[0])));
      expect(only.message).toContain('ran past its timeout');
      expect(call('ps', '--all', filter, '--format={{.Image}} {{.State}}')).toMatch(
        new RegExp(`^${TEST_IMAGE} (exited|created)`, 'i'),
      );
    });
  });

describe.skipIf(!ENGINES.every(({ isThere }) => isThere))('a Podman that cannot start containers', () => {
  const docker = ENGINES[1].options;
  const runWith = (executor) => {
    const conf = folderWith({ 'containers.conf': '[containers]\nseccomp_profile = "/no/such/profile.json"\n' });
    const env = { DOCKER_HOST: docker.env.DOCKER_HOST, CONTAINERS_CONF: join(conf, 'containers.conf') };
    return run(taskRun({ steps: [step('a', 'echo ran')] }), [], {
      executor: [...docker.executor, '--executor', executor],
      env,
    });
  };

  test('gets one message', async () => {
    const { status, err, logs } = await runWith('podman');
    expect([status, logs]).toEqual([2, []]);
    expect(err).toMatch(/^error: Podman is installed, but cannot start a container: .*profile\.json/);
  });

  test('gives way to Docker', async () => {
    const { err, logs } = await runWith('container');
    expect([err, logs]).toEqual([
      expect.stringMatching(/^note: using Docker, since Podman is installed, but/),
      ['ran'],
    ]);
  });
});
