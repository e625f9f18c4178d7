/** What a survey of a step gives. Texts are partly known, as `shell/text.ts` describes, and paths are absolute. */
import { normalize } from '../files/paths.ts';
import type { Site } from '../shell/state.ts';
import { isConstant, UNTRACKED } from '../shell/text.ts';
import type { Reference } from '../tekton/references.ts';
import type { Span } from '../text/span.ts';
import { spanWithin } from '../yaml/scalar-span.ts';

/** A command that runs on some path. A redirection of several commands together is one with no name. */
export interface SeenCommand {
  /** As it is written, such as `./tools/build.sh`. */
  readonly program: string;
  /** Without its folder. `[` and `[[` are `test`. */
  readonly name: string;
  readonly args: readonly string[];
  readonly folder: string;
  /** What it gets on standard input. */
  readonly input: string;
  /** What it prints. */
  readonly output: string;
  /** The file after `<`. */
  readonly inputFile: string | undefined;
  /** The files after `>` and `>>`. */
  readonly outputFiles: readonly string[];
  /** What it prints goes to the step's log, and nowhere else. */
  readonly isLogged: boolean;
  /** The script has nothing in hand for the case that it fails. */
  readonly mustSucceed: boolean;
  readonly site: Site;
}

/** A reference in a script, which Tekton replaces before the shell reads the text. */
export interface Paste {
  readonly reference: Reference;
  readonly value: string;
  /** A `document` is a here-document. */
  readonly quoting: 'none' | 'single' | 'double' | 'document';
  /** It is in the name of the program, in what a variable is set to, or anywhere else. */
  readonly role: 'program' | 'assignment' | 'argument';
  readonly site: Site;
}

export function placeOfSite({ scalar, pos, end }: Site): Span {
  return spanWithin(scalar, pos, end);
}

/** A path that starts with an unknown part may be absolute, and so may be anywhere. */
export function pathFrom(folder: string, path: string): string {
  if (path.startsWith('/')) return normalize(path);
  return !isConstant(path.charAt(0)) || path.startsWith('~') || !folder.startsWith('/')
    ? UNTRACKED
    : normalize(`${folder}/${path}`);
}
