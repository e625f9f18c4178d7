/** The time limits of a PipelineRun and of its tasks, in milliseconds. `Infinity` is no limit. */
import type { Plan, PlannedTask } from '../../core/engine/plan.ts';
import { field } from '../../core/yaml/nodes.ts';
import { limitAt } from '../task/timeouts.ts';

const DEFAULT_LIMIT = 3_600_000;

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
export function pipelineLimits(
  { runResource }: Plan,
  override: number | undefined,
  overrideName: string,
): PipelineLimits {
  const spec = runResource?.spec.node;
  const [pipelineTimeout, tasks, final] = ['pipeline', 'tasks', 'finally'].map((key) =>
    limitAt(field(spec, 'timeouts'), key),
  );
  const given = override ?? pipelineTimeout ?? limitAt(spec);
  const rest = (part: number | undefined): number | undefined =>
    given !== undefined && part !== undefined && given > part ? given - part : undefined;
  let pipeline = given === undefined ? "Tekton's default timeout" : "the run's timeout";
  if (override !== undefined) pipeline = overrideName;
  else if (pipelineTimeout !== undefined) pipeline = 'timeouts.pipeline';
  const names = {
    pipeline,
    tasks: tasks === undefined ? `${pipeline} less timeouts.finally` : 'timeouts.tasks',
    finally: final === undefined ? `${pipeline} less timeouts.tasks` : 'timeouts.finally',
  };
  return { pipeline: given ?? DEFAULT_LIMIT, tasks: tasks ?? rest(final), finally: final ?? rest(tasks), names };
}

/**
 * The limit of each attempt. A task with no timeout of its own gets an hour, or the limit of its section (`tasks` or
 * `finally`) or `override` if that is longer.
 */
export function taskLimit(plan: Plan, task: PlannedTask, limits: PipelineLimits, override: number | undefined): number {
  const entry = plan.runResource?.spec.taskRunSpecs.find(({ name }) => name === task.name);
  const section = task.isFinally ? limits.finally : limits.tasks;
  return limitAt(entry?.node) ?? limitAt(task.source.node) ?? Math.max(DEFAULT_LIMIT, section ?? 0, override ?? 0);
}
