import { existsSync } from 'node:fs';
import { dirname, join, resolve } from 'node:path';
import { foldersUpFrom } from '../source/gitignore.ts';
import { InputError } from '../source/input-error.ts';
import { itemsField, textField } from '../source/nodes.ts';
import { parseYaml } from '../source/parse-yaml.ts';
import { readWholeSource } from '../source/read-file.ts';
import type { SourceFile } from '../source/span.ts';

const KUSTOMIZATION_FILES = ['kustomization.yaml', 'kustomization.yml', 'Kustomization'];

function patchesListedIn(folder: string): string[] {
  const path = KUSTOMIZATION_FILES.map((name) => join(folder, name)).find(existsSync);
  if (path === undefined) return [];
  try {
    const [kustomization] = parseYaml(readWholeSource(path, folder)).documents;
    return [...itemsField(kustomization, 'patches'), ...itemsField(kustomization, 'patchesStrategicMerge')].flatMap(
      (patch) => {
        const patchPath = patch.kind === 'scalar' ? patch.text : textField(patch, 'path');
        return patchPath === undefined ? [] : [resolve(folder, patchPath)];
      },
    );
  } catch (error) {
    if (error instanceof InputError) return [];
    throw error;
  }
}

/** Tells whether a file is a kustomize patch, by its directives or by a kustomization in or above its folder. */
export function createPatchTest(): (file: SourceFile) => boolean {
  const patchesByFolder = new Map<string, string[]>();
  return ({ absolutePath, text }) => {
    if (text.includes('$patch') && /^[ -]*\$patch: *(?:delete|replace|merge)\b/m.test(text)) return true;
    if (absolutePath === undefined) return false;
    return foldersUpFrom(dirname(absolutePath)).some((folder) => {
      let patches = patchesByFolder.get(folder);
      if (patches === undefined) patchesByFolder.set(folder, (patches = patchesListedIn(folder)));
      return patches.includes(absolutePath);
    });
  };
}
