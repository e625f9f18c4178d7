/** Finds one PipelineRun in a dump, and the runs that it started. */
import { isObject, listAt, textAt, valueAt } from '../events/json.ts';
import { own } from '../tekton/value.ts';
import { InputError } from '../text/input-error.ts';
import { startOf } from '../text/span.ts';
import { countOf, quote, shortList, shellWord } from '../text/wording.ts';
import type { Json } from '../yaml/nodes.ts';
import { type DumpedRun, dumpError } from './dump.ts';

export interface ChosenRun {
  readonly run: DumpedRun;
  readonly children: readonly DumpedRun[];
  /** How many TaskRuns in the dump belong to other runs. */
  readonly strangers: number;
}

export function nameOf({ data }: DumpedRun): string {
  return textAt(data, 'metadata.name') ?? '';
}

/** A label's or an annotation's key has dots of its own. */
export function metadataOf(data: Json, part: 'labels' | 'annotations', key: string): string | undefined {
  const entries = valueAt(data, `metadata.${part}`);
  const value = isObject(entries) ? own(entries, key) : undefined;
  return typeof value === 'string' ? value : undefined;
}

/** Of two copies of one object, the one that the cluster wrote last. */
function latestCopies(runs: readonly DumpedRun[]): DumpedRun[] {
  const revisionOf = (run: DumpedRun | undefined): number => Number(textAt(run?.data, 'metadata.resourceVersion')) || 0;
  const latest = new Map<string, DumpedRun>();
  for (const run of runs) {
    const key = `${run.kind} ${textAt(run.data, 'metadata.namespace')} ${nameOf(run)} ${textAt(run.data, 'metadata.uid')}`;
    if (revisionOf(run) >= revisionOf(latest.get(key))) latest.set(key, run);
  }
  return [...latest.values()];
}

/** A run that was deleted and made again has the same name, and so have its TaskRuns. Only the UID tells them apart. */
function isChildOf(child: DumpedRun, run: DumpedRun, listedNames: ReadonlySet<string | undefined>): boolean {
  const owner = listAt(child.data, 'metadata.ownerReferences').find((each) => textAt(each, 'kind') === 'PipelineRun');
  const differ = (a: string | undefined, b: string | undefined): boolean => Boolean(a && b) && a !== b;
  const ownerUid = textAt(owner, 'uid') ?? metadataOf(child.data, 'labels', 'tekton.dev/pipelineRunUID');
  const ownerName = textAt(owner, 'name') ?? metadataOf(child.data, 'labels', 'tekton.dev/pipelineRun');
  return (
    child !== run &&
    (ownerName === undefined ? listedNames.has(nameOf(child)) : ownerName === nameOf(run)) &&
    !differ(ownerUid, textAt(run.data, 'metadata.uid')) &&
    !differ(textAt(child.data, 'metadata.namespace'), textAt(run.data, 'metadata.namespace'))
  );
}

function childrenOf(run: DumpedRun, all: readonly DumpedRun[]): DumpedRun[] {
  const listedNames = new Set(listAt(run.data, 'status.childReferences').map((each) => textAt(each, 'name')));
  return all.filter((each) => isChildOf(each, run, listedNames));
}

function requireStatus(run: DumpedRun): void {
  const { data, file } = run;
  const conditions = listAt(data, 'status.conditions');
  if (conditions.length === 0)
    throw dumpError(
      `${quote(nameOf(run))} has no status, so it does not say what happened`,
      startOf(file),
      'it was cut off or exported, or Tekton has not seen it yet; get it with: kubectl get pipelinerun NAME -o yaml',
    );
  const lacking = (what: string): InputError =>
    dumpError(`the status of ${quote(nameOf(run))} is cut off: ${what}`, startOf(file), 'fetch it again');
  // kubectl sorts the keys, and this one comes last.
  const mayNeverHaveStarted = /^(?:PipelineRunPending|Cancelled)$/.test(textAt(conditions[0], 'reason') ?? '');
  if (valueAt(data, 'status.startTime') === undefined && !mayNeverHaveStarted) throw lacking('it has no "startTime"');
  const namesAt = (path: string, key: string): string[] =>
    listAt(data, `status.${path}`).map((item) => textAt(item, key) ?? '');
  const known = new Set([...namesAt('pipelineSpec.tasks', 'name'), ...namesAt('pipelineSpec.finally', 'name')]);
  const skipped = namesAt('skippedTasks', 'name');
  const stray = [...namesAt('childReferences', 'pipelineTaskName'), ...skipped].find((name) => !known.has(name));
  if (stray !== undefined) throw lacking(`its "pipelineSpec" lacks the task ${quote(stray)}`);
  if (textAt(conditions[0], 'reason') === 'Completed' && skipped.length === 0)
    throw lacking('it has no "skippedTasks"');
}

