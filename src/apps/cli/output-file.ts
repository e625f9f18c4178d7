/** `--out`: the format that its name asks for, and writing to it. */
import { extname, resolve } from 'node:path';
import { InputError } from '../../core/text/input-error.ts';
import { quote } from '../../core/text/wording.ts';
import { writeFileAtomically } from '../../host/write-file.ts';
import type { Io } from './io.ts';
import { protectInputs } from './protect-inputs.ts';

export const PICTURE_FORMATS = ['svg', 'mermaid', 'dot', 'html'] as const;
export type PictureFormat = (typeof PICTURE_FORMATS)[number];

const FORMATS_BY_EXTENSION = new Map<string, PictureFormat>([
  ['.mmd', 'mermaid'],
  ['.mermaid', 'mermaid'],
  ['.dot', 'dot'],
  ['.gv', 'dot'],
  ['.html', 'html'],
  ['.htm', 'html'],
  ['.svg', 'svg'],
  ['', 'svg'],
]);

export function formatOfName(out: string): PictureFormat {
  const format = FORMATS_BY_EXTENSION.get(extname(out).toLowerCase());
  if (format !== undefined) return format;
  throw new InputError(`cannot tell the format from the name ${quote(out)}`, {
    help: 'end it in .svg, .mmd, .dot or .html, or give --format',
  });
}

/** Writes to standard output unless a file is named. `inputs` are never written over. */
export function writeOutput(
  text: string,
  out: string | undefined,
  inputs: readonly (string | undefined)[],
  io: Io,
): void {
  if (out === undefined || out === '-') return io.out.write(text);
  const path = resolve(io.cwd, out);
  protectInputs(
    [path],
    inputs.flatMap((each) => (each === undefined ? [] : resolve(io.cwd, each))),
    io.cwd,
  );
  writeFileAtomically(path, text);
}
