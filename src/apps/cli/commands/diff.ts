import { diffPlans } from '../../../core/analysis/diff.ts';
import { scriptFacts } from '../../../core/analysis/written-results.ts';
import { makePlan, planContextOf } from '../../../core/engine/make-plan.ts';
import type { Plan } from '../../../core/engine/plan.ts';
import { selectPlan } from '../../../core/engine/select-plan.ts';
import type { EventChange } from '../../../core/events/diff/event-change.ts';
import { pacChanges } from '../../../core/events/diff/pac-changes.ts';
import { triggerChanges } from '../../../core/events/diff/trigger-changes.ts';
import type { Snapshot } from '../../../core/resolve/contents.ts';
import { isOfTriggers } from '../../../core/tekton/read-resource.ts';
import { parseVersion } from '../../../core/tekton/releases.ts';
import type { Semantics } from '../../../core/tekton/semantics.ts';
import { groupBy } from '../../../core/text/group-by.ts';
import { InputError } from '../../../core/text/input-error.ts';
import { diffJson, diffMarkdown, diffText, hasChanged, type PipelineDiff } from '../../../report/diff-report.ts';
import { toJsonText } from '../../../report/style.ts';
import type { Invocation } from '../../../report/witness-command.ts';
import { type CommandDefinition, formatOption, pipelineOption } from '../command.ts';
import { loadBase } from '../diff-base.ts';
import { addInputFlags, type InputFlags, loadProject, loadSettings, type Settings, acceptVersion } from '../inputs.ts';
import { invocationOf } from '../invocation.ts';
import { colorsOf, EXIT, type Io } from '../io.ts';
import { addPinFlags, type PinFlags, pinner } from '../pin-flags.ts';
import { warnOfRejections } from '../rejections.ts';

interface Flags extends InputFlags, PinFlags {
  readonly base?: string;
  readonly pipeline?: string;
  readonly format: 'text' | 'json' | 'markdown';
  readonly all?: boolean;
  readonly exitCode?: boolean;
}

async function loadSnapshot(paths: readonly string[], flags: Flags, settings: Settings, io: Io): Promise<Snapshot> {
  return (await loadProject(paths, flags, settings, io, { withoutTestData: true })).snapshot();
}

function plansIn(snapshot: Snapshot, semantics: Semantics): Plan[] {
  // A file that cannot be read would look like a pipeline that was removed.
  const broken = snapshot.problems.find(
    ({ kind }) => kind === 'syntax' || kind === 'limit' || kind === 'unquoted-default',
  );
  if (broken !== undefined) throw new InputError(broken.message, broken);
  return snapshot.resources.flatMap((resource) => {
    const plan =
      !resource.partial && (resource.kind === 'Pipeline' || resource.kind === 'PipelineRun')
        ? makePlan(resource, planContextOf(snapshot, semantics))
        : undefined;
    return plan !== undefined && 'tasks' in plan ? [plan] : [];
  });
}

/** By kind and name, and in order among namesakes. If each side has just one, they are a pair whatever their names. */
function pairUp(before: readonly Plan[], after: readonly Plan[]): [Plan | undefined, Plan | undefined][] {
  if (before.length === 1 && after.length === 1) return [[before[0], after[0]]];
  const subject = (plan: Plan): Plan['owner'] => plan.runResource ?? plan.owner;
  const unpaired = new Set(before);
  const pairs = after.map((plan): [Plan | undefined, Plan] => {
    const namesakes = [...unpaired].filter(
      (old) => subject(old).kind === subject(plan).kind && subject(old).name === subject(plan).name,
    );
    const old = namesakes.find((each) => subject(each).file.path === subject(plan).file.path) ?? namesakes[0];
    if (old !== undefined) unpaired.delete(old);
    return [old, plan];
  });
  return [...pairs, ...[...unpaired].map((old): [Plan, undefined] => [old, undefined])];
}

/** A trigger, or a run whose pipeline is unknown, gets an entry of its own. */
function withEventChanges(diffs: readonly PipelineDiff[], all: readonly EventChange[]): PipelineDiff[] {
  const merged = [...diffs];
  for (const name of new Set(all.map((change) => change.name))) {
    const at = merged.findIndex((diff) => diff.name === name);
    const diff = merged[at] ?? { name, changes: [], undecided: [] };
    const own = all.filter((change) => change.name === name);
    const open = own
      .filter(({ kind }) => kind === 'undecided')
      .map(({ because }) => `which events start it, since ${because}`);
    merged[at === -1 ? merged.length : at] = {
      ...diff,
      undecided: [...diff.undecided, ...open],
      eventChanges: own.filter(({ kind }) => kind !== 'undecided'),
    };
  }
  return merged;
}

interface Comparison {
  readonly diffs: readonly PipelineDiff[];
  readonly invocation: Invocation;
  readonly isRejected: boolean;
}

function chosenPlans(snapshot: Snapshot, flags: Flags, { semantics }: Settings): Plan[] {
  return flags.pipeline === undefined
    ? plansIn(snapshot, semantics)
    : [selectPlan(snapshot, semantics, flags.pipeline)];
}

function nameOf(plan: Plan | undefined): string {
  return (plan?.runResource ?? plan?.owner)?.name ?? '';
}

