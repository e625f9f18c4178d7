/** Enforces timeouts, in milliseconds. `Infinity` is no limit. */
import { setMaxListeners } from 'node:events';

const LONGEST_TIMER = 2 ** 31 - 1;

/** Runs `action` after `limit`, if there is one. Returns a function that cancels the timer. */
export function after(limit: number | undefined, action: () => void): () => void {
  const timer = limit === undefined || limit > LONGEST_TIMER ? undefined : setTimeout(action, limit);
  return () => clearTimeout(timer);
}

export interface Deadline {
  /** Aborts when the parent signal does, when the time is up, or on `end`. */
  readonly signal: AbortSignal;
  readonly expired: boolean;
  end(): void;
}

export function deadline(parent: AbortSignal, limit: number | undefined): Deadline {
  const controller = new AbortController();
  const state = { signal: controller.signal, expired: false, end };
  const clearTimer = after(limit, () => {
    state.expired = true;
    end();
  });
  function end(): void {
    clearTimer();
    parent.removeEventListener('abort', end);
    controller.abort('ended');
  }
  setMaxListeners(0, parent);
  if (parent.aborted) end();
  else parent.addEventListener('abort', end);
  return state;
}
