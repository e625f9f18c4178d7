// What `plumbline run` adds to its steps. After `npm run build`: node bench/run.mjs [host] [container] [logs]
import { execFileSync, spawn, spawnSync } from 'node:child_process';
import { mkdtempSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { median } from './median.mjs';
import { fileURLToPath } from 'node:url';

const root = fileURLToPath(new URL('..', import.meta.url));
const plumbline = join(root, 'dist/plumbline.cjs');
const folder = mkdtempSync(join(tmpdir(), 'plumbline-bench-'));
process.env.CONTAINERS_CONF ??= join(root, 'test/support/containers.conf');

const times = (count, make) => Array.from({ length: count }, (_, index) => make(index));
const step = (script = 'true') => ({ image: 'any', script });

function write(kind, spec) {
  const path = join(mkdtempSync(join(folder, 'case-')), 'run.yaml');
  writeFileSync(path, JSON.stringify({ apiVersion: 'tekton.dev/v1', kind, metadata: { name: 'bench' }, spec }));
  return path;
}

const oneTask = (steps) => write('Task', { steps: times(steps, () => step()) });
const chain = (tasks) =>
  write('Pipeline', {
    tasks: times(tasks, (index) => ({
      name: `t${index}`,
      runAfter: index > 0 ? [`t${index - 1}`] : [],
      taskSpec: { steps: [step()] },
    })),
  });

function timed(program, ...words) {
  const began = performance.now();
  const { status, stderr } = spawnSync(program, words, { encoding: 'utf8' });
  if (status !== 0) throw new Error(`${program} failed: ${stderr}`);
  return performance.now() - began;
}

const run = (file, ...flags) => timed(process.execPath, plumbline, 'run', file, ...flags);
const mean = (count, measure) => times(count, measure).reduce((sum, each) => sum + each) / count;

/** Each round measures the bare command next to ours, so that both meet the same load. */
function host() {
  const count = 100;
  const script = join(folder, 'script');
  writeFileSync(script, '#!/bin/sh\nset -e\ntrue', { mode: 0o755 });
  for (const [shape, make] of Object.entries({
    'steps of one task': oneTask,
    'tasks of one step, in a chain': chain,
  })) {
    const [one, many] = [make(1), make(count + 1)];
    const rounds = times(7, () => {
      const bare = mean(count, () => timed(script));
      const ours = (run(many, '--executor=host') - run(one, '--executor=host')) / count;
      return { bare, added: ours - bare };
    });
    const [bare, added] = ['bare', 'added'].map((key) => median(rounds.map((round) => round[key])).toFixed(1));
    console.log(`host, ${count} ${shape}: ${added} ms a step on top of ${bare} ms for the bare script`);
  }
}

function container() {
  const count = 10;
  const image = execFileSync(join(root, 'scripts/build-test-image.sh'), { encoding: 'utf8' }).trim();
  const offline = ['--network=none', '--pull=never'];
  const [one, many] = [oneTask(1), oneTask(count)];
  const bareRuns = () => mean(count / 2, () => timed('podman', 'run', '--rm', ...offline, image, 'true'));
  const rounds = times(5, () => {
    const before = bareRuns();
    const [all, first] = [many, one].map((file) => run(file, '--executor=podman', `--image=*=${image}`, ...offline));
    const bare = (before + bareRuns()) / 2;
    return { bare, each: (all - first) / (count - 1) / bare, whole: all / count / bare };
  });
  const [bare, each, whole] = ['bare', 'each', 'whole'].map((key) => median(rounds.map((round) => round[key])));
  console.log(`container: a step takes ${each.toFixed(2)} times a bare podman run (${bare.toFixed(0)} ms)`);
  console.log(
    `container: a whole run of ${count} steps, start-up included, takes ${whole.toFixed(2)} times ${count} of them`,
  );
}

async function logs() {
  const report = join(folder, 'report.cjs');
  const peak = join(folder, 'peak');
  writeFileSync(
    report,
    `process.on('exit', () => require('fs').writeFileSync(${JSON.stringify(peak)}, String(process.resourceUsage().maxRSS)))`,
  );
  const line = 'a line of a build log that is about as long as such lines tend to be';
  for (const [shape, source] of [
    ['in lines', `yes '${line}'`],
    ['with no newline', String.raw`tr '\0' x </dev/zero`],
  ]) {
    for (const megabytes of [100, 1000]) {
      const file = write('Task', { steps: [step(`${source} | head -c ${megabytes}000000`)] });
      const began = performance.now();
      const child = spawn(process.execPath, ['--require', report, plumbline, 'run', file, '--executor=host'], {
        stdio: ['ignore', 'ignore', 'pipe'],
      });
      child.stderr.resume();
      if ((await new Promise((resolve) => child.on('close', resolve))) !== 0) throw new Error('the run failed');
      const seconds = ((performance.now() - began) / 1000).toFixed(1);
      console.log(
        `logs, ${megabytes} MB ${shape}: peak memory ${(readFileSync(peak, 'utf8') / 1024).toFixed(0)} MB, ${seconds} s`,
      );
    }
  }
}

const parts = { host, container, logs };
try {
  for (const name of process.argv.length > 2 ? process.argv.slice(2) : Object.keys(parts)) await parts[name]();
} finally {
  rmSync(folder, { recursive: true, force: true });
}
