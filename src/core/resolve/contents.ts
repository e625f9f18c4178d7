/** From files to the resources in them. Each file is parsed once, however often a project is read again. */
import { Files, TOO_LARGE } from '../files/files.ts';
import { findFiles, type FoundFile } from '../files/find-files.ts';
import type { IgnoreList } from '../files/gitignore.ts';
import { EMPTY_HOST } from '../files/host.ts';
import { basename, dirname, foldersUpFrom, join } from '../files/paths.ts';
import type { Resource } from '../tekton/model.ts';
import { isOfTriggers, readResource, unwrapDocument } from '../tekton/read-resource.ts';
import type { Receiver } from '../tekton/receiver.ts';
import { NEWEST, type TektonVersion } from '../tekton/releases.ts';
import { InputError } from '../text/input-error.ts';
import { joinLists } from '../text/join-lists.ts';
import { cached, memoize } from '../text/memoize.ts';
import { type SourceFile, type Span, startOf } from '../text/span.ts';
import type { MapNode } from '../yaml/nodes.ts';
import { parseYamlOnce, templateNote } from '../yaml/parse-yaml.ts';
import type { SourceProblem } from '../yaml/problem.ts';
import { type Catalog, createCatalog } from './catalog.ts';
import { type ChangedSetting, changedSettingsIn, MENTIONS_SETTING } from './cluster-settings.ts';
import { isKustomization, Kustomizations, type Renamed } from './kustomize.ts';
import type { TektonFolder } from './receivers/pipelines-as-code.ts';
import { asHandedOn, Receivers, type ReceiverSettings } from './receivers/receivers.ts';

/** What a set of files holds. */
export interface Contents {
  readonly files: readonly SourceFile[];
  readonly resources: readonly Resource[];
  /** Documents of any other kind, and those whose `kind` or `apiVersion` is misspelt. */
  readonly otherDocuments: readonly MapNode[];
  readonly problems: readonly SourceProblem[];
  /** Bases whose params, results, workspaces or tasks a kustomization changes. */
  readonly patched?: ReadonlySet<Resource>;
  /** Other documents that a kustomization changes in any way. */
  readonly patchedDocuments: ReadonlySet<MapNode>;
  readonly renamed?: Renamed;
  /** The `.tekton` folders that Pipelines-as-Code reads these files from. */
  readonly tektonFolders: readonly TektonFolder[];
  /** Where the files, Tekton's or not, change a setting of the cluster. */
  readonly changedSettings?: readonly ChangedSetting[];
  /** Files that look like Tekton's, and were not read as resources. */
  readonly passedOver: readonly PassedOver[];
  /** For a place in what `--render` gave, the place in the user's files. Any other stays as it is. */
  readonly sourceOf?: (place: Span) => Span;
}

export interface PassedOver {
  /** As it is shown to the user. */
  readonly path: string;
  readonly why: 'testdata' | 'assertion' | 'template' | 'patch';
}

export interface ReadOptions extends ReceiverSettings {
  /** Also reads files that hold only ConfigMaps and Secrets. */
  readonly withVolumes?: boolean;
  /** Passes over folders named `testdata`, whose files are often broken on purpose, unless the user named them. */
  readonly withoutTestData?: boolean;
  /** Leaves out what a file's receiver would add to it, for a command that writes the file out again. */
  readonly asWritten?: boolean;
}

/** A project's files at one moment, with the definitions that they refer to. It never changes. */
export interface Snapshot extends Contents {
  readonly catalog: Catalog;
  /** The release that the files are meant for. */
  readonly tekton: TektonVersion;
  /** The definitions in the config's `taskPaths`. */
  readonly library?: readonly Resource[];
}

/** The files that a search found, and the folders that it could not look into. */
export interface Listing {
  readonly found: readonly FoundFile[];
  readonly problems: readonly SourceProblem[];
}

type FileContents = Pick<Contents, 'resources' | 'otherDocuments' | 'problems'>;

// A repository's other YAML is not parsed, so nothing is reported of it even if it is broken.
export const MENTIONS_TEKTON = /tekton\.dev\\?\/v\d/i;
const MENTIONS_TEKTON_OR_VOLUME = new RegExp(`${MENTIONS_TEKTON.source}|kind"?: *["']?(?:ConfigMap|Secret)\\b`, 'i');
/** `Files` remembers a miss by the pattern's identity, so each is made once. */
const orSetting = memoize(({ source }: RegExp) => new RegExp(`${source}|${MENTIONS_SETTING.source}`, 'i'));
// A file that only mentions Tekton, such as an editor's settings, gets no finding for being unreadable.
const DECLARES_TEKTON = /api_?version\W{1,12}(?:&\w+\W{1,3})?(?:triggers\.)?tekton\.dev/i;

const declaresTekton = memoize(({ text }: SourceFile) => DECLARES_TEKTON.test(text));
const firstTemplateAt = memoize(({ text }: SourceFile) => text.indexOf('{{'));

function isHelmTemplate(files: Files, file: SourceFile): boolean {
  if (file.absolutePath?.includes('/templates/') !== true || firstTemplateAt(file) === -1) return false;
  const isTemplatesFolder = (folder: string): boolean =>
    basename(folder) === 'templates' && files.kindOf(join(dirname(folder), 'Chart.yaml')) !== undefined;
  return foldersUpFrom(dirname(file.absolutePath)).some(isTemplatesFolder);
}

/** How one file is read. A file can be read in another way once the files around it change. */
interface Reading {
  readonly receiver: Receiver;
  readonly isPatch: boolean;
  readonly asWritten: boolean;
}

