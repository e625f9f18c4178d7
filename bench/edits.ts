// Times a kept project under edits, in a fresh process: node --expose-gc edits.js FOLDER. Prints JSON.
// With `first` after the folder, it times only the first check.
import { execFileSync } from 'node:child_process';
import { Project } from '../src/core/project/project.ts';
import { filesOnDisk } from '../src/host/disk.ts';
import { median } from './median.mjs';

/** Each round edits every file once. */
const ROUNDS = 4;
/** The files that were slowest are timed again, in turns with a first check in another process. */
const [SLOWEST, TURNS] = [12, 7];

function timed(action) {
  const start = performance.now();
  action();
  return performance.now() - start;
}

function heapMegabytes() {
  globalThis.gc();
  return process.memoryUsage().heapUsed / 1024 / 1024;
}

const [, script, folder, mode] = process.argv;
const project = new Project(filesOnDisk(folder), { paths: ['.'] });
const first = timed(() => project.check());
if (mode === 'first') {
  console.log(first);
  process.exit();
}
const texts = new Map(project.snapshot().files.map(({ path, text }) => [path, text]));
const count = project.check().findings.length;
let edits = 0;

/** The file gets a new first line, which moves all of its nodes. */
function timeOfEdit(path) {
  return timed(() => {
    project.setText(path, `# ${edits++}\n${texts.get(path)}`);
    if (project.check().findings.length !== count) throw new Error(`a comment in ${path} changed the findings`);
  });
}

/** Each file's middle time, quickest first, as a share of the first check of the same turn. */
function sharesOf(paths, turns, afterTurn = () => {}) {
  const shares = new Map(paths.map((path) => [path, []]));
  for (let turn = 0; turn < turns; turn++) {
    const whole = Number(execFileSync(process.execPath, [script, folder, 'first']));
    firsts.push(whole);
    for (const path of paths) shares.get(path).push(timeOfEdit(path) / whole);
    afterTurn();
  }
  return [...shares].map(([path, each]) => [median(each), path]).sort(([a], [b]) => a - b);
}

const [firsts, heaps] = [[], []];
// What is kept depends on which files were edited last, so the heap is compared at the same point of each round.
const all = sharesOf([...texts.keys()], ROUNDS, () => heaps.push(heapMegabytes()));
// Of hundreds of noisy times, the longest is mostly noise.
const slowest = sharesOf(
  all.slice(-SLOWEST).map(([, path]) => path),
  TURNS,
).at(-1);
const at = (share) => all[Math.floor((all.length - 1) * share)];
console.log(
  JSON.stringify({
    files: texts.size,
    first: median(firsts),
    shares: { median: at(0.5), '95th percentile': at(0.95), slowest },
    heaps,
  }),
);
