import { chmodSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, test } from 'vitest';
import { defaultCommand, fullImageName, swappedImage } from '../../../src/runner/executors/images.ts';
import { folderWith } from '../../support/cli.ts';
import { named, run, secret, step, taskRun, token } from '../support.ts';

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

  test.each([
    [
      'case $1 in version) echo amd64 linux 19.03.15 ;; *) echo Docker version 28.2.2 ;; esac',
      'Docker 19.03.15 is too old: 20.10 or later',
    ],
    [
      'case $1 in version) echo amd64 linux 28.0.1 ;; *) echo Docker version 20.9.1, build x ;; esac',
      'Docker 20.9.1 is too old',
    ],
    ['echo amd64 windows 28.0.1', 'Docker is set up for Windows containers'],
  ])('%s is refused before anything starts', async (script, message) => {
    const docker = dockerThat(script);
    const { status, err } = await run(simple, [], docker.options);
    expect([status, err]).toEqual([2, expect.stringContaining(message)]);
    expect(docker.calls().flat()).not.toContain('create');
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
    const words = docker.calls().find(([verb]) => verb === 'create');
    expect(words.slice(-4)).toEqual(['--entrypoint=x y', 'docker.io/a/b:1', '--rm', '$(id); "']);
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
    const asked = docker.calls().filter(([verb]) => verb === 'pull' || verb === 'create');
    expect(asked.map(([verb]) => verb)).toEqual(['pull', 'create', 'create']);
    expect(asked[0].at(-1)).toBe('docker.io/library/busybox');
  });

  test.each(['--privileged', 'dir:/tmp', 'oci-archive:file'])('%s is not an image', async (image) => {
    const docker = dockerThat('');
    const { only } = await run(taskRun({ steps: [step('a', 'true', { image })] }), [], docker.options);
    expect([only.reason, docker.calls().flat().join(' ')]).toEqual([
      'TaskRunImagePullFailed',
      expect.not.stringContaining(image),
    ]);
  });

  test.each([
    ['busybox', 'docker.io/library/busybox'],
    ['golang:1.22', 'docker.io/library/golang:1.22'],
    ['bitnami/git:2.1', 'docker.io/bitnami/git:2.1'],
    ['example.com/a', 'example.com/a'],
    ['localhost/a', 'localhost/a'],
    ['registry:5000/a', 'registry:5000/a'],
  ])('%s means %s', (name, full) => {
    expect(fullImageName(name)).toBe(full);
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