export function isAskedFor(run: DumpedRun, name: string | undefined, namespace: string | undefined): boolean {
  const isInNamespace = namespace === undefined || (textAt(run.data, 'metadata.namespace') ?? namespace) === namespace;
  return run.kind === 'PipelineRun' && nameOf(run) === (name ?? nameOf(run)) && isInNamespace;
}

const MOST_LISTED = 8;

export function chooseRun(dumped: readonly DumpedRun[], name?: string, namespace?: string): ChosenRun {
  const all = latestCopies(dumped);
  const pipelineRuns = all.filter(({ kind }) => kind === 'PipelineRun');
  const names = new Set(pipelineRuns.map(nameOf));
  const isChild = ({ data }: DumpedRun): boolean =>
    listAt(data, 'metadata.ownerReferences').some(
      (owner) => textAt(owner, 'kind') === 'PipelineRun' && names.has(textAt(owner, 'name') ?? ''),
    );
  const candidates = pipelineRuns.filter(
    (each) => (name !== undefined || !isChild(each)) && isAskedFor(each, name, namespace),
  );
  const [run, other] = candidates;
  if (run === undefined) {
    const where = namespace === undefined ? '' : ` in ${quote(namespace)}`;
    throw new InputError(`the dump holds no PipelineRun${where}`, {
      help: 'add it: kubectl get pipelinerun NAME -o yaml',
    });
  }
  if (other !== undefined) {
    const namespaces = [...new Set(candidates.map(({ data }) => textAt(data, 'metadata.namespace') ?? ''))];
    let help = 'choose one with --run NAME';
    if (candidates.every((each) => nameOf(each) === nameOf(run)))
      help =
        namespaces.length > 1
          ? `choose one with -n NAMESPACE: ${shortList(namespaces, MOST_LISTED)}`
          : 'they have one name and different UIDs, so give the files of only one';
    const listed = shortList([...new Set(candidates.map(nameOf))], MOST_LISTED);
    const files = shortList([...new Set(candidates.map(({ file }) => file.path))], 3);
    throw new InputError(`the dump mixes ${candidates.length} PipelineRuns: ${listed}, in ${files}`, { help });
  }
  requireStatus(run);
  const children = childrenOf(run, all);
  const ofFamily = new Set([
    ...children,
    ...children.flatMap((child) => (child.kind === 'PipelineRun' ? childrenOf(child, all) : [])),
  ]);
  // In a dump of several runs, other runs' TaskRuns are no surprise.
  const strangers = pipelineRuns.every((each) => each === run || ofFamily.has(each))
    ? all.filter((each) => each.kind === 'TaskRun' && !ofFamily.has(each))
    : [];
  if (strangers[0] !== undefined && children.length === 0 && listAt(run.data, 'status.childReferences').length > 0)
    throw dumpError(
      `the dump mixes runs: ${quote(nameOf(run))} is given with ${countOf(strangers.length, 'TaskRun')} of another run, and none of its own`,
      startOf(strangers[0].file),
      `get its own with: kubectl get taskrun -l ${shellWord(`tekton.dev/pipelineRun=${nameOf(run)}`)} -o yaml`,
    );
  return { run, children, strangers: strangers.length };
}
