/**
 * The way in for the command line, the library and editors: files go in as text, and answers come out. What did not
 * change is kept, so asking again after an edit costs about as much as that edit touched.
 */
import { type PlanContext, planContextOf } from '../engine/make-plan.ts';
import type { Plan, PlannedTask } from '../engine/plan.ts';
import { selectPlan } from '../engine/select-plan.ts';
import type { Files } from '../files/files.ts';
import type { Config } from '../formats/config-file.ts';
import { createCatalog } from '../resolve/catalog.ts';
import { listFiles, type Listing, loadContents, type ReadOptions, type Snapshot } from '../resolve/contents.ts';
import { LocalPaths } from '../resolve/local-paths.ts';
import { otherSourcesOf } from '../resolve/other-sources.ts';
import { type DefinitionLoader, RemoteAnswers } from '../resolve/remote-answers.ts';
import type { Build, Rendering } from '../resolve/rendered/builds.ts';
import type { RenderedFiles } from '../resolve/rendered/rendered-files.ts';
import { Checker, type CheckResult, type CheckSettings } from '../rules/check.ts';
import { FileFlow } from '../steps/file-flow.ts';
import { workspaceSummaries, type WorkspaceSummary } from '../steps/workspace-summary.ts';
import { NEWEST } from '../tekton/releases.ts';
import type { Cancellation } from '../text/cancellation.ts';
import type { SourceFile } from '../text/span.ts';
import { documentsForEditing } from '../yaml/half-typed.ts';
import type { YamlNode } from '../yaml/nodes.ts';
import { type PipelineFinding, pipelineFindings } from './pipeline-findings.ts';

export interface ProjectOptions extends Config, ReadOptions {
  /** The files, folders and globs to check. */
  readonly paths: readonly string[];
  /** Says which params and workspaces `check` holds fixed. It is asked once, at the first check. */
  readonly pinning?: (snapshot: Snapshot) => CheckSettings['pin'];
}

interface Listings {
  readonly version: number;
  readonly checked: Listing;
  readonly library: Listing;
  readonly paths: LocalPaths;
}

export class Project {
  readonly #files: Files;
  readonly #options: ProjectOptions;
  readonly #remote = new RemoteAnswers();
  #checker: Checker | undefined;
  #listed: Listings | undefined;
  #snapshot: Snapshot | undefined;
  #rendered: RenderedFiles | undefined;

  /** Change the files only through the project from now on. Other options need a new project, on the same files. */
  constructor(files: Files, options: ProjectOptions) {
    this.#files = files;
    this.#options = options;
  }

  get planContext(): PlanContext {
    return planContextOf(this.snapshot(), this.#options.semantics ?? []);
  }

  get featureFlags(): Config['featureFlags'] {
    return this.#options.featureFlags;
  }

  /** Gives a file new text, or adds one. Nothing is written. */
  setText(path: string, text: string): void {
    this.#files.setText(path, text);
    this.#snapshot = undefined;
  }

  /** Takes a file to be gone. Nothing is removed from the host. */
  delete(path: string): void {
    this.#files.delete(path);
    this.#snapshot = undefined;
  }

  /** Asks the host again for a file or folder, and drops the unsaved text of that path. */
  reload(path: string): void {
    this.#files.reload(path);
    this.#snapshot = undefined;
  }

  /** Throws an `InputError` if a path that was named cannot be read. */
  snapshot(): Snapshot {
    return (this.#snapshot ??= this.#read());
  }

  /** Has the charts and kustomizations built, and from then on reads what they gave. `values` are for every chart. */
  async render(builder: (build: Build) => Promise<Rendering['result']>, values: readonly string[]): Promise<void> {
    const [{ buildsIn }, { RenderedFiles }] = await Promise.all([
      import('../resolve/rendered/builds.ts'),
      import('../resolve/rendered/rendered-files.ts'),
    ]);
    const builds = buildsIn(this.#files, this.#listing().checked, this.snapshot(), this.#options.charts ?? [], values);
    const renderings: Rendering[] = [];
    for (const build of builds) renderings.push({ build, result: await builder(build) });
    this.#rendered = new RenderedFiles(this.#files, renderings);
    this.#snapshot = undefined;
  }

  /** An answer since the last `loadRemote` has met a new remote reference. */
  get needsRemote(): boolean {
    return this.#remote.isWaiting;
  }

  /** Loads the remote definitions that are referred to and not loaded yet. The loader is opened only if there are any. */
  loadRemote(openLoader: () => Promise<DefinitionLoader>): Promise<void> {
    const { resources, catalog } = this.snapshot();
    return this.#remote.loadAll(resources, catalog, openLoader);
  }

  /** Throws `Cancelled` if it is told to stop. The files that it had finished are not checked again. */
  check(cancellation?: Cancellation): CheckResult {
    this.#checker ??= new Checker({ ...this.#options, pin: this.#options.pinning?.(this.snapshot()) });
    return this.#checker.check(this.snapshot(), cancellation);
  }

  /** The pipeline of that name, or the only one. */
  plan(name: string | undefined): Plan {
    return selectPlan(this.snapshot(), this.#options.semantics ?? [], name);
  }

  findingsOn(plan: Plan): PipelineFinding[] {
    return pipelineFindings(plan, this.snapshot(), this.#options);
  }

  /** What each task needs from its workspaces and leaves there. */
  workspacesOf(plan: Plan): (task: PlannedTask) => WorkspaceSummary[] {
    const flow = new FileFlow(plan, this.snapshot().catalog);
    return (task) => workspaceSummaries(plan, flow, task);
  }

  /** Whether or not it is among the files that are checked. */
  fileAt(path: string): SourceFile {
    return this.#files.readWhole(path);
  }

  /** The trees of a file's documents, with what can be made of those that are only half typed. */
  documentsOf(path: string): YamlNode[] {
    return documentsForEditing(this.fileAt(path));
  }

  #listing(): Listings {
    const files = this.#files;
    const { paths, ignored, taskPaths = [] } = this.#options;
    if (this.#listed?.version !== files.listingVersion) {
      const [checked, library] = [listFiles(files, paths, ignored), listFiles(files, taskPaths)];
      this.#listed = { version: files.listingVersion, checked, library, paths: new LocalPaths(files, paths) };
    }
    return this.#listed;
  }

  #read(): Snapshot {
    const files = this.#files;
    const { taskLocations = [], tekton = NEWEST } = this.#options;
    const written = loadContents(files, this.#listing().checked, this.#options);
    const rendered = this.#rendered?.replaceIn(written, this.#options);
    const contents = rendered?.checked ?? written;
    const library = loadContents(files, this.#listing().library, { ...this.#options, withVolumes: false });
    const checkedPaths = new Set(contents.files.map(({ absolutePath }) => absolutePath));
    const resources = [
      ...contents.resources,
      ...(rendered?.library ?? []),
      ...library.resources.filter(({ file }) => !checkedPaths.has(file.absolutePath)),
    ];
    const patched = new Set([...(contents.patched ?? []), ...(library.patched ?? [])]);
    const renamed = new Map([...(contents.renamed ?? []), ...(library.renamed ?? [])]);
    const otherSources = otherSourcesOf({
      paths: this.#listing().paths,
      resources,
      patched,
      renamed,
      taskLocations,
      remote: this.#remote,
    });
    return { ...contents, library: library.resources, catalog: createCatalog(resources, otherSources), tekton };
  }
}
