import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect } from 'vitest';
import { stringify } from 'yaml';
import { folderWith, plumbline, spawnPlumbline } from '../support/cli.ts';
import { CONTAINER_ENV } from '../support/containers.ts';
import { resource } from '../support/pipelines.ts';

export const ON_HOST = ['--executor', 'host'];

export const step = (name, script, rest = {}) => ({ name, image: 'busybox', script, ...rest });
export const named = (entries) => Object.entries(entries).map(([name, value]) => ({ name, value }));

/** A pipeline task of one step. */
export const job = (name, script, { taskSpec = {}, ...rest } = {}) => ({
  name,
  taskSpec: { steps: [step('work', script)], ...taskSpec },
  ...rest,
});

export const taskRun = (taskSpec, rest = {}) => resource('TaskRun', 'demo', { taskSpec, ...rest });
export const pipelineRun = (pipelineSpec, rest = {}) => resource('PipelineRun', 'demo', { pipelineSpec, ...rest });
export const stepAction = (name, spec) =>
  resource('StepAction', name, { image: 'busybox', ...spec }).replace('/v1\n', '/v1beta1\n');
export const config = (kind, name, body) => stringify({ apiVersion: 'v1', kind, metadata: { name }, ...body });

function setUp(documents, { files = {}, env = {} }) {
  const cwd = folderWith({ 'run.yaml': [documents].flat().join('---\n'), ...files });
  const temporary = folderWith();
  return {
    cwd,
    env: { ...CONTAINER_ENV, TMPDIR: temporary, ...env },
    leftovers: () => readdirSync(temporary),
    temporary,
  };
}

/** Runs in this process, or as another `user`, and checks that no scratch folder is left. `only` is the first task's first TaskRun. */
export async function run(documents, flags = [], { executor = ON_HOST, format = 'json', ...options } = {}) {
  const { cwd, env, leftovers, temporary } = setUp(documents, options);
  const words = ['run', 'run.yaml', '--format', format, ...executor, ...flags];
  const result = await (options.user
    ? spawnPlumbline(words, cwd, env, options.user).ended
    : plumbline(words, cwd, env));
  if (!flags.includes('--keep')) expect(leftovers()).toEqual([]);
  const outcome = format === 'json' && result.out !== '' ? result.json() : undefined;
  const logs = [...result.err.matchAll(/^\[\S+ : \S+\] (.*)$/gm)].map(([, line]) => line);
  return { ...result, outcome, logs, temporary, only: Object.values(outcome?.tasks ?? {})[0]?.runs?.[0] };
}

/** Runs the built command as a process of its own, which can be sent signals. */
export function start(documents, flags, options = {}) {
  const { cwd, env, leftovers } = setUp(documents, options);
  const { child, heard, ended } = spawnPlumbline(
    ['run', 'run.yaml', '--format', 'json', ...flags],
    cwd,
    env,
    options.user,
  );
  return {
    cwd,
    leftovers,
    signal: (name) => child.kill(name),
    async logged(pattern) {
      await expect.poll(() => heard.err, { timeout: 60_000 }).toMatch(pattern);
      return pattern.exec(heard.err);
    },
    ended,
  };
}

/** A zombie process counts as ended, since not every machine has an init that reaps it. */
export function isAlive(id) {
  try {
    process.kill(Number(id), 0);
    return !existsSync('/proc/self') || !/\) Z /.test(readFileSync(join('/proc', id, 'stat'), 'utf8'));
  } catch {
    return false;
  }
}

export const secret = config('Secret', 'login', { stringData: { token: 's3cr3t value' } });
export const token = { name: 'TOKEN', valueFrom: { secretKeyRef: { name: 'login', key: 'token' } } };
