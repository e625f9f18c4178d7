import type { SourceFile } from '../text/span.ts';
import { applyEdits, type TextEdit } from '../text/text-edits.ts';
import { parseYaml } from '../yaml/parse-yaml.ts';
import type { Finding } from './rule.ts';

interface FixedFile {
  readonly file: SourceFile;
  readonly text: string;
  /** How many findings the new text fixes. */
  readonly count: number;
}

function isSame(a: TextEdit, b: TextEdit): boolean {
  return a.file === b.file && a.start === b.start && a.end === b.end && a.text === b.text;
}

function clashes(a: TextEdit, b: TextEdit): boolean {
  return a.file === b.file && !isSame(a, b) && a.start <= b.end && b.start <= a.end;
}

/** The files with their findings fixed. A fix that touches another fix's text is left for the next pass. */
export function fixFiles(findings: readonly Finding[], files: readonly SourceFile[]): FixedFile[] {
  const taken: TextEdit[] = [];
  const counts = new Map<SourceFile, number>();
  for (const { fix = [] } of findings) {
    const [first] = fix;
    // Only the given files may change, not a Task that was fetched or found elsewhere.
    if (
      first === undefined ||
      fix.some((edit) => !files.includes(edit.file) || taken.some((other) => clashes(edit, other)))
    )
      continue;
    taken.push(...fix.filter((edit) => !taken.some((other) => isSame(edit, other))));
    counts.set(first.file, (counts.get(first.file) ?? 0) + 1);
  }
  return files.flatMap((file) => {
    const edits = taken.filter((edit) => edit.file === file);
    const text = applyEdits(file.text, edits);
    const isStillReadable = (): boolean =>
      parseYaml({ ...file, text }).documents.length >= parseYaml(file).documents.length;
    return edits.length > 0 && isStillReadable() ? [{ file, text, count: counts.get(file) ?? 0 }] : [];
  });
}
