import { createTwoFilesPatch, FILE_HEADERS_ONLY } from 'diff';
import { oneLine, printable } from '../report/style.ts';
import { fixFiles } from '../rules/fixes.ts';
import type { Finding } from '../rules/rule.ts';
import { encode } from '../source/encoding.ts';
import { InputError } from '../source/input-error.ts';
import type { SourceFile } from '../source/span.ts';
import { countOf } from '../source/wording.ts';
import { writeFileAtomically } from '../source/write-file.ts';
import type { Io } from './io.ts';

/** Prints the mends as a patch that `git apply` takes. */
export function printFixes(findings: readonly Finding[], files: readonly SourceFile[], io: Io): void {
  const fixed = fixFiles(findings, files);
  for (const { file, text } of fixed) {
    const patch = createTwoFilesPatch(`a/${file.path}`, `b/${file.path}`, file.text, text, undefined, undefined, {
      context: 3,
      headerOptions: FILE_HEADERS_ONLY,
    });
    io.out.write(io.out.isTerminal ? printable(patch.replaceAll('\r\n', '\n')) : patch);
  }
  io.err.write(
    `--fix would mend ${countOf(
      fixed.reduce((sum, { count }) => sum + count, 0),
      'finding',
    )} in ${countOf(fixed.length, 'file')}.\n`,
  );
}

/** Returns whether any file changed. */
export function writeFixes(findings: readonly Finding[], files: readonly SourceFile[], io: Io): boolean {
  if (files.some(({ absolutePath }) => absolutePath === undefined)) {
    throw new InputError('--fix cannot change standard input', { help: 'add --dry-run to see the changes' });
  }
  const fixed = fixFiles(findings, files);
  for (const { file, text, count } of fixed) {
    writeFileAtomically(file.absolutePath ?? file.path, encode(text, file.encoding));
    io.err.write(`Mended ${countOf(count, 'finding')} in ${oneLine(file.path)}.\n`);
  }
  return fixed.length > 0;
}
