import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { printable } from '../../report/style.ts';
import { fixFiles } from '../../core/rules/fixes.ts';
import type { Finding } from '../../core/rules/rule.ts';
import { encode } from '../../host/encoding.ts';
import { InputError } from '../../core/text/input-error.ts';
import type { SourceFile } from '../../core/text/span.ts';
import { countOf } from '../../core/text/wording.ts';
import { writeFileAtomically } from '../../host/write-file.ts';
import type { Snapshot } from '../../core/resolve/contents.ts';
import type { Io } from './io.ts';

interface Checked {
  readonly snapshot: Snapshot;
  readonly findings: readonly Finding[];
}

/** One mend can bring another finding to light, as when it lets a file be read. */
const MOST_PASSES = 5;

function patchOf(file: SourceFile, text: string, io: Io): string {
  const options = { context: 3, headerOptions: FILE_HEADERS_ONLY };
  const patch = createTwoFilesPatch(`a/${file.path}`, `b/${file.path}`, file.text, text, undefined, undefined, options);
  return io.out.isTerminal ? printable(patch.replaceAll('\r\n', '\n')) : patch;
}

/** Mends in memory, then writes each file once or prints a patch. Returns the check of the files as they now are on disk. */
export async function mend<Result extends Checked>(
  first: Result,
  recheck: (files: readonly SourceFile[]) => Promise<Result>,
  dryRun: boolean,
  io: Io,
): Promise<Result> {
  if (!dryRun && first.snapshot.files.some(({ absolutePath }) => absolutePath === undefined)) {
    throw new InputError('--fix cannot change standard input', { help: 'add --dry-run to see the changes' });
  }
  let last = first;
  let mended = 0;
  for (let pass = 0; pass < MOST_PASSES; pass++) {
    const { files } = last.snapshot;
    const fixed = fixFiles(last.findings, files);
    if (fixed.length === 0) break;
    mended += fixed.reduce((sum, { count }) => sum + count, 0);
    last = await recheck(
      files.map((file) => ({ ...file, text: fixed.find((each) => each.file === file)?.text ?? file.text })),
    );
  }
  const changes = first.snapshot.files.flatMap((file) => {
    const text = last.snapshot.files.find(({ path }) => path === file.path)?.text ?? file.text;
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
