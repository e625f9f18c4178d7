/** What a task needs in its workspaces, in words and as JSON. */
import type { NeededFile, WorkspaceSummary, Writer } from '../core/steps/workspace-summary.ts';
import { locationOf } from '../core/text/span.ts';
import { listOf, quote, shortList } from '../core/text/wording.ts';

function writerText({ label, isAwaited, maySkip }: Writer): string {
  if (!isAwaited) return `${quote(label)}, which it does not wait for`;
  return maySkip ? `${quote(label)}, which can be skipped` : quote(label);
}

function needText({ path, writers }: NeededFile): string {
  const origin = writers.length === 0 ? 'which no task is seen to write' : `from ${listOf(writers.map(writerText))}`;
  return `needs ${quote(path)}, ${origin}`;
}

/** One sentence for each file that it needs, and one for all that it writes. */
export function workspaceSentences({ needs, writes }: WorkspaceSummary): string[] {
  const sentences = [...needs.map(needText), ...(writes.length > 0 ? [`writes ${shortList(writes)}`] : [])];
  return sentences.length > 0 ? sentences : ['its steps show no file that it needs or writes'];
}

export function workspaceJson({ workspace, needs, writes }: WorkspaceSummary): object {
  const needed = needs.map(({ path, place, writers }) => ({
    path,
    ...locationOf(place),
    writers: writers.map(({ label, isAwaited, maySkip }) => ({ task: label, awaited: isAwaited, skippable: maySkip })),
  }));
  return { workspace, needs: needed, writes };
}
