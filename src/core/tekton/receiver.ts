/** A file's receiver is the program that really reads it. Many files pass through another one before Tekton's. */

/** An `assertion` is a pattern that a test compares the cluster with, and nothing is made from it. */
export const RECEIVER_NAMES = [
  'tekton',
  'lighthouse',
  'pipelines-as-code',
  'konflux',
  'ibm-cloud',
  'assertion',
] as const;

export type ReceiverName = (typeof RECEIVER_NAMES)[number];

export interface Receiver {
  readonly name: ReceiverName;
  /** The params that it, or whoever else starts a run, adds to those in the file. */
  readonly addedParams: readonly string[];
  /** Other files inherit its steps through Lighthouse, and a run in it is never started. */
  readonly isLibrary?: boolean;
}

export const TEKTON: Receiver = { name: 'tekton', addedParams: [] };

/** The receiver's name in a message, if it drops the fields that it does not know, where a cluster rejects them. */
export function lenientReceiver({ name }: Receiver): string | undefined {
  if (name === 'lighthouse') return 'Lighthouse';
  return name === 'pipelines-as-code' ? 'Pipelines-as-Code' : undefined;
}
