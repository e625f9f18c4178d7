import type { Encoding } from '../text/span.ts';

/** `other` is a pipe or a device. */
export type PathKind = 'file' | 'folder' | 'other';

export interface FolderEntry {
  readonly name: string;
  readonly kind: PathKind | 'link';
}

export interface FileText {
  readonly text: string;
  readonly encoding?: Encoding;
  /** The file is over the size limit, and the text is only its start. */
  readonly tooLarge?: boolean;
}

/** All that the core needs of the outside world. Paths are absolute. What cannot be read throws an error that says why. */
export interface Host {
  /** `-` is standard input. */
  read(path: string): FileText;
  list(folder: string): readonly FolderEntry[];
  /** Follows links. Nothing if there is no such path. */
  kindOf(path: string): PathKind | undefined;
  /** The path with its links followed. */
  realPath(path: string): string;
}

/** For a project whose files are all given to it as text. */
export const EMPTY_HOST: Host = {
  read() {
    throw new Error('no such file or folder');
  },
  list: () => [],
  kindOf: () => undefined,
  realPath: (path) => path,
};
