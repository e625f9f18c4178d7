/** What a finally task reads from `$(tasks.status)`, `$(tasks.X.status)` and `$(tasks.X.reason)`, over all paths. */
import { type PlannedTask, taskNamed } from '../engine/plan.ts';
import type { Target } from '../tekton/references.ts';
import { type Input, reasonInput } from './inputs.ts';
import { FALSE, type Formula, negate } from './logic/circuit.ts';
import { all } from './logic/combine.ts';
import { aggregateStatuses, succeeded } from './questions.ts';
import type { Assumptions, Space } from './space.ts';
import type { PossibleValue, SymbolicResults } from './symbolic-results.ts';
import type { View } from './view.ts';

/** The part of `Paths` that is ready once every task outside `finally` is decided. */
interface MainTaskPaths extends View<Formula> {
  readonly results: SymbolicResults;
  continuesOnError(task: PlannedTask): Formula;
}

type Status = readonly [text: string, when: Formula];

/** Tekton's reasons for a failure are capitalised, and none of them is one of these. */
const FAILURE_REASON = /^(?!Succeeded$|None$|FailureIgnored$)[A-Z]/;

function reasonsOf(paths: MainTaskPaths, task: PlannedTask): Status[] {
  const failed = paths.failed(task);
  const ignored = task.kind === 'task' ? paths.and(failed, paths.continuesOnError(task)) : FALSE;
  const failures = paths.results
    .possibleValuesOf(reasonInput(task.name))
    .map(({ when, value }): Status => [
      typeof value === 'string' && FAILURE_REASON.test(value) ? value : 'Failed',
      all(paths, [when, failed, negate(ignored)]),
    ]);
  return [
    ['Succeeded', succeeded(paths, task)],
    ['FailureIgnored', ignored],
    ['', negate(paths.verdict(task, 'runs'))],
    ...failures,
  ];
}

function statusesOf(paths: MainTaskPaths, target: Target): { label: string; statuses: Status[] } | undefined {
  if (target.kind === 'aggregate-status')
    return { label: 'tasks.status', statuses: [...aggregateStatuses(paths)].toReversed() };
  const task =
    target.kind === 'task-status' || target.kind === 'task-reason' ? taskNamed(paths.plan, target.task) : undefined;
  if (task?.isFinally !== false) return undefined;
  if (target.kind === 'task-reason') return { label: `${task.name}.reason`, statuses: reasonsOf(paths, task) };
  const statuses: Status[] = [
    ['Succeeded', succeeded(paths, task)],
    ['Failed', paths.failed(task)],
    ['None', negate(paths.verdict(task, 'runs'))],
  ];
  return { label: `${task.name}.status`, statuses };
}

export function statusValues(
  paths: MainTaskPaths,
  space: Space,
  assumptions: Assumptions,
  target: Target,
): PossibleValue[] | undefined {
  const found = statusesOf(paths, target);
  if (found === undefined || assumptions.freeStatuses !== true)
    return found?.statuses.map(([value, when]) => ({ value, when, isFromPipeline: true }));
  const { label, statuses } = found;
  const compared = new Set(statuses.map(([text]) => text));
  const [usual, ...options] = compared;
  const input: Input = { kind: 'context', name: label, label, isArray: false, id: `status ${label}` };
  return space
    .optionsIn({ input, options, compared, usual })
    .map(({ when, value }) => ({ value: value ?? usual, when, isFromPipeline: true }));
}
