/** Looks through the folders around a file. One that is missing or cannot be read holds no evidence. */
import type { Files } from '../../files/files.ts';
import type { FolderEntry } from '../../files/host.ts';
import { join } from '../../files/paths.ts';

export function entriesIn(files: Files, folder: string): readonly FolderEntry[] {
  try {
    return files.kindOf(folder) === 'folder' ? files.list(folder) : [];
  } catch {
    return [];
  }
}

/** The YAML files in the folder of that name, such as `.tekton`, if `parent` has one. */
export function yamlFilesInChild(files: Files, parent: string, name: string, depth: number): string[] {
  const folder = files.entryNamed(parent, name);
  return folder === undefined ? [] : yamlFilesIn(files, folder, depth);
}

/** The YAML files in a folder, and up to `depth` folders below it. */
export function yamlFilesIn(files: Files, folder: string, depth = 0): string[] {
  return entriesIn(files, folder).flatMap(({ name, kind }) => {
    if (kind === 'folder') return depth > 0 ? yamlFilesIn(files, join(folder, name), depth - 1) : [];
    return /\.ya?ml$/.test(name) ? join(folder, name) : [];
  });
}
