/** The time limits of a PipelineRun and of its tasks, in milliseconds. `Infinity` is no limit, which Tekton spells 0. */
import { has } from '../tekton/differences.ts';
import { parseDuration } from '../tekton/duration.ts';
import { InputError } from '../text/input-error.ts';
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import { field, type MapNode, scalarField, type YamlNode } from '../yaml/nodes.ts';
import type { Plan, PlannedTask } from './plan.ts';

/** The `default-timeout-minutes` of a stock cluster. */
export const DEFAULT_LIMIT = 3_600_000;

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

/** A key of a PipelineRun's `timeouts`. */
export type TimeoutKey = 'pipeline' | 'tasks' | 'finally';

export interface PipelineLimits {
  readonly pipeline: number;
  readonly tasks: number | undefined;
  readonly finally: number | undefined;
  /** How messages name each limit, such as `timeouts.tasks` or `--timeout`. */
  readonly names: Readonly<Record<TimeoutKey, string>>;
}

/**
 * If the pipeline's limit and only one of `tasks` and `finally` are given, the other gets the time that is left.
 * `override` replaces the pipeline's limit.
 */
export function pipelineLimits({ runResource }: Plan, override: number | undefined): PipelineLimits {
  const spec = runResource?.spec.node;
  const [pipelineTimeout, tasks, final] = ['pipeline', 'tasks', 'finally'].map((key) =>
    limitAt(field(spec, 'timeouts'), key),
  );
  const given = override ?? pipelineTimeout ?? limitAt(spec);
  const rest = (part: number | undefined): number | undefined =>
    given !== undefined && part !== undefined && given > part ? given - part : undefined;
  let pipeline = given === undefined ? "Tekton's default timeout" : "the run's timeout";
  if (override !== undefined) pipeline = '--timeout';
  else if (pipelineTimeout !== undefined) pipeline = 'timeouts.pipeline';
  const names = {
    pipeline,
    tasks: tasks === undefined ? `${pipeline} less timeouts.finally` : 'timeouts.tasks',
    finally: final === undefined ? `${pipeline} less timeouts.tasks` : 'timeouts.finally',
  };
  return { pipeline: given ?? DEFAULT_LIMIT, tasks: tasks ?? rest(final), finally: final ?? rest(tasks), names };
}

/** What gives a task a timeout of its own, if anything does: the run's entry for it, or else the task. */
export function ownTimeoutOf({ runResource }: Plan, task: PlannedTask): MapNode | undefined {
  const entry = runResource?.spec.taskRunSpecs.find(({ name }) => name === task.name);
  return [entry?.node, task.source.node].find((node) => scalarField(node, 'timeout'));
}

/**
 * The limit of each attempt. A task with no timeout of its own gets an hour, or the limit of its section (`tasks` or
 * `finally`) or `override` if that is longer. Older releases do not pass the section's limit on.
 */
export function taskLimit(plan: Plan, task: PlannedTask, limits: PipelineLimits, override: number | undefined): number {
  const ofSection = task.isFinally ? limits.finally : limits.tasks;
  const section = has(plan.tekton, 'tasks-take-section-timeout') ? ofSection : undefined;
  return limitAt(ownTimeoutOf(plan, task)) ?? Math.max(DEFAULT_LIMIT, section ?? 0, override ?? 0);
}
