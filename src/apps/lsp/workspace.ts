/** One folder that the editor has open, read as `plumbline check` would read it there. */
import { Files } from '../../core/files/files.ts';
import type { Host } from '../../core/files/host.ts';
import { dirname } from '../../core/files/paths.ts';
import { type BaselineEntry, readBaseline } from '../../core/formats/baseline-file.ts';
import { newFindings } from '../../core/formats/baseline.ts';
import { type Config, loadConfig } from '../../core/formats/config-file.ts';
import { Project } from '../../core/project/project.ts';
import type { CheckResult } from '../../core/rules/check.ts';
import { checkLevelSettings } from '../../core/rules/levels.ts';
import type { Cancellation } from '../../core/text/cancellation.ts';
import { InputError } from '../../core/text/input-error.ts';
import { DISK } from '../../host/disk.ts';
import { RemoteLoader } from '../../host/remote/remote-loader.ts';

export class Workspace {
  readonly folder: string;
  /** What is wrong with the config, which is then left out. */
  configError: InputError | undefined;
  readonly #files: Files;
  readonly #paths: readonly string[];
  #project: Project;
  #baseline: { readonly entries: readonly BaselineEntry[]; readonly folder: string } | undefined;
  /** The paths that the config was read from, or looked for at. Nothing while it is yet to be read. */
  #configPaths: ReadonlySet<string> | undefined;

  constructor(folder: string, paths: readonly string[], host: Host) {
    this.folder = folder;
    this.#paths = paths;
    this.#files = new Files(host, folder);
    this.#project = new Project(this.#files, { paths });
  }

  setText(path: string, text: string): void {
    this.#project.setText(path, text);
  }

  /** Goes back to what the disk has. */
  reload(path: string): void {
    this.#project.reload(path);
    this.changedOnDisk(path);
  }

  /** The config counts as it is saved, since a half-typed one would change every finding at each key. */
  changedOnDisk(path: string): void {
    if (this.#configPaths?.has(path) === true) this.#configPaths = undefined;
  }

  /** With its config read, and the remote definitions that the cache has. The network is never used. */
  async project(): Promise<Project> {
    const isNew = this.#configPaths === undefined;
    if (isNew) await this.#readConfig();
    const project = this.#project;
    if (isNew || project.needsRemote)
      await project.loadRemote(() => Promise.resolve(new RemoteLoader({ cwd: this.folder })));
    return project;
  }

  check(project: Project, cancellation?: Cancellation): CheckResult {
    const result = project.check(cancellation);
    return this.#baseline
      ? { ...result, findings: newFindings(result.findings, this.#baseline.entries, this.#baseline.folder) }
      : result;
  }

  async #readConfig(): Promise<void> {
    const asked = new Set<string>();
    const noting =
      <Answer>(ask: (path: string) => Answer) =>
      (path: string): Answer => {
        asked.add(path);
        return ask(path);
      };
    const files = new Files(
      { ...DISK, read: noting((path) => DISK.read(path)), kindOf: noting((path) => DISK.kindOf(path)) },
      this.folder,
    );
    const open = (config: Config): Project =>
      new Project(this.#files, { ...config, paths: this.#paths, withoutTestData: true });
    try {
      const config = await loadConfig(files, undefined);
      checkLevelSettings(config);
      this.#baseline =
        config.baseline === undefined
          ? undefined
          : { entries: readBaseline(files.readWhole(config.baseline)), folder: dirname(config.baseline) };
      this.#project = open(config);
      // A path in the config that leads nowhere shows only now.
      this.#project.snapshot();
      this.configError = undefined;
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      [this.configError, this.#baseline, this.#project] = [error, undefined, open({})];
    }
    this.#configPaths = asked;
  }
}
