// Times a kept project under edits, in a fresh process: node --expose-gc edits.cjs FOLDER. Prints JSON.
import { Project } from '../src/core/project/project.ts';
import { filesOnDisk } from '../src/host/disk.ts';
import { median } from './median.mjs';

/** Each round edits every file once. */
const ROUNDS = 4;

function timed(action) {
  const start = performance.now();
  action();
  return performance.now() - start;
}

function heapMegabytes() {
  globalThis.gc();
  return process.memoryUsage().heapUsed / 1024 / 1024;
}

const project = new Project(filesOnDisk(process.argv[2]), { paths: ['.'] });
const first = timed(() => project.check());
const { files } = project.snapshot();
const edited = files.map(({ path, text }) => ({ path, text }));
const count = project.check().findings.length;

// Each file in turn gets a new first line, which moves all of its nodes.
const timesByPath = new Map(edited.map(({ path }) => [path, []]));
const heaps = [];
for (let edit = 0; edit < edited.length * ROUNDS; edit++) {
  const { path, text } = edited[edit % edited.length];
  const milliseconds = timed(() => {
    project.setText(path, `# ${edit}\n${text}`);
    if (project.check().findings.length !== count) throw new Error(`a comment in ${path} changed the findings`);
  });
  timesByPath.get(path).push(milliseconds);
  // What is kept depends on which files were edited last, so the heap is compared at the same point of each round.
  if ((edit + 1) % edited.length === 0) heaps.push(heapMegabytes());
}
// A file's middle time leaves out a chance pause of the machine or the collector.
const times = [...timesByPath].map(([path, each]) => [median(each), path]);
console.log(JSON.stringify({ files: edited.length, first, times: times.sort(([a], [b]) => a - b), heaps }));
