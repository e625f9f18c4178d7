/** Where compiled files go, and as which bytes. */
import type { CompiledFile } from '../../core/compile/compile.ts';
import { dirname, isWithin, join, relative, resolve } from '../../core/files/paths.ts';
import { InputError } from '../../core/text/input-error.ts';
import { toJson } from '../../core/yaml/nodes.ts';
import { parseYaml } from '../../core/yaml/parse-yaml.ts';
import { statOf } from '../../host/disk.ts';
import { encode } from '../../host/encoding.ts';

export interface Output {
  /** Absolute. */
  readonly path: string;
  readonly bytes: Buffer;
}

/** One file keeps its encoding; several become one stream of UTF-8 documents. */
export function streamOf(files: readonly CompiledFile[]): Buffer {
  const [only] = files;
  if (only !== undefined && files.length === 1) return encode(only.text, only.source.encoding);
  const texts = files.map(({ text }, index) => {
    const isMarked = index === 0 || /^(?:[ \t]*(?:#.*)?\r?\n)*---(?:\s|$)/.test(text);
    return `${isMarked ? '' : '---\n'}${text}${text.endsWith('\n') ? '' : '\n'}`;
  });
  return Buffer.from(texts.join(''));
}

function isJson(text: string): boolean {
  try {
    JSON.parse(text);
    return true;
  } catch {
    return false;
  }
}

/** A file that is named as JSON gets JSON, with several documents as one `List`. */
function outputAt(path: string, files: readonly CompiledFile[]): Output {
  if (!/\.json$/i.test(path) || (files.length === 1 && files.every(({ text }) => isJson(text))))
    return { path, bytes: streamOf(files) };
  const items = files.flatMap(({ source, text }) => parseYaml({ ...source, text }).documents.map(toJson));
  const data = items.length === 1 ? items[0] : { apiVersion: 'v1', kind: 'List', items };
  return { path, bytes: Buffer.from(`${JSON.stringify(data, undefined, 2)}\n`) };
}

function commonFolder([first = '/', ...others]: readonly string[]): string {
  let folder = first;
  const holds = (path: string): boolean => isWithin(folder, path);
  while (!others.every(holds) && dirname(folder) !== folder) folder = dirname(folder);
  return folder;
}

/** `out` is one file if it is named like one, and otherwise a folder in which the files keep their relative paths. */
export function outputsOf(
  files: readonly CompiledFile[],
  out: string,
  operands: readonly string[],
  cwd: string,
): Output[] {
  const target = resolve(cwd, out);
  const stats = statOf(target);
  if (stats === undefined ? /\.(?:ya?ml|json)$/i.test(out) : !stats.isDirectory()) return [outputAt(target, files)];
  const pathOf = ({ source }: CompiledFile): string => {
    if (source.absolutePath !== undefined) return source.absolutePath;
    throw new InputError(`standard input has no name to give it in the folder ${out}`, {
      help: 'give --out a name that ends in .yaml',
    });
  };
  const searched = operands.map((operand) => resolve(cwd, operand)).filter((path) => statOf(path)?.isDirectory());
  const root = commonFolder([...searched, ...files.map((file) => dirname(pathOf(file)))]);
  return files.map((file) => outputAt(join(target, relative(root, pathOf(file))), [file]));
}