function readFile(file: SourceFile, { receiver, isPatch, asWritten }: Reading): FileContents {
  const { documents, problems } = parseYamlOnce(file);
  const resources: Resource[] = [];
  const otherDocuments: MapNode[] = [];
  const handedOn = asWritten ? documents : documents.map((document) => asHandedOn(document, receiver));
  for (const document of handedOn.flatMap(unwrapDocument)) {
    const resource = readResource(document, isPatch, receiver);
    if (resource !== undefined) resources.push(resource);
    // A patch is only a part of a resource, and so neither defines one of Triggers nor lacks anything.
    else if (!isPatch || !isOfTriggers(document)) otherDocuments.push(document);
  }
  return { resources, otherDocuments, problems };
}

const readingsOf = memoize<SourceFile, Map<string, FileContents>>(() => new Map());
const asHelmTemplate = memoize((file: SourceFile): FileContents => {
  return { resources: [], otherDocuments: [], problems: [templateNote(file, 'Helm', firstTemplateAt(file))] };
});
const NOTHING: FileContents = { resources: [], otherDocuments: [], problems: [] };

function whyPassedOver({ resources, problems }: FileContents): PassedOver['why'] | undefined {
  if (resources.length === 0) return problems.some(({ kind }) => kind === 'template') ? 'template' : undefined;
  return resources.every(({ partial }) => partial) ? 'patch' : undefined;
}

/** `files` is asked for what lies around the sources, and `foundPaths` are all the files that the search for them found. */
export function readContents(
  sources: readonly SourceFile[],
  files = new Files(EMPTY_HOST, '/'),
  foundPaths: readonly string[] = [],
  options: ReadOptions = {},
): Contents {
  const paths = sources.flatMap(({ absolutePath }) => absolutePath ?? []);
  const kustomizations = new Kustomizations(files, [...foundPaths.filter(isKustomization), ...paths]);
  const receivers = new Receivers(files, sources, foundPaths, options);
  const contentsOf = (file: SourceFile): FileContents => {
    if (isHelmTemplate(files, file)) return asHelmTemplate(file);
    const receiver = receivers.of(file);
    if (receiver.name === 'assertion') return NOTHING;
    const reading = { receiver, isPatch: kustomizations.isPatch(file), asWritten: options.asWritten === true };
    return cached(readingsOf(file), JSON.stringify(reading), () => readFile(file, reading));
  };
  const passedOver: PassedOver[] = [];
  const parts = sources.map((file) => {
    const part = contentsOf(file);
    const why = part === NOTHING ? 'assertion' : whyPassedOver(part);
    if (why !== undefined && declaresTekton(file)) passedOver.push({ path: file.path, why });
    return part;
  });
  const resources = joinLists(parts, (part) => part.resources);
  const otherDocuments = joinLists(parts, (part) => part.otherDocuments);
  return {
    files: sources,
    resources,
    otherDocuments,
    problems: joinLists(parts, (part) => part.problems),
    patched: kustomizations.patchedAmong(resources),
    patchedDocuments: kustomizations.patchedDocumentsAmong(otherDocuments),
    renamed: kustomizations.renamedAmong(resources),
    tektonFolders: receivers.tektonFolders,
    passedOver,
  };
}

function unreadable(path: string, message: string): SourceProblem {
  return { kind: 'unreadable', message, place: startOf({ path, text: '' }) };
}

export function listFiles(files: Files, paths: readonly string[], ignored?: IgnoreList): Listing {
  const problems: SourceProblem[] = [];
  const onUnreadable = (path: string, cause: string): void =>
    void problems.push(unreadable(path, `cannot read ${path}: ${cause}`));
  return { found: findFiles(files, paths, { ignored, onUnreadable }), problems };
}

/** A file that is broken becomes a problem, and does not stop the rest. */
export function loadContents(
  files: Files,
  { found, problems: ofListing }: Listing,
  options: ReadOptions = {},
): Contents {
  const sources: SourceFile[] = [];
  const problems = [...ofListing];
  const onlyMentioning = new Set<string>();
  const testData: PassedOver[] = [];
  const changedSettings: ChangedSetting[] = [];
  const pattern = options.withVolumes ? MENTIONS_TEKTON_OR_VOLUME : MENTIONS_TEKTON;
  const worthKeeping = orSetting(pattern);
  for (const { path, named, isTestData } of found) {
    try {
      const { file, tooLarge } = (named ? files.read(path) : files.readIfMatching(path, worthKeeping)) ?? {};
      if (file === undefined) continue;
      if (isTestData === true && options.withoutTestData === true) {
        if (declaresTekton(file)) testData.push({ path: file.path, why: 'testdata' });
        continue;
      }
      changedSettings.push(...changedSettingsIn(file));
      if (!named && !pattern.test(file.text)) continue;
      if (!named && !declaresTekton(file)) onlyMentioning.add(file.path);
      if (tooLarge === true) {
        const place = startOf({ ...file, text: '' });
        problems.push({ kind: 'limit', message: `not read: the file is ${TOO_LARGE}`, place });
      } else {
        sources.push(file);
      }
    } catch (error) {
      if (named || !(error instanceof InputError)) throw error;
      problems.push(unreadable(path, error.message));
    }
  }
  const contents = readContents(
    sources,
    files,
    found.map(({ path }) => path),
    options,
  );
  return {
    ...contents,
    changedSettings,
    passedOver: [...testData, ...contents.passedOver],
    problems: [...problems, ...contents.problems].filter(({ place }) => !onlyMentioning.has(place.file.path)),
  };
}

/** For texts that stand by themselves, with no folders around them. */
export function snapshotOf(sources: readonly SourceFile[], tekton = NEWEST): Snapshot {
  const contents = readContents(sources);
  return { ...contents, catalog: createCatalog(contents.resources), tekton };
}
