/** What a program does with files, as far as its command line shows. */

/**
 * - `needs`: it fails unless the file or folder is there.
 * - `writes`: it makes or changes that one file.
 * - `makes`: it makes an empty file or folder, unless that is there.
 * - `fills`: it puts files of unknown names below that folder.
 * - `clones`: the same, for a whole repository.
 */
export type FileAction = 'needs' | 'writes' | 'makes' | 'fills' | 'clones';

/** The paths are as the command line gives them. */
export type Actions = Partial<Record<FileAction, readonly (string | undefined)[]>>;

/** `input` is what it gets on standard input. */
export type Model = (args: readonly string[], input: string) => Actions;

/** Each model, by the names of its programs with spaces between them. */
export type Models = Readonly<Record<string, Model>>;

/** A file's path for a program that an option such as `-C` may have sent to another folder. */
export function within(folder: string | undefined, file: string): string {
  return file.startsWith('/') ? file : `${folder ?? '.'}/${file}`;
}
