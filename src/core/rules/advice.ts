/** Advice that several rules give, worded so that the reader can follow it. */
import type { Plan, PlannedTask } from '../engine/plan.ts';
import { quote, shortList } from '../text/wording.ts';
import { toJson } from '../yaml/nodes.ts';
import type { Offer } from './rule.ts';

/** A stock cluster has no result defaults, so one is never advised without the step that makes it work. */
export const WITH_A_DEFAULT = 'give the result a default, and run "plumbline compile" before you apply it';

/** Whether a task's steps come from somewhere that the pipeline's author cannot edit. */
export function isRemote({ runResource, owner }: Plan, { source, definedIn }: PlannedTask): boolean {
  if (source.taskRef === undefined) return false;
  // A fetched file has no place on the disk.
  if (definedIn !== undefined) return definedIn.file.absolutePath === undefined && definedIn.file !== owner.file;
  return source.taskRef.resolver !== undefined || (runResource ?? owner).receiver.name === 'pipelines-as-code';
}

/** Nothing if the producer has no guard to copy. */
export function sameGuardOffer(producer: PlannedTask, readers: readonly PlannedTask[]): Offer | undefined {
  if (producer.guards.length === 0) return undefined;
  return {
    title: `Give ${shortList(
      readers.map(({ name }) => name),
      3,
    )} the guard of ${quote(producer.name)}`,
    holders: readers.map(({ source }) => source.node),
    key: 'when',
    items: producer.source.when.map(({ node }) => toJson(node)),
  };
}
