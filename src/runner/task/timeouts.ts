/** Reads and enforces Tekton's timeouts, in milliseconds. `Infinity` is no limit, which Tekton spells 0. */
import { setMaxListeners } from 'node:events';
import { parseDuration } from '../../core/tekton/duration.ts';
import { InputError } from '../../core/text/input-error.ts';
import type { Span } from '../../core/text/span.ts';
import { quote } from '../../core/text/wording.ts';
import { scalarField, type YamlNode } from '../../core/yaml/nodes.ts';

export function parseLimit(text: string, place?: Span): number {
  const limit = parseDuration(text);
  if (limit !== undefined && limit >= 0) return limit || Infinity;
  throw new InputError(`${quote(text)} is not a time limit`, {
    place,
    help: 'write it as 90s, 10m or 1h30m; 0 is no limit',
  });
}

export function limitAt(node: YamlNode | undefined, key = 'timeout'): number | undefined {
  const scalar = scalarField(node, key);
  return scalar && parseLimit(scalar.text, scalar);
}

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