async function compareFiles(paths: readonly string[], flags: Flags, io: Io): Promise<Comparison> {
  if (flags.base === undefined && paths.length !== 2)
    throw new InputError('diff takes two paths, OLD and NEW, or --base GIT-REF, or --tekton OLD..NEW');
  const settings = await loadSettings(flags, io);
  const newPaths = flags.base === undefined ? paths.slice(1) : paths;
  const old = await (flags.base === undefined
    ? loadSnapshot(paths.slice(0, 1), flags, settings, io)
    : loadBase(flags.base, paths, flags, settings, io));
  const current = await loadSnapshot(newPaths, flags, settings, io);
  const pin = pinner(flags, { resources: [...old.resources, ...current.resources] });
  const [before = [], after = []] = [old, current].map((snapshot) => chosenPlans(snapshot, flags, settings).map(pin));
  const ofEvents = [...pacChanges(old, current), ...triggerChanges(old, current)].filter(
    ({ name }) => name === (flags.pipeline ?? name),
  );
  const hasEvents = [old, current].some(
    ({ tektonFolders, otherDocuments }) => tektonFolders.length > 0 || otherDocuments.some(isOfTriggers),
  );
  if (before.length + after.length === 0 && !hasEvents)
    throw new InputError('found no Pipeline or PipelineRun in either version');
  const isRejected = warnOfRejections(after, { ...settings, snapshot: current }, io);
  const facts = [scriptFacts(old.catalog), scriptFacts(current.catalog)] as const;
  const ofPlans = pairUp(before, after).map(([was, is]): PipelineDiff => {
    const name = nameOf(is ?? was);
    return was && is
      ? { name, ...diffPlans(was, is, facts) }
      : { name, changes: [], undecided: [], presence: is ? 'added' : 'removed' };
  });
  return { diffs: withEventChanges(ofPlans, ofEvents), invocation: invocationOf(newPaths, flags, current), isRejected };
}

/** The same files on two releases of Tekton. */
async function compareReleases(paths: readonly string[], flags: Flags, io: Io): Promise<Comparison> {
  if (flags.base !== undefined)
    throw new InputError('--tekton OLD..NEW compares the same files on two releases, so it takes no --base');
  const [from = '', to = ''] = (flags.tekton ?? '').split(/\.\.(.*)/s);
  const tekton = acceptVersion(parseVersion(from), io);
  const onNew = { ...flags, tekton: to };
  const settings = await loadSettings(onNew, io);
  const current = await loadSnapshot(paths, flags, settings, io);
  if (current.resources.length + current.otherDocuments.length === 0) throw new InputError('found no Tekton resources');
  const old = { ...current, tekton };
  const pin = pinner(flags, current);
  const [before = [], after = []] = [old, current].map((snapshot) => chosenPlans(snapshot, flags, settings).map(pin));
  const facts = scriptFacts(current.catalog);
  const ofPlans = after.flatMap((plan, at): PipelineDiff[] => {
    const was = before[at] ?? plan;
    // A pipeline that cannot start on the old release has no runs to compare. If the new one mends that, it is listed below.
    if (was.certainAbort !== undefined) return [];
    return [{ name: nameOf(plan), ...diffPlans(was, plan, [facts, facts]) }];
  });
  const { upgradeEffects } = await import('../../../core/project/upgrade.ts');
  const names = flags.pipeline === undefined ? undefined : after.flatMap((plan) => [nameOf(plan), plan.name]);
  const effects = upgradeEffects(old, current, settings).filter(({ name }) => names?.includes(name) ?? true);
  const diffs = [...ofPlans];
  for (const [name, own] of groupBy(effects, (effect) => effect.name)) {
    const at = diffs.findIndex((diff) => diff.name === name);
    diffs[at === -1 ? diffs.length : at] = { name, changes: [], undecided: [], ...diffs[at], effects: own };
  }
  return { diffs, invocation: invocationOf(paths, onNew, current), isRejected: false };
}

export const command: CommandDefinition<Flags> = {
  summary: 'What does this change do to which tasks run?',
  examples: [
    ['plumbline diff old.yaml new.yaml', 'compare two files or folders'],
    [
      'plumbline diff --base origin/main... --format markdown',
      'compare this folder with a revision, for a pull request',
    ],
    ['plumbline diff --tekton 0.68..1.15', 'what an upgrade of the cluster does to this folder'],
  ],
  configure(cli) {
    cli
      .argument(
        '[paths...]',
        'OLD and NEW; or, with --base or --tekton OLD..NEW, the paths to compare (default: the current folder)',
      )
      .option('--base <revision>', 'take the old version from this git revision; "main..." is where HEAD left main')
      .addOption(pipelineOption())
      .addOption(formatOption(['text', 'json', 'markdown']))
      .option('--all', 'also list what changes only in runs in which a task fails')
      .option('--exit-code', 'exit with status 1 if anything changed, is undecided, or would be rejected');
    addPinFlags(cli);
    addInputFlags(cli);
  },
  async run(paths, flags, io) {
    const isUpgrade = flags.tekton?.includes('..') === true;
    const { diffs, invocation, isRejected } = await (isUpgrade ? compareReleases : compareFiles)(paths, flags, io);
    if (flags.format === 'json') io.out.write(toJsonText(diffJson(diffs)));
    else
      io.out.write(
        flags.format === 'markdown'
          ? diffMarkdown(diffs, invocation)
          : diffText(diffs, invocation, colorsOf(io, io.out), flags.all === true),
      );
    return (diffs.some(hasChanged) || isRejected) && flags.exitCode === true ? EXIT.failed : EXIT.fine;
  },
};
