/** The way in: which runs an event starts. */
import type { Snapshot } from '../resolve/contents.ts';
import type { TektonFolder } from '../resolve/receivers/pipelines-as-code.ts';
import type { Semantics } from '../tekton/semantics.ts';
import { InputError } from '../text/input-error.ts';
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

/** `named` is the run that an incoming webhook asks for. EventListeners take part only if the event has a payload. */
export function runsFor(event: RepositoryEvent, snapshot: Snapshot, semantics: Semantics, named?: string): EventRun[] {
  const context = { catalog: snapshot.catalog, semantics };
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
  throw new InputError('found no run for Pipelines-as-Code, and no EventListener with a trigger', {
    help: "run this at the repository's root, where its .tekton folder is",
    place: snapshot.problems[0]?.place,
  });
}
