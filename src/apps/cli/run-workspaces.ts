/** `-w` for a real run, where it matters what a workspace is bound to. */
import { realpathSync, statSync } from 'node:fs';
import { resolve } from 'node:path';
import { causeOf, InputError } from '../../core/text/input-error.ts';
import { suggestion } from '../../core/text/suggest.ts';
import { listOf, quote, quotedList } from '../../core/text/wording.ts';
import { parseYaml } from '../../core/yaml/parse-yaml.ts';
import { staysInside } from '../../runner/executors/mounts.ts';
import type { Binding, WorkspaceBindings } from '../../runner/pod/workspaces.ts';
import { parseWorkspaceFlag, splitFlag } from './flag-values.ts';

export const WORKSPACE_HELP =
  'bind a workspace: NAME=FOLDER, or name=NAME with one of path=, emptyDir=, claimName=, config=, secret=, and subPath= or readOnly=true';

const SOURCES = ['path', 'emptyDir', 'claimName', 'volumeClaimTemplateFile', 'config', 'secret'];
const FIELDS = ['name', 'subPath', 'readOnly', 'item', ...SOURCES];

/** Spells out the short form `NAME=FOLDER`. */
export function longForm(text: string): string {
  return /(?:^|,)name=|^[^=]*(?:,|$)/.test(text) ? text : `name=${text.replace('=', ',path=')}`;
}

function folderAt(path: string, cwd: string): string {
  try {
    const folder = realpathSync.native(resolve(cwd, path));
    if (path !== '' && statSync(folder).isDirectory()) return folder;
  } catch (error) {
    throw new InputError(`-w cannot use ${quote(path)}: ${causeOf(error)}`);
  }
  throw new InputError(`-w cannot use ${quote(path)}: it is not a folder`);
}

function sourceOf(fields: ReadonlyMap<string, string>, text: string, cwd: string): Binding['source'] {
  const [kind, other] = SOURCES.filter((key) => fields.has(key));
  if (kind !== undefined && other !== undefined)
    throw new InputError(`-w takes one source, and ${quote(text)} has ${quotedList([kind, other])}`);
  const value = fields.get(kind ?? '') ?? '';
  if (kind === 'path') return { folder: folderAt(value, cwd) };
  if (kind === 'claimName') return { claim: value };
  if (kind === undefined || kind === 'volumeClaimTemplateFile') return { claim: `claim-for-${fields.get('name')}` };
  const items = text
    .split(',')
    .filter((part) => part.startsWith('item='))
    .map((part) => splitFlag('-w', part.slice('item='.length), '=', 'item=KEY=PATH'))
    .map(([key, path]) => ({ key, path }));
  const config = kind === 'config' ? { configMap: { name: value, items } } : { secret: { secretName: value, items } };
  const [node] = parseYaml({
    path: '-w',
    text: JSON.stringify(kind === 'emptyDir' ? { emptyDir: {} } : config),
  }).documents;
  return { node, passes: [] };
}

export function bindingsFromFlags(texts: readonly string[], cwd: string): WorkspaceBindings {
  return new Map(
    texts.map((text): [string, Binding] => {
      const fields = parseWorkspaceFlag(text);
      const unknown = [...fields.keys()].find((key) => !FIELDS.includes(key));
      if (unknown !== undefined)
        throw new InputError(`-w has no field ${quote(unknown)}`, {
          help: suggestion(unknown, FIELDS) ?? `it takes ${listOf(FIELDS)}`,
        });
      const [subPath = '', readOnly = 'false'] = [fields.get('subPath'), fields.get('readOnly')];
      if (!staysInside(subPath)) throw new InputError(`the subPath ${quote(subPath)} would leave its volume`);
      if (readOnly !== 'true' && readOnly !== 'false')
        throw new InputError(`-w takes readOnly=true or readOnly=false, not ${quote(readOnly)}`);
      const binding = { source: sourceOf(fields, text, cwd), subPaths: [subPath], readOnly: readOnly === 'true' };
      return [fields.get('name') ?? '', binding];
    }),
  );
}
