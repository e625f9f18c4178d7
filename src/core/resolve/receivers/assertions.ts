/** The files that KUTTL and Chainsaw compare a cluster with. They look like resources, and hold only what must match. */
import type picomatch from 'picomatch';
import type { Files } from '../../files/files.ts';
import { basename, dirname, foldersUpFrom, join, resolve } from '../../files/paths.ts';
import { cached, memoize } from '../../text/memoize.ts';
import type { SourceFile } from '../../text/span.ts';
import { field, scalarsIn, type YamlNode } from '../../yaml/nodes.ts';
import { parseYamlOnce } from '../../yaml/parse-yaml.ts';
import { entriesIn } from './nearby-files.ts';

const NUMBERED_ASSERTION = /^\d+-(?:assert|errors?)(?:-.*)?\.ya?ml$/;
const SUITE_FILES = ['kuttl-test.yaml', '.chainsaw.yaml'];
const TEST_FILE = /^(?:chainsaw-test|\d+-.*)\.ya?ml$/;
const OF_TEST_TOOL = /\b(?:kuttl\.dev|kudo\.dev|chainsaw\.kyverno\.io)\/v\d/;

/** The file names under each `assert` and `error`: a list of them for KUTTL, and a `file` for Chainsaw. */
function assertedNames(node: YamlNode): string[] {
  if (node.kind !== 'map') return node.kind === 'list' ? node.items.flatMap(assertedNames) : [];
  return node.entries.flatMap(({ key, value }) => {
    if (key.text !== 'assert' && key.text !== 'error') return assertedNames(value);
    return scalarsIn(value.kind === 'map' ? field(value, 'file') : value).map(({ text }) => text);
  });
}

/** The paths and globs that a test file asserts, or nothing if it is not one of these tools'. */
const assertedBy = memoize((test: SourceFile): string[] | undefined =>
  OF_TEST_TOOL.test(test.text)
    ? parseYamlOnce(test)
        .documents.flatMap(assertedNames)
        .map((name) => resolve(dirname(test.absolutePath ?? ''), name))
    : undefined,
);

function matches(pattern: string, path: string): boolean {
  if (!pattern.includes('*')) return path === pattern || dirname(path) === pattern;
  return (require('picomatch') as typeof picomatch).isMatch(path, pattern, { dot: true });
}

function hasOnlyStatus(document: YamlNode): boolean {
  return field(document, 'status') !== undefined && field(document, 'spec') === undefined;
}

export class AssertionFiles {
  readonly #files: Files;
  readonly #assertedByFound: readonly string[];
  readonly #byFolder = new Map<string, readonly string[][]>();

  /** A test can assert a file anywhere, so the paths of all the files that a search found are looked through. */
  constructor(files: Files, foundPaths: readonly string[]) {
    this.#files = files;
    this.#assertedByFound = this.#testsAmong(foundPaths).flat();
  }

  includes(file: SourceFile): boolean {
    const path = file.absolutePath;
    if (path === undefined) return false;
    const folder = dirname(path);
    const tests = cached(this.#byFolder, folder, () => {
      const candidates = entriesIn(this.#files, folder).filter(({ name }) => TEST_FILE.test(name));
      return this.#testsAmong(candidates.map(({ name }) => join(folder, name)));
    });
    if ([...this.#assertedByFound, ...tests.flat()].some((pattern) => matches(pattern, path))) return true;
    if (!NUMBERED_ASSERTION.test(basename(path))) return false;
    const hasSuite = (each: string): boolean => SUITE_FILES.some((name) => this.#files.entryNamed(each, name));
    return (
      tests.length > 0 || foldersUpFrom(folder).some(hasSuite) || parseYamlOnce(file).documents.some(hasOnlyStatus)
    );
  }

  #testsAmong(paths: readonly string[]): string[][] {
    return paths
      .filter((path) => TEST_FILE.test(basename(path)))
      .flatMap((path) => this.#files.readIfPossible(path) ?? [])
      .map(assertedBy)
      .filter((asserted) => asserted !== undefined);
  }
}
