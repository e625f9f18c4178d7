import type { Files } from '../../files/files.ts';
import { join } from '../../files/paths.ts';

/** The YAML files in a folder, and up to `depth` folders below it. A folder that cannot be read has none. */
export function yamlFilesIn(files: Files, folder: string, depth = 0): string[] {
  if (files.kindOf(folder) !== 'folder') return [];
  try {
    return files.list(folder).flatMap(({ name, kind }) => {
      if (kind === 'folder') return depth > 0 ? yamlFilesIn(files, join(folder, name), depth - 1) : [];
      return /\.ya?ml$/.test(name) ? join(folder, name) : [];
    });
  } catch {
    return [];
  }
}
