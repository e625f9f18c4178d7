import { existsSync } from 'node:fs';
import { dirname, resolve } from '../../core/files/paths.ts';
import { baselineText, readBaseline } from '../../core/formats/baseline-file.ts';
import { baselineOf, newFindings, pathFrom } from '../../core/formats/baseline.ts';
import type { Finding } from '../../core/rules/rule.ts';
import type { SourceFile } from '../../core/text/span.ts';
import { readWholeSource } from '../../host/disk.ts';
import { writeFileAtomically } from '../../host/write-file.ts';

export function withoutBaseline(findings: readonly Finding[], path: string, cwd: string): Finding[] {
  return newFindings(findings, readBaseline(readWholeSource(path, cwd)), dirname(resolve(cwd, path)));
}

/** Entries for files that still exist but were not part of this check are kept. */
export function writeBaseline(
  findings: readonly Finding[],
  checked: readonly SourceFile[],
  path: string,
  cwd: string,
): void {
  const target = resolve(cwd, path);
  const folder = dirname(target);
  const renewed = new Set(
    [...checked, ...findings.map(({ place }) => place.file)].map((file) => pathFrom(folder, file)),
  );
  const earlier = existsSync(target) ? readBaseline(readWholeSource(path, cwd)) : [];
  const kept = earlier.filter(({ file }) => !renewed.has(file) && existsSync(resolve(folder, file)));
  writeFileAtomically(target, baselineText([...kept, ...baselineOf(findings, folder)]));
}
