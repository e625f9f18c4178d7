/** Tekton's time limits, in milliseconds. `Infinity` is no limit, which Tekton spells 0. */
import { setMaxListeners } from 'node:events';
import type { Plan, PlannedTask } from '../../core/engine/plan.ts';
import { parseDuration } from '../../core/tekton/duration.ts';
import { InputError } from '../../core/text/input-error.ts';
import type { Span } from '../../core/text/span.ts';
import { quote } from '../../core/text/wording.ts';
import { field, scalarField, type YamlNode } from '../../core/yaml/nodes.ts';

const DEFAULT_LIMIT = 3_600_000;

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

export type Section = 'pipeline' | 'tasks' | 'finally';

export interface PipelineLimits {
  readonly pipeline: number;
  readonly tasks: number | undefined;
  readonly finally: number | undefined;
  /** What the user knows each of them as. */
  readonly names: Readonly<Record<Section, string>>;
}

/** Where the whole and one part are given, the other part has what is left. `override` replaces the whole. */
export function pipelineLimits(
  { runResource }: Plan,
  override: number | undefined,
  overrideName: string,
): PipelineLimits {
  const spec = runResource?.spec.node;
  const [whole, tasks, final] = ['pipeline', 'tasks', 'finally'].map((key) => limitAt(field(spec, 'timeouts'), key));
  const given = override ?? whole ?? limitAt(spec);
  const rest = (part: number | undefined): number | undefined =>
    given !== undefined && part !== undefined && given > part ? given - part : undefined;
  let pipeline = given === undefined ? "Tekton's default timeout" : "the run's timeout";
  if (override !== undefined) pipeline = overrideName;
  else if (whole !== undefined) pipeline = 'timeouts.pipeline';
  const names = {
    pipeline,
    tasks: tasks === undefined ? `${pipeline} less timeouts.finally` : 'timeouts.tasks',
    finally: final === undefined ? `${pipeline} less timeouts.tasks` : 'timeouts.finally',
  };
  return { pipeline: given ?? DEFAULT_LIMIT, tasks: tasks ?? rest(final), finally: final ?? rest(tasks), names };
}

/** The limit of each attempt. With none of its own a task has an hour, or longer if its section has. */
export function taskLimit(plan: Plan, task: PlannedTask, limits: PipelineLimits, override: number | undefined): number {
  const entry = plan.runResource?.spec.taskRunSpecs.find(({ name }) => name === task.name);
  const section = task.isFinally ? limits.finally : limits.tasks;
  return limitAt(entry?.node) ?? limitAt(task.source.node) ?? Math.max(DEFAULT_LIMIT, section ?? 0, override ?? 0);
}

const LONGEST_TIMER = 2 ** 31 - 1;

/** Returns what calls the timer off. */
export function after(limit: number | undefined, action: () => void): () => void {
  const timer = limit === undefined || limit > LONGEST_TIMER ? undefined : setTimeout(action, limit);
  return () => clearTimeout(timer);
}

export interface Deadline {
  /** Fires with its parent, when the time is up, or on `end`. */
  readonly signal: AbortSignal;
  readonly expired: boolean;
  end(): void;
}

export function deadline(parent: AbortSignal, limit: number | undefined): Deadline {
  const controller = new AbortController();
  const state = { signal: controller.signal, expired: false, end };
  const callOff = after(limit, () => {
    state.expired = true;
    end();
  });
  function end(): void {
    callOff();
    parent.removeEventListener('abort', end);
    controller.abort('ended');
  }
  setMaxListeners(0, parent);
  if (parent.aborted) end();
  else parent.addEventListener('abort', end);
  return state;
}
