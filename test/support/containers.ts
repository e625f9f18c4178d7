import { execFileSync, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { ROOT } from './cases.ts';

/** For every process that calls Podman, `plumbline` included. */
export const CONTAINER_ENV = {
  CONTAINERS_CONF: process.env.CONTAINERS_CONF ?? join(ROOT, 'test/support/containers.conf'),
};

const options = { env: { ...process.env, ...CONTAINER_ENV }, encoding: 'utf8', stdio: 'pipe' };

export const podman = (...words) => execFileSync('podman', words, options).trim();

function buildImage() {
  const built = spawnSync(join(ROOT, 'scripts/build-test-image.sh'), options);
  if (built.status === 0) return built.stdout.trim();
  if (process.env.PLUMBLINE_REQUIRE_PODMAN) throw new Error(`the test image could not be built: ${built.stderr}`);
  return undefined;
}

/** Busybox, bash and jq. It is built once, and then found. */
export const TEST_IMAGE = buildImage();
export const hasPodman = TEST_IMAGE !== undefined;

const inTestImage = (engine) => [
  '--executor',
  engine,
  '--image',
  `*=${TEST_IMAGE}`,
  '--network',
  'none',
  '--pull',
  'never',
];

/** Flags of `run` that put every step in the test image, with no network. */
export const IN_CONTAINERS = inTestImage('podman');

/** The socket of a daemon that has the test image, and that the group `nogroup` may use. `.ci/run` starts one. */
const DOCKER_HOST = process.env.PLUMBLINE_TEST_DOCKER;
export const NOBODY = { uid: 65_534, gid: 65_534 };
const dockerEnv = { DOCKER_HOST, HOME: '/nonexistent' };

/** `options` are for `run` and `start`, and `call` runs the engine's own command. */
export const ENGINES = [
  { title: 'Podman', isThere: hasPodman, options: { executor: IN_CONTAINERS, env: CONTAINER_ENV }, call: podman },
  {
    title: 'Docker, as an ordinary user',
    isThere: hasPodman && DOCKER_HOST !== undefined,
    options: { executor: inTestImage('docker'), env: dockerEnv, user: NOBODY },
    call: (...words) => execFileSync('docker', words, { ...options, env: { ...process.env, ...dockerEnv } }).trim(),
  },
];
