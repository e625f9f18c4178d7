/** What each reference stands for, at some point of a run. */
import { has } from '../tekton/differences.ts';
import type { Reference, Target } from '../tekton/references.ts';
import { parseTemplate, renderText, type Scope, select } from '../tekton/template.ts';
import { isArrayValue, mapValue, own, type Value } from '../tekton/value.ts';
import { boundValue } from './bindings.ts';
import { aggregateTable, answerOf, BOOLEANS } from './decision-table.ts';
import { type Mention, type PlannedTask, taskNamed } from './plan.ts';
import { type KnownValues, resolveMention } from './resolve.ts';
import { type Evidence, hasEnded, type Resolution, type RunState, stateOf } from './state.ts';

type RunSoFar = Pick<RunState, 'plan' | 'bindings' | 'tasks' | 'finallyStarted'>;

export function knownIn(state: RunSoFar): KnownValues {
  return {
    written({ task, result }) {
      const producer = stateOf(state, taskNamed(state.plan, task));
      return hasEnded(producer) ? own(producer.results, result) : undefined;
    },
    wasSkipped: (task) => stateOf(state, taskNamed(state.plan, task)).phase === 'Skipped',
    param: (target) => boundValue(state.bindings, target),
  };
}

/** What pipeline results and running steps see. Older releases give them only the results of tasks that succeeded. */
export function knownToLateReaders(state: RunSoFar): KnownValues {
  const known = knownIn(state);
  if (has(state.plan.tekton, 'failed-tasks-give-results')) return known;
  return {
    ...known,
    written: (target) =>
      stateOf(state, taskNamed(state.plan, target.task)).phase === 'Succeeded' ? known.written(target) : undefined,
  };
}

/** Substitution is all or nothing: one absent result leaves every result reference as text. */
export function resolveAll(state: RunSoFar, mentions: readonly Mention[]): Omit<Evidence, 'guards'> {
  const known = knownIn(state);
  const resolutions: Resolution[] = [];
  for (const mention of mentions) {
    const resolution = resolveMention(state.plan, mention, known);
    if (resolution === undefined) return { resolutions: [], firstAbsent: mention };
    resolutions.push(resolution);
  }
  return { resolutions, firstAbsent: undefined };
}

function statusValue(state: RunSoFar, target: Target): string | undefined {
  if (target.kind === 'aggregate-status') {
    const phases = state.plan.tasks.flatMap((task) => (task.isFinally ? [] : stateOf(state, task).phase));
    return answerOf(
      aggregateTable(BOOLEANS, { anyFailed: phases.includes('Failed'), anySkipped: phases.includes('Skipped') }),
    );
  }
  if (target.kind !== 'task-status' && target.kind !== 'task-reason') return undefined;
  const task = taskNamed(state.plan, target.task);
  if (task === undefined || task.isFinally) return undefined;
  const ended = stateOf(state, task);
  if (target.kind === 'task-status') return hasEnded(ended) ? ended.phase : 'None';
  return hasEnded(ended) ? ended.reason : '';
}

function matrixLength(state: RunSoFar, { task, result }: { task: string; result?: string }): string | undefined {
  const producer = taskNamed(state.plan, task);
  const current = stateOf(state, producer);
  if (producer === undefined) return undefined;
  if (result === undefined)
    return String(producer.matrix !== undefined && 'launch' in current ? current.launch.runs.length : 0);
  const values = hasEnded(current) ? own(current.results, result) : undefined;
  return String(isArrayValue(values) ? values.length : 0);
}

/** The scope of a task's params and guards. With `forLaunch`, also of what is replaced only as its TaskRuns are made. */
export function taskScope(
  state: RunSoFar,
  task: PlannedTask,
  resolutions: readonly Resolution[],
  forLaunch: boolean,
): Scope {
  const resultValue = (reference: Reference): Value | undefined => {
    for (const { mention, value } of resolutions) if (mention.reference === reference) return value;
    // A bracketed reference, or one in a field that makes no parent, is replaced if the task mentions the same result
    // elsewhere.
    const { target } = reference;
    if (target.kind !== 'result') return undefined;
    const sameResult = resolutions.find(
      ({ mention }) => mention.target.task === target.task && mention.target.result === target.result,
    );
    if (sameResult === undefined) return undefined;
    const mention = { ...sameResult.mention, reference, target };
    return resolveMention(state.plan, mention, knownIn(state))?.value;
  };
  const lateValue: Scope = (reference) => {
    const { target } = reference;
    if (target.kind === 'result') return resultValue(reference);
    if (target.kind === 'matrix-length') return forLaunch ? matrixLength(state, target) : undefined;
    if (target.kind === 'context')
      return forLaunch && target.name === 'pipelineTask.retries' ? String(task.retries) : undefined;
    return task.isFinally && state.finallyStarted ? statusValue(state, target) : undefined;
  };
  // Tekton replaces params first, so a param may bring in a reference such as $(tasks.status).
  const expandLate = (text: string): string =>
    text.includes('$(') ? renderText(parseTemplate(text), lateValue) : text;
  return (reference) => {
    const bound = boundValue(state.bindings, reference.target);
    return bound === undefined ? lateValue(reference) : mapValue(bound, expandLate);
  };
}

/**
 * For a task that has started: the scope of its embedded steps and its workspaces' `subPath`, where any
 * result written so far is replaced, mentioned or not. The Task's own params take precedence over it.
 */
export function runningScope(state: RunState, task: PlannedTask): Scope {
  const scope = taskScope(state, task, stateOf(state, task).evidence?.resolutions ?? [], true);
  const known = knownToLateReaders(state);
  return (reference) => {
    const { target } = reference;
    return (
      scope(reference) ??
      (target.kind === 'result' && !target.bracketed ? select(known.written(target), target) : undefined)
    );
  };
}
