/** How two versions differ in the events that start a run. Each is tried on events that are made from its own conditions. */
import type { Decision, GivenEvent } from '../event.ts';

export interface EventChange {
  /** Of the run, or of the trigger. */
  readonly name: string;
  readonly kind: 'now-starts' | 'no-longer-starts' | 'undecided';
  /** One event that shows it, in words. */
  readonly example: string;
  /** Why it does not start, in the version where it does not. */
  readonly because: string;
  /** The example, where flags can give it. */
  readonly event?: GivenEvent;
}

export interface Trial extends Pick<EventChange, 'example' | 'event'> {
  readonly before: Decision;
  readonly after: Decision;
}

export const MOST_TRIALS = 3000;

/** Each way to take one item from each list, up to a limit. Those with earlier items come first. */
export function combinations<Item>(lists: readonly (readonly Item[])[]): Item[][] {
  return lists.reduce<Item[][]>(
    (heads, list) => list.flatMap((item) => heads.map((head) => [...head, item])).slice(0, MOST_TRIALS),
    [[]],
  );
}

/** `isReworded` says that the conditions are written differently, so that finding no difference may not mean much. */
export function changesAmong(name: string, trials: readonly Trial[], isReworded: boolean): EventChange[] {
  const changes = ([true, false] as const).flatMap((starts): EventChange[] => {
    const trial = trials.find(({ before, after }) => before.matched === !starts && after.matched === starts);
    if (trial === undefined) return [];
    const { example, event, before, after } = trial;
    return [
      {
        name,
        kind: starts ? 'now-starts' : 'no-longer-starts',
        example,
        event,
        because: (starts ? before : after).because,
      },
    ];
  });
  const open = trials.find(
    ({ before, after }) =>
      (before.matched === null || after.matched === null) && (isReworded || before.matched !== after.matched),
  );
  if (changes.length > 0 || open === undefined) return changes;
  return [
    {
      name,
      kind: 'undecided',
      example: open.example,
      because: (open.after.matched === null ? open.after : open.before).because,
    },
  ];
}
