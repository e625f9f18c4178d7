/** Makes a file of each Tekton document that a build gives, and keeps the way back to its source. */
import type { Files } from '../../files/files.ts';
import { resolve } from '../../files/paths.ts';
import type { Resource } from '../../tekton/model.ts';
import { type SourceFile, type Span, startOf } from '../../text/span.ts';
import { quote } from '../../text/wording.ts';
import type { SourceProblem } from '../../yaml/problem.ts';
import { type Contents, readContents, type ReadOptions } from '../contents.ts';
import { type Build, type BuildOutput, type Rendering, templateFilesOf } from './builds.ts';
import { placeInTemplates } from './helm-lines.ts';
import { placeInSources } from './kustomize-fields.ts';

interface RenderedFile {
  readonly file: SourceFile;
  /** Nothing if it comes from outside the tree. */
  readonly source: SourceFile | undefined;
  readonly locate: (place: Span) => Span;
}

/** What one build gave. */
interface Built {
  readonly documents: readonly RenderedFile[];
  /** The user's files that went into it. */
  readonly sources: readonly SourceFile[];
}

function sourcePathOf(
  text: string,
  build: Build,
  { chartFolders = new Map<string, string>() }: BuildOutput,
): string | undefined {
  if (build.tool === 'helm') {
    const [, chart = '', template] = /^# Source: (.*?)\/(templates\/.*)/m.exec(text) ?? [];
    const folder = chartFolders.get(chart);
    return folder && `${folder}/${template}`;
  }
  const [, path, repository] = /config\.kubernetes\.io\/origin: \|\s+path: (.*)(\s+repo:)?/.exec(text) ?? [];
  return path === undefined || repository !== undefined ? undefined : resolve(build.folder, path);
}

function readOutput(files: Files, build: Build, output: BuildOutput, number: number): Built {
  const paths =
    build.tool === 'helm'
      ? [...(output.chartFolders?.values() ?? [])].flatMap((folder) => templateFilesOf(files, folder))
      : [...build.paths];
  const sources = [
    ...paths.flatMap((path) => files.readIfPossible(path) ?? []),
    ...(build.tool === 'kustomize' ? build.patchFiles : []),
  ];
  let sourcePath: string | undefined;
  const documents = output.text.split(/^---[ \t]*\r?\n/m).flatMap((text, index): RenderedFile[] => {
    sourcePath = build.tool === 'helm' && !text.includes('# Source: ') ? sourcePath : sourcePathOf(text, build, output);
    if (!text.includes('tekton.dev/') && !/^kind: (?:ConfigMap|Secret)\b/m.test(text)) return [];
    const source = sourcePath === undefined ? undefined : files.readIfPossible(sourcePath);
    // A reference finds the nearest definition, so the documents of one build get a folder of their own.
    const file = {
      path: `${(source ?? build.file).path} (rendered)`,
      absolutePath: `${build.folder}/(rendered ${number})/${index}.yaml`,
      text,
    };
    const locate = (place: Span): Span => {
      if (source === undefined) return startOf(build.file);
      return build.tool === 'helm'
        ? placeInTemplates(place, source, sources)
        : placeInSources(place, source, build.patchFiles);
    };
    return [{ file, source, locate }];
  });
  return { documents, sources };
}

function problemsOf(renderings: readonly Rendering[]): SourceProblem[] {
  const missing = new Set<string>();
  return renderings.flatMap(({ build: { tool, file }, result }): SourceProblem[] => {
    if (!('failure' in result) || (result.isToolMissing === true && missing.has(tool))) return [];
    if (result.isToolMissing === true) missing.add(tool);
    const subject =
      result.isToolMissing === true
        ? `no ${tool === 'helm' ? 'chart' : 'kustomization'} is`
        : `${quote(file.path)} is not`;
    return [
      { kind: 'render', message: `${subject} rendered: ${result.failure}`, help: result.help, place: startOf(file) },
    ];
  });
}

export class RenderedFiles {
  readonly #built: readonly Built[];
  readonly #byFile: ReadonlyMap<SourceFile, RenderedFile>;
  readonly #problems: readonly SourceProblem[];

  constructor(files: Files, renderings: readonly Rendering[]) {
    this.#built = renderings.flatMap(({ build, result }, number) =>
      'failure' in result ? [] : readOutput(files, build, result, number),
    );
    this.#byFile = new Map(
      this.#built.flatMap(({ documents }) => documents).map((document) => [document.file, document]),
    );
    this.#problems = problemsOf(renderings);
  }

  /**
   * Puts what was rendered in the place of its sources. What comes from outside the tree, and a base as it is written, can be referred to, and is not
   * checked.
   */
  replaceIn(written: Contents, options: ReadOptions): { checked: Contents; library: readonly Resource[] } {
    const sources = new Set(this.#built.flatMap((built) => built.sources));
    const shown = new Set([...sources].map(({ path }) => path));
    const read = (isOwn: boolean): Contents =>
      readContents(
        [...this.#byFile.values()].filter((each) => (each.source !== undefined) === isOwn).map(({ file }) => file),
        undefined,
        [],
        options,
      );
    const rendered = read(true);
    const checked: Contents = {
      ...written,
      files: [...new Set([...written.files, ...sources])],
      resources: [...written.resources.filter(({ file }) => !sources.has(file)), ...rendered.resources],
      otherDocuments: [...written.otherDocuments.filter(({ file }) => !sources.has(file)), ...rendered.otherDocuments],
      problems: [
        ...written.problems.filter(({ place }) => !sources.has(place.file)),
        ...rendered.problems,
        ...this.#problems,
      ],
      passedOver: written.passedOver.filter(({ path }) => !shown.has(path)),
      sourceOf: (place) => this.#byFile.get(place.file)?.locate(place) ?? place,
    };
    return {
      checked,
      library: [...read(false).resources, ...written.resources.filter(({ file }) => sources.has(file))],
    };
  }
}
