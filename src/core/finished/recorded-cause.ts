/** Why a task did not run, from Tekton's record alone: for where the engine lacks a fact, or disagrees. */
import { CASCADING } from '../engine/decision-table.ts';
import { checkGuard } from '../engine/guards.ts';
import { SKIP_REASONS } from '../engine/outcome.ts';
import { type Mention, type PlannedTask, taskAt, taskNamed } from '../engine/plan.ts';
import { planGuard } from '../engine/plan-task.ts';
import { type Cause, causeKindOf, type Evidence, type GuardCheck, type RunState, stateOf } from '../engine/state.ts';
import { isObject } from '../events/json.ts';
import { readGuards } from '../tekton/read-parts.ts';
import { own } from '../tekton/value.ts';
import { mapAt } from '../yaml/changed-nodes.ts';
import { type RecordedRun, recordOf } from './recorded-run.ts';

/** Whether the dump lacks a TaskRun of this task, and so the results that it wrote. */
export function lacksRuns(run: RecordedRun, task: { readonly name: string }): boolean {
  const { started, runs } = recordOf(run, task);
  return runs.length < started.length;
}

/** Tekton records each guard with its values filled in, and does not mark the false one. */
function recordedGuards(run: RecordedRun, task: PlannedTask): GuardCheck[] {
  const when = recordOf(run, task).guards.filter(isObject);
  if (when.length !== task.guards.length) return [];
  const filled = readGuards(mapAt(task.place, { when })).map(planGuard);
  return filled.map((guard, at) => ({ ...checkGuard(guard, () => undefined), guard: task.guards[at] ?? guard }));
}

/** `mustLackOne` says that some result was absent, which names it where only one can have been. */
function absentMention(
  state: RunState,
  run: RecordedRun,
  task: PlannedTask,
  mustLackOne: boolean,
): Mention | undefined {
  const open = task.mentions.filter(({ target }) => lacksRuns(run, { name: target.task }));
  const surelyAbsent = task.mentions.find((mention) => {
    const producer = stateOf(state, taskNamed(state.plan, mention.target.task));
    if ('results' in producer)
      return !open.includes(mention) && own(producer.results, mention.target.result) === undefined;
    return 'cause' in producer;
  });
  const isOnlyOne = new Set(open.map(({ target }) => `${target.task} ${target.result}`)).size === 1;
  return surelyAbsent ?? (mustLackOne && isOnlyOne ? open[0] : undefined);
}

export function recordedEvidence(state: RunState, run: RecordedRun, task: PlannedTask, kind?: Cause['kind']): Evidence {
  const guards = recordedGuards(run, task);
  const mustLackOne =
    kind === 'missing-result' ||
    kind === 'cannot-start' ||
    guards.some(({ input, values }) => [input, ...values].some((text) => /\$\(tasks\.[^.]+\.results/.test(text)));
  return { guards, resolutions: [], firstAbsent: absentMention(state, run, task, mustLackOne) };
}

/** Nothing for a reason that only says that the run was ending. */
export function causeOfReason(state: RunState, task: PlannedTask, skipReason: string | undefined): Cause | undefined {
  if (skipReason === SKIP_REASONS.guard) return { kind: 'guard' };
  if (skipReason === SKIP_REASONS['missing-result']) return { kind: 'missing-result' };
  if (skipReason === SKIP_REASONS['empty-matrix']) {
    const axes = task.matrix?.axes.filter(({ value }) => value.type !== 'array' || value.items.length === 0) ?? [];
    return { kind: 'empty-matrix', axis: axes.map(({ name }) => name).join(' or ') };
  }
  if (skipReason !== SKIP_REASONS.parent) return undefined;
  const parent = task.parents
    .map((edge) => taskAt(state.plan, edge.parent))
    .find((each) => CASCADING.some((kind) => kind === causeKindOf(stateOf(state, each))));
  return { kind: 'parent', task: parent?.name ?? '' };
}
