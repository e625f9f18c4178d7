import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';

export const ROOT = join(import.meta.dirname, '../..');

/** Other projects' Tekton files. They are not part of this repository, so tests on them skip without it. */
export const CORPUS = process.env.PLUMBLINE_CORPUS ?? join(ROOT, '../shared/corpus');
export const hasCorpus = existsSync(CORPUS);

const parseLines = (text) =>
  text
    .trim()
    .split('\n')
    .map((line) => JSON.parse(line));

export function readCases(name) {
  const path = join(ROOT, 'test/cases', `${name}.jsonl`);
  return parseLines(String(existsSync(path) ? readFileSync(path) : gunzipSync(readFileSync(`${path}.gz`))));
}

export function readCorpusCases(name) {
  return hasCorpus ? parseLines(readFileSync(join(CORPUS, `${name}.jsonl`), 'utf8')) : [];
}

/** The part of an outcome that a case judges: keys that its `expect` leaves out are dropped. */
export function judged(outcome, expected) {
  const pick = (from, like) => Object.fromEntries(Object.keys(like).map((key) => [key, from?.[key]]));
  const task = (actual, like) => ({
    ...pick(actual, like),
    ...(like.runs && { runs: actual?.runs?.map(({ params }) => ({ params })) }),
  });
  const tasks = Object.entries(outcome.tasks).map(([name, actual]) => [
    name,
    task(actual, expected.tasks?.[name] ?? actual),
  ]);
  return pick({ ...outcome, tasks: Object.fromEntries(tasks) }, expected);
}

/** The same for a case whose steps ran. Results are compared whole, and tasks that it leaves out are dropped. */
export function judgedWithSteps(actual, expected) {
  if (Array.isArray(expected)) return actual?.map((item, index) => judgedWithSteps(item, expected[index] ?? item));
  const entries = Object.entries(expected).map(([key, like]) => [
    key,
    key === 'results' || typeof like !== 'object' ? actual?.[key] : judgedWithSteps(actual?.[key], like),
  ]);
  return Object.fromEntries(entries);
}
