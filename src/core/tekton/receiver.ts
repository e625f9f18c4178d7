/** A file's receiver is the program that really reads it. Many files pass through another one before Tekton's. */
import { type Span, textOf } from '../text/span.ts';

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

/** The receiver's name in a message, if it drops the fields of this resource that it does not know, where a cluster rejects them. */
export function lenientReceiver({
  receiver,
  kind,
  node,
}: {
  receiver: Receiver;
  kind: string;
  node: Span;
}): string | undefined {
  if (receiver.name === 'lighthouse') return 'Lighthouse';
  if (receiver.name === 'pipelines-as-code') return 'Pipelines-as-Code';
  // Konflux reads the run of an integration test itself. A Pipeline or a Task goes to Tekton's resolvers as it is.
  const isIntegrationTest = receiver.name === 'konflux' && kind === 'PipelineRun' && textOf(node).includes('SNAPSHOT');
  return isIntegrationTest ? 'Konflux' : undefined;
}
