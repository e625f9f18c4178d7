/** The way in: which runs an event starts. */
import { planContextOf } from '../engine/make-plan.ts';
import type { Plan } from '../engine/plan.ts';
import type { Snapshot } from '../resolve/contents.ts';
import type { TektonFolder } from '../resolve/receivers/pipelines-as-code.ts';
import type { Semantics } from '../tekton/semantics.ts';
import { InputError } from '../text/input-error.ts';
import type { Span } from '../text/span.ts';
import { suggestion } from '../text/suggest.ts';
import { quote, shortList } from '../text/wording.ts';
import type { EventRun } from './event-run.ts';
import type { RepositoryEvent } from './event.ts';
import { customParamsIn } from './pac/custom-params.ts';
import { startRuns } from './pac/start.ts';
import { fireTriggers } from './triggers/fire.ts';
import { triggersIndexOf } from './triggers/index.ts';

/** A `.tekton` further down is a sample, where there is one above it. */
export function outermostFolders({ tektonFolders }: Snapshot): TektonFolder[] {
  return tektonFolders.filter(({ root }) => !tektonFolders.some((other) => root.startsWith(`${other.root}/`)));
}

function allRunsFor(event: RepositoryEvent, snapshot: Snapshot, semantics: Semantics, named?: string): EventRun[] {
  const context = planContextOf(snapshot, semantics);
  const index = triggersIndexOf(snapshot);
  const custom = customParamsIn(snapshot.otherDocuments);
  const runs = [
    ...outermostFolders(snapshot).flatMap((folder) =>
      startRuns(folder, event, custom, context, event.type === 'incoming' ? named : undefined),
    ),
    ...(event.body === undefined ? [] : fireTriggers(index, event, context)),
  ];
  if (runs.length > 0) return runs;
  if (event.body === undefined && index.all.some(({ kind }) => kind === 'EventListener'))
    throw new InputError("an EventListener needs the webhook's body", { help: 'give it with --payload FILE' });
  const unread = snapshot.problems.find(({ kind }) => kind !== 'duplicate-key');
  if (unread !== undefined)
    throw new InputError(`found no run or trigger, perhaps because a file cannot be read: ${unread.message}`, unread);
  throw new InputError('found no run for Pipelines-as-Code, and no EventListener with a trigger', {
    help: "run this at the repository's root, where its .tekton folder is",
  });
}

export function noSuchRun(name: string, runs: readonly EventRun[], place?: Span): InputError {
  const help = suggestion(name, new Set(runs.map((run) => run.name)));
  return new InputError(`no run or trigger is named ${quote(name)}`, { help, place });
}

/**
 * `named` narrows the answer to one run, which is also the one that an incoming webhook asks for. EventListeners take
 * part only if the event has a payload.
 */
export function runsFor(event: RepositoryEvent, snapshot: Snapshot, semantics: Semantics, named?: string): EventRun[] {
  const runs = allRunsFor(event, snapshot, semantics, named);
  if (named !== undefined && !runs.some(({ name }) => name === named)) throw noSuchRun(named, runs);
  return runs.filter(({ name }) => named === undefined || name === named);
}

/** The plan of the one run that starts. */
export function onlyPlanAmong(runs: readonly EventRun[], place?: Span): Plan {
  const started = runs.filter(({ matched }) => matched === true);
  const [only, second] = started;
  if (only?.plan !== undefined && second === undefined) return only.plan;
  if (second !== undefined)
    throw new InputError(`the event starts ${shortList(started.map(({ name }) => name))}`, {
      help: 'choose one as the pipeline',
      place,
    });
  const cause = only
    ? `${quote(only.name)} starts, but ${only.notes.at(-1) ?? 'makes no run'}`
    : 'the event is not known to start a run';
  throw new InputError(cause, { help: 'plumbline simulate says why', place });
}
