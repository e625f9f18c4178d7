/** Sorts the paths of `why` into dumps and sources, and replays the run that they hold. */
import type { Files } from '../../core/files/files.ts';
import { findFiles } from '../../core/files/find-files.ts';
import { chooseRun, isAskedFor } from '../../core/finished/choose-run.ts';
import { type DumpedRun, mayBeDump, readDump, dumpError } from '../../core/finished/dump.ts';
import { recordedRunOf } from '../../core/finished/recorded-run.ts';
import { replay } from '../../core/finished/replay.ts';
import { planOfDocument, skeletonOf } from '../../core/finished/skeleton.ts';
import { embeddedSource, sourceAmong } from '../../core/finished/sources.ts';
import type { Project } from '../../core/project/project.ts';
import { MENTIONS_TEKTON } from '../../core/resolve/contents.ts';
import { InputError } from '../../core/text/input-error.ts';
import { quote } from '../../core/text/wording.ts';
import { filesOnDisk } from '../../host/disk.ts';
import { oneLine } from '../../report/style.ts';
import type { Explained } from '../../report/why/account.ts';
import { type InputFlags, loadProject, loadSettings, type Settings } from './inputs.ts';
import { type Io, note } from './io.ts';

export interface RunFlags extends InputFlags {
  readonly run?: string;
  readonly namespace?: string;
}

export interface WhyInput {
  readonly explained: Explained;
  readonly settings: Settings;
  /** Of the sources, if there are any. */
  readonly project: Project | undefined;
  readonly sourcePaths: readonly string[];
  /** Every file that was read, so that none is written over. */
  readonly readPaths: readonly string[];
}

function sortFiles(
  paths: readonly string[],
  files: Files,
): { dumped: DumpedRun[]; sourcePaths: string[]; readPaths: string[] } {
  const [dumped, sourcePaths, readPaths]: [DumpedRun[], string[], string[]] = [[], [], []];
  for (const { path, named } of findFiles(files, paths)) {
    if (!named && files.readIfMatching(path, MENTIONS_TEKTON) === undefined) continue;
    const file = files.readWhole(path);
    readPaths.push(path);
    // A repository's templates mention runs and statuses too, and are no YAML. A dump has times or UIDs in it.
    const isDump = named
      ? /Run|^\s*[{[]|^items:/m.test(file.text)
      : mayBeDump(file) && /\b(?:uid|creationTimestamp|startTime|records)"? *:/.test(file.text);
    const { runs, hasSources } = isDump ? readDump(file) : { runs: [], hasSources: true };
    for (const run of runs) dumped.push(run);
    if (hasSources) sourcePaths.push(path);
  }
  return { dumped, sourcePaths, readPaths };
}

function noRunFound(project: Project | undefined): InputError {
  const written = project?.snapshot().resources.find(({ kind }) => kind === 'PipelineRun');
  const help = 'get one with: kubectl get pipelinerun NAME -o yaml; or let --run NAME get it';
  return written === undefined
    ? new InputError('found no PipelineRun that has run', { help })
    : dumpError(`${quote(written.name)} has no status, so it does not say what happened`, written.nameNode, help);
}

async function fromCluster(name: string, namespace: string | undefined, io: Io): Promise<DumpedRun[]> {
  const { fetchRun } = await import('../../host/cluster.ts');
  const { files, warnings } = await fetchRun(name, namespace, io.env);
  for (const warning of warnings) io.err.write(`warning: ${oneLine(warning)}\n`);
  const runs = files.flatMap((file) => readDump(file).runs);
  if (runs.some((run) => isAskedFor(run, name, namespace))) return runs;
  throw new InputError(`${files[0]?.path} gave no PipelineRun named ${quote(name)}`, {
    help: 'try that command by hand',
  });
}

export async function loadRun(paths: readonly string[], flags: RunFlags, io: Io): Promise<WhyInput> {
  const settings = await loadSettings(flags, io);
  const files = filesOnDisk(io.cwd);
  const { dumped, sourcePaths, readPaths } = sortFiles(
    paths.length === 0 && flags.run === undefined ? ['.'] : paths,
    files,
  );
  const project = sourcePaths.length === 0 ? undefined : await loadProject(sourcePaths, flags, settings, io, {}, files);
  const { run: name, namespace } = flags;
  const isOnCluster = name !== undefined && !dumped.some((each) => isAskedFor(each, name, namespace));
  if (isOnCluster && dumped.length > 0) note(io, `no dump among the paths holds ${quote(name)}`);
  const runs = isOnCluster ? await fromCluster(name, namespace, io) : dumped;
  if (runs.length === 0) throw noRunFound(project);
  const run = recordedRunOf(chooseRun(runs, name, namespace));
  const replayed = replay(planOfDocument(skeletonOf(run), settings.tekton), run);
  const { plan } = replayed.state;
  const inFiles = project && sourceAmong(project.snapshot(), project.planContext, plan, run);
  if (project !== undefined && inFiles === undefined && plan.tasks.length > 0)
    note(io, 'none of the sources is the pipeline that ran');
  return {
    explained: { ...replayed, source: inFiles ?? embeddedSource(plan, run) },
    settings,
    project,
    sourcePaths,
    readPaths,
  };
}
