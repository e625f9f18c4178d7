/** How a real run ended: the outcome that `simulate` prints, with steps, results and durations. */
import { outcomeOf } from '../core/engine/outcome.ts';
import type { PlannedTask } from '../core/engine/plan.ts';
import { hasEnded, type Params, stateOf } from '../core/engine/state.ts';
import { isObjectValue, own, type Value } from '../core/tekton/value.ts';
import { countOf, quote } from '../core/text/wording.ts';
import type { Execution } from '../runner/task/records.ts';
import { outcomeJson } from './outcome-json.ts';
import { outcomeText } from './outcome-text.ts';
import { type Colors, oneLine } from './style.ts';

export function formatDuration(ms: number): string {
  if (ms < 999.5) return `${Math.round(ms)}ms`;
  if (ms < 59_950) return `${(ms / 1000).toFixed(1)}s`;
  const seconds = Math.round(ms / 1000);
  return `${Math.floor(seconds / 60)}m${String(seconds % 60).padStart(2, '0')}s`;
}

/**
 * Defaults are normally applied when another task reads a result. Nothing reads those of a standalone TaskRun, so they
 * are applied here.
 */
function resultsWithDefaults({ state }: Execution, task: PlannedTask): Params {
  const ended = stateOf(state, task);
  const entries = task.results.flatMap(({ name, defaults }): [string, Value][] => {
    const written = hasEnded(ended) ? own(ended.results, name) : undefined;
    const keys = defaults.map(({ value }) => value).filter(isObjectValue);
    const value = isObjectValue(written)
      ? Object.fromEntries([...keys.toReversed(), written].flatMap((each) => Object.entries(each)))
      : (written ?? defaults.find(({ partial }) => !partial)?.value);
    return value === undefined ? [] : [[name, value]];
  });
  return Object.fromEntries(entries);
}

/** With `standalone`, the reason and results are those of the one TaskRun. */
export function executionJson(execution: Execution, standalone = false): object {
  const outcome = outcomeJson(execution);
  const tasks = Object.entries(outcome.tasks).map(([name, task]): [string, object] => {
    const [record, child] = [execution.records.get(name), execution.children.get(name)];
    if (record === undefined) return [name, task];
    const isIgnored = 'reason' in task && task.reason === 'FailureIgnored';
    const runs = task.runs?.map((run, index) => {
      const ended = record.runs[index];
      return { ...run, ...ended, ...(isIgnored && ended?.status === 'Failed' && { reason: task.reason }) };
    });
    const timing = record.mocked ? { mocked: true } : { durationMs: record.durationMs };
    return [name, { ...task, runs, ...timing, ...(child && { pipeline: executionJson(child) }) }];
  });
  const only = standalone ? execution.state.plan.tasks[0] : undefined;
  const ended = stateOf(execution.state, only);
  return {
    ...outcome,
    tasks: Object.fromEntries(tasks),
    ...(only && hasEnded(ended) && { reason: ended.reason, results: resultsWithDefaults(execution, only) }),
    durationMs: execution.durationMs,
  };
}

function remarkOn({ records }: Execution, task: PlannedTask): string | undefined {
  const record = records.get(task.name);
  if (record === undefined || record.mocked) return record && '(mocked)';
  const attempts = Math.max(0, ...record.runs.map((run) => run.attempts));
  const failed = record.runs.findIndex((run) => run.reason !== undefined);
  const cause = failed === -1 ? '' : `; ${task.matrix ? `in run ${failed}, ` : ''}${record.runs[failed]?.message}`;
  return `(${formatDuration(record.durationMs)}${attempts > 1 ? `, ${countOf(attempts, 'attempt')}` : ''}${cause})`;
}

const LONGEST_VALUE = 200;

function resultLines(execution: Execution, standalone: boolean, hide: (text: string) => string): string[] {
  return execution.state.plan.tasks.flatMap((task) => {
    const ended = stateOf(execution.state, task);
    if (!hasEnded(ended) || execution.records.get(task.name)?.mocked === true) return [];
    return Object.entries(standalone ? resultsWithDefaults(execution, task) : ended.results).map(([name, value]) => {
      const text = hide(quote(value));
      const shown = text.length > LONGEST_VALUE ? `${text.slice(0, LONGEST_VALUE)}… (--format json has it all)` : text;
      return `  ${oneLine(`${standalone ? '' : `${task.name}.`}${name}: ${shown}`)}`;
    });
  });
}

/** `hide` masks the values of Secrets. */
export function executionText(
  execution: Execution,
  standalone: boolean,
  colors: Colors,
  hide: (text: string) => string,
): string {
  const notes = execution.state.abort?.reason === 'ParameterMissing' ? ['give each param with -p NAME=VALUE'] : [];
  const outcome = hide(outcomeText(execution, { colors, notes, remark: (task) => remarkOn(execution, task) }));
  const results = resultLines(execution, standalone, hide);
  const { status } = outcomeOf(execution.state);
  const closing = colors.dim(
    `${status === 'Succeeded' ? 'finished in' : 'failed after'} ${formatDuration(execution.durationMs)}`,
  );
  const title = standalone ? 'results:' : 'task results:';
  return `${outcome}${[...(results.length > 0 ? [title, ...results] : []), closing].join('\n')}\n`;
}
