/** The charts and kustomizations that `--render` builds, and what comes of them. */
import type { Files } from '../../files/files.ts';
import { basename, dirname, foldersUpFrom, isWithin, resolve } from '../../files/paths.ts';
import type { SourceFile } from '../../text/span.ts';
import { mapsField, textField } from '../../yaml/nodes.ts';
import { parseYamlOnce } from '../../yaml/parse-yaml.ts';
import type { Contents, Listing } from '../contents.ts';
import { isKustomization, Kustomizations, type KustomizeTree } from '../kustomize.ts';

export interface ChartValues {
  readonly folder: string;
  /** The paths of values files. A later one wins. */
  readonly values: readonly string[];
}

/** `file` is the Chart.yaml or the kustomization. */
export type Build = { readonly file: SourceFile } & (
  | ({ readonly tool: 'helm' } & ChartValues)
  | ({ readonly tool: 'kustomize' } & KustomizeTree)
);

export interface BuildFailure {
  readonly failure: string;
  readonly help?: string;
  /** It would be the same for every build with this tool. */
  readonly isToolMissing?: boolean;
}

export interface BuildOutput {
  readonly text: string;
  /** Helm names a template as `CHART/charts/DEPENDENCY/…`. For each such chart that is in the tree, its folder. */
  readonly chartFolders?: ReadonlyMap<string, string>;
}

export interface Rendering {
  readonly build: Build;
  readonly result: BuildOutput | BuildFailure;
}

function chartsAmong(files: Files, paths: readonly string[]): SourceFile[] {
  const folders = new Set(paths.flatMap((path) => foldersUpFrom(dirname(path))));
  const charts = [...folders].filter((folder) => files.entryNamed(folder, 'Chart.yaml') !== undefined);
  const isSubchart = (folder: string): boolean =>
    basename(dirname(folder)) === 'charts' && charts.includes(dirname(dirname(folder)));
  return charts
    .filter((folder) => !isSubchart(folder))
    .flatMap((folder) => files.readIfPossible(`${folder}/Chart.yaml`) ?? [])
    .filter((file) => textField(parseYamlOnce(file).documents[0], 'type') !== 'library');
}

/** The chart's own folder, and those of the dependencies that it names by path. */
function foldersOfChart(file: SourceFile): string[] {
  const folder = dirname(file.absolutePath ?? '');
  const repositories = mapsField(parseYamlOnce(file).documents[0], 'dependencies').map(
    (each) => textField(each, 'repository') ?? '',
  );
  return [
    folder,
    ...repositories
      .filter((url) => url.startsWith('file://'))
      .map((url) => resolve(folder, url.slice('file://'.length))),
  ];
}

/** Only those that have Tekton's files in them. A base is built as a part of the kustomizations that use it. */
export function buildsIn(
  files: Files,
  { found }: Listing,
  contents: Contents,
  given: readonly ChartValues[],
  common: readonly string[],
): Build[] {
  const paths = found.filter(({ isTestData }) => isTestData !== true).map(({ path }) => path);
  const ofTekton = contents.files.flatMap(({ absolutePath }) => absolutePath ?? []);
  const mentionsTekton = (path: string): boolean => files.readIfPossible(path)?.text.includes('tekton.dev/') === true;
  const charts = chartsAmong(files, paths).flatMap((file): Build[] => {
    const [folder = '', ...others] = foldersOfChart(file);
    const hasTekton = [folder, ...others].some(
      (each) => ofTekton.some((path) => isWithin(each, path)) || templateFilesOf(files, each).some(mentionsTekton),
    );
    const sets = given.filter((chart) => chart.folder === folder);
    return hasTekton
      ? (sets.length > 0 ? sets : [{ values: [] }]).map(({ values }) => ({
          tool: 'helm',
          file,
          folder,
          values: [...values, ...common],
        }))
      : [];
  });
  const named = paths.filter(isKustomization);
  const trees = new Kustomizations(files, named).outermostTrees(named.map(dirname));
  const kustomizations = trees.filter(
    (tree) => [...tree.paths].some(mentionsTekton) || tree.remotes.some(({ text }) => /tekton/i.test(text)),
  );
  return [...charts, ...kustomizations.map((tree): Build => ({ tool: 'kustomize', ...tree }))];
}

export function templateFilesOf(files: Files, chartFolder: string): string[] {
  const below = (folder: string): string[] =>
    files
      .list(folder)
      .flatMap(({ name, kind }) => (kind === 'folder' ? below(`${folder}/${name}`) : `${folder}/${name}`));
  const folder = `${chartFolder}/templates`;
  return files.kindOf(folder) === 'folder' ? below(folder) : [];
}
