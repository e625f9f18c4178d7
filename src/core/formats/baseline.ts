/** Tells findings apart in a way that survives edits elsewhere in their file. */
import { relative, resolve } from '../files/paths.ts';
import { formsThatHide } from '../rules/former-ids.ts';
import type { Finding } from '../rules/rule.ts';
import { type SourceFile, textOf } from '../text/span.ts';
import type { BaselineEntry } from './baseline-file.ts';

const LONGEST_TEXT = 80;

export function pathFrom(folder: string, { absolutePath, path }: SourceFile): string {
  return absolutePath === undefined ? path : relative(resolve(folder), absolutePath);
}

function entryOf({ rule, place, pipeline, task }: Finding, folder: string): BaselineEntry {
  const text = (textOf(place).trimStart().split('\n', 1)[0] ?? '').replace(/\s+/g, ' ').trim().slice(0, LONGEST_TEXT);
  return {
    rule,
    file: pathFrom(folder, place.file),
    pipeline,
    task,
    text: text.replace(/[\ud800-\udbff]$/, ''),
    count: 1,
  };
}

function keyOf({ rule, file, pipeline, task, text }: BaselineEntry): string {
  return JSON.stringify([rule, file, pipeline, task, text]);
}

/** A key for each finding, unlike that of any other. Paths are taken from `folder`. */
export function identitiesOf(findings: readonly Finding[], folder: string): string[] {
  const seen = new Map<string, number>();
  return findings.map((finding) => {
    const key = keyOf(entryOf(finding, folder));
    seen.set(key, (seen.get(key) ?? 0) + 1);
    return `${key}${seen.get(key)}`;
  });
}

export function baselineOf(findings: readonly Finding[], folder: string): BaselineEntry[] {
  const entries = new Map<string, BaselineEntry>();
  for (const entry of findings.map((finding) => entryOf(finding, folder)))
    entries.set(keyOf(entry), { ...entry, count: (entries.get(keyOf(entry))?.count ?? 0) + 1 });
  return [...entries.values()];
}

export function newFindings(
  findings: readonly Finding[],
  baseline: readonly BaselineEntry[],
  folder: string,
): Finding[] {
  const allowed = new Map<string, number>();
  for (const entry of baseline) allowed.set(keyOf(entry), (allowed.get(keyOf(entry)) ?? 0) + entry.count);
  return findings.filter((finding) => {
    const keys = formsThatHide(finding).map((form) => keyOf(entryOf(form, folder)));
    const key = keys.find((each) => (allowed.get(each) ?? 0) > 0);
    if (key !== undefined) allowed.set(key, (allowed.get(key) ?? 0) - 1);
    return key === undefined;
  });
}
