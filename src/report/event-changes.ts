/** The wording of a change in which events start a run. */
import type { EventChange } from '../core/events/diff/event-change.ts';
import type { GivenEvent } from '../core/events/event.ts';
import { shellWord } from '../core/text/wording.ts';

export function eventHeadline({ kind, example }: EventChange): string {
  return `it ${kind === 'now-starts' ? 'now starts' : 'no longer starts'} on some events, such as ${example}`;
}

export function eventDetail({ kind, because }: EventChange): string {
  return `${kind === 'now-starts' ? 'before' : 'now'}: ${because}`;
}

export function eventCommand(event: GivenEvent, words: readonly string[]): string {
  const { type, branch, sourceBranch, title, comment, labels, changed } = event;
  const flags = Object.entries({
    event: type,
    branch,
    'source-branch': sourceBranch,
    title,
    comment,
    label: labels,
    changed,
  });
  const given = flags.flatMap(([flag, values]) => [values ?? []].flat().flatMap((value) => [`--${flag}`, value]));
  return ['plumbline', 'simulate', ...words, ...given].map(shellWord).join(' ');
}
