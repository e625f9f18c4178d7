/** Advice that several rules give, worded so that the reader can follow it. */
import type { Plan, PlannedTask } from '../engine/plan.ts';

/** A stock cluster has no result defaults, so one is never advised without the step that makes it work. */
export const WITH_A_DEFAULT = 'give the result a default, and run "plumbline compile" before you apply it';

/** Whether a task's steps come from somewhere that the pipeline's author cannot edit. */
export function isRemote({ runResource, owner }: Plan, { source, definedIn }: PlannedTask): boolean {
  if (source.taskRef === undefined) return false;
  // A fetched file has no place on the disk.
  if (definedIn !== undefined) return definedIn.file.absolutePath === undefined && definedIn.file !== owner.file;
  return source.taskRef.resolver !== undefined || (runResource ?? owner).receiver.name === 'pipelines-as-code';
}
