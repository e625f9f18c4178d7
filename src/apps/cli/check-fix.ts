import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { STANDARD_INPUT } from '../../core/files/files.ts';
import type { Project } from '../../core/project/project.ts';
import type { CheckResult } from '../../core/rules/check.ts';
import { fixFiles } from '../../core/rules/fixes.ts';
import { InputError } from '../../core/text/input-error.ts';
import type { SourceFile } from '../../core/text/span.ts';
import { countOf } from '../../core/text/wording.ts';
import { encode } from '../../host/encoding.ts';
import { writeFileAtomically } from '../../host/write-file.ts';
import { printable } from '../../report/style.ts';
import type { Io } from './io.ts';

/** One mend can bring another finding to light, as when it lets a file be read. */
const MOST_PASSES = 5;

function patchOf(file: SourceFile, text: string, io: Io): string {
  const options = { context: 3, headerOptions: FILE_HEADERS_ONLY };
  const patch = createTwoFilesPatch(`a/${file.path}`, `b/${file.path}`, file.text, text, undefined, undefined, options);
  return io.out.isTerminal ? printable(patch.replaceAll('\r\n', '\n')) : patch;
}

/** Mends in memory, then writes each file once or prints a patch. Returns the check of the files as they now are on disk. */
export async function applyFixes(
  project: Project,
  first: CheckResult,
  recheck: () => Promise<CheckResult>,
  dryRun: boolean,
  io: Io,
): Promise<CheckResult> {
  const originals = project.snapshot().files;
  if (!dryRun && originals.some(({ absolutePath }) => absolutePath === undefined)) {
    throw new InputError('--fix cannot change standard input', { help: 'add --dry-run to see the changes' });
  }
  let last = first;
  let mended = 0;
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const fixed = fixFiles(last.findings, project.snapshot().files);
    if (fixed.length === 0) break;
    mended += fixed.reduce((sum, { count }) => sum + count, 0);
    for (const { file, text } of fixed) project.setText(file.absolutePath ?? STANDARD_INPUT, text);
    last = await recheck();
  }
  const changes = originals.flatMap((file) => {
    const text = project.snapshot().files.find(({ path }) => path === file.path)?.text ?? file.text;
    return text === file.text ? [] : [{ file, text }];
  });
  for (const { file, text } of changes) {
    if (dryRun) io.out.write(patchOf(file, text, io));
    else writeFileAtomically(file.absolutePath ?? file.path, encode(text, file.encoding));
  }
  io.err.write(
    `${dryRun ? '--fix would mend' : 'Mended'} ${countOf(mended, 'finding')} in ${countOf(changes.length, 'file')}.\n`,
  );
  return dryRun ? first : last;
}
