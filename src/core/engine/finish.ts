/** Combines the endings of a task's TaskRuns into the task's own status and results. */
import { isObjectValue, own, type Value } from '../tekton/value.ts';
import type { Plan, PlannedResult, PlannedTask } from './plan.ts';
import type { EndedTask, Evidence, Launch, Params, RunEnding } from './state.ts';

/** Under `tep-0048`, whether a task that ends well must have written this result. */
export function isRequired(plan: Pick<Plan, 'semantics'>, result: PlannedResult): boolean {
  if (!plan.semantics.includes('tep-0048') || result.place === undefined) return false;
  const exempt =
    result.optional ||
    result.defaults.some((each) => !each.partial) ||
    (result.keys.length > 0 && result.exemptKeys.length === result.keys.length);
  return !exempt;
}

function isIncomplete(result: PlannedResult, value: Value | undefined): boolean {
  return (
    value === undefined ||
    (isObjectValue(value) &&
      result.keys.some((key) => !result.exemptKeys.includes(key) && own(value, key) === undefined))
  );
}

/** Tekton gathers a matrix's results by the names of its TaskRuns, so run 10 comes before run 2. */
function fanIn(task: PlannedTask, runs: readonly RunEnding[]): Params {
  const byName = runs.map((run, index) => ({ run, name: String(index) })).sort((a, b) => (a.name < b.name ? -1 : 1));
  const names = new Set(runs.flatMap((run) => Object.keys(run.results)));
  return Object.fromEntries(
    [...names].map((name) => {
      const fallback = task.results
        .find((result) => result.name === name)
        ?.defaults.find((each) => typeof each.value === 'string')?.value;
      const values = byName.map(({ run }) => own(run.results, name) ?? fallback).filter((value) => value !== undefined);
      return [name, values.map((value) => (typeof value === 'string' ? value : ''))];
    }),
  );
}

export function finishTask(plan: Plan, launch: Launch, evidence: Evidence, runs: readonly RunEnding[]): EndedTask {
  const { task } = launch;
  const unwritten = task.results
    .filter(
      (result) =>
        isRequired(plan, result) &&
        runs.some((run) => run.status === 'Succeeded' && isIncomplete(result, own(run.results, result.name))),
    )
    .map((result) => result.name);
  const failure = runs.find((run) => run.status === 'Failed');
  const phase = failure !== undefined || unwritten.length > 0 ? 'Failed' : 'Succeeded';
  const ignored = phase === 'Failed' && launch.continuesOnError && task.kind === 'task';
  const reason = ignored
    ? 'FailureIgnored'
    : ((failure ?? (phase === 'Succeeded' ? runs[0] : undefined))?.reason ?? phase);
  const results = task.matrix === undefined ? (runs[0]?.results ?? {}) : fanIn(task, runs);
  return { phase, evidence, launch, reason, results, unwritten };
}
