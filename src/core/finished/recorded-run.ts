/** The facts that a cluster recorded of one run, before any model is laid over them. */
import type { Interruption, Params } from '../engine/state.ts';
import { isObject, listAt, textAt, valueAt } from '../events/json.ts';
import type { Value } from '../tekton/value.ts';
import { cached } from '../text/memoize.ts';
import type { Json } from '../yaml/nodes.ts';
import { type ChosenRun, metadataOf, nameOf } from './choose-run.ts';
import type { DumpedRun } from './dump.ts';

export interface Condition {
  readonly status: 'Succeeded' | 'Failed' | 'Running';
  readonly reason: string;
  readonly message: string;
}

export interface RecordedStep {
  readonly name: string;
  readonly container: string | undefined;
  /** Absent while it has not ended. */
  readonly exitCode: number | undefined;
  /** Such as `TimeoutExceeded` or `OOMKilled`. */
  readonly reason: string | undefined;
}

/** A TaskRun, a CustomRun, or the run of a child pipeline. */
export interface ChildRun extends Condition {
  readonly name: string;
  readonly params: Params;
  readonly results: Params;
  /** In milliseconds. Tekton records whole seconds. */
  readonly endedAt: number | undefined;
  readonly attempts: number;
  readonly pod: string | undefined;
  /** The step that failed it, or the one that it is at. */
  readonly step: RecordedStep | undefined;
}

export interface RecordedTask {
  /** The names of the runs that Tekton started for it, in the order of a matrix's combinations. */
  readonly started: string[];
  /** Those of them that are in the dump. */
  readonly runs: ChildRun[];
  skipReason: string | undefined;
  /** Its `when`, as far as Tekton had filled it in. */
  guards: readonly Json[];
}

export interface RecordedRun extends Condition {
  readonly name: string;
  readonly namespace: string | undefined;
  readonly data: Json;
  readonly params: Params;
  readonly resultNames: readonly string[];
  readonly tasks: ReadonlyMap<string, RecordedTask>;
  readonly interruption: Interruption | undefined;
  /** Tekton ended it for a fault in the pipeline or its inputs, without going through its tasks. */
  readonly isAborted: boolean;
  readonly strangers: number;
}

function valueOf(json: Json | undefined): Value {
  const text = (item: Json): string => (typeof item === 'string' ? item : JSON.stringify(item));
  if (Array.isArray(json)) return json.map(text);
  if (isObject(json)) return Object.fromEntries(Object.entries(json).map(([key, item]) => [key, text(item)]));
  return text(json ?? '');
}

/** v1beta1 has other names for the same lists. */
function valuesAt(data: Json, ...paths: string[]): Params {
  const items = paths.flatMap((path) => listAt(data, path));
  return Object.fromEntries(items.map((item) => [textAt(item, 'name') ?? '', valueOf(valueAt(item, 'value'))]));
}

function conditionOf(data: Json): Condition {
  const conditions = listAt(data, 'status.conditions');
  const condition = conditions.find((each) => textAt(each, 'type') === 'Succeeded') ?? conditions[0];
  const written = valueAt(condition, 'status');
  let status: Condition['status'] = 'Running';
  if (written === 'True' || written === true) status = 'Succeeded';
  if (written === 'False' || written === false) status = 'Failed';
  return { status, reason: textAt(condition, 'reason') ?? status, message: textAt(condition, 'message') ?? '' };
}

function stepOf(data: Json, { status }: Condition): RecordedStep | undefined {
  const steps = status === 'Succeeded' ? [] : listAt(data, 'status.steps');
  const found = steps.find((step) => {
    const exitCode = valueAt(step, 'terminated.exitCode');
    if (status === 'Running') return exitCode === undefined;
    // The steps after a failure exit with 1 too, and so does one that may fail.
    const isBlameless = ['Skipped', 'Continued'].includes(textAt(step, 'terminationReason') ?? '');
    return typeof exitCode === 'number' && exitCode !== 0 && !isBlameless;
  });
  if (found === undefined) return undefined;
  const exitCode = valueAt(found, 'terminated.exitCode');
  const reasons = ['terminated.reason', 'terminationReason', 'waiting.reason'].map((path) => textAt(found, path));
  return {
    name: textAt(found, 'name') ?? '',
    container: textAt(found, 'container'),
    exitCode: typeof exitCode === 'number' ? exitCode : undefined,
    reason: reasons.find((reason) => reason && reason !== 'Error' && reason !== 'Completed'),
  };
}

function childRunOf(child: DumpedRun): ChildRun {
  const { data } = child;
  const condition = conditionOf(data);
  return {
    ...condition,
    name: nameOf(child),
    params: valuesAt(data, 'spec.params'),
    results: valuesAt(data, 'status.results', 'status.taskResults'),
    // oxlint-disable-next-line no-restricted-globals -- this reads a recorded time, and not the clock
    endedAt: Date.parse(textAt(data, 'status.completionTime') ?? '') || undefined,
    attempts: listAt(data, 'status.retriesStatus').length + 1,
    pod: textAt(data, 'status.podName') || undefined,
    step: stepOf(data, condition),
  };
}

function tasksOf({ run: { data }, children }: ChosenRun): Map<string, RecordedTask> {
  const tasks = new Map<string, RecordedTask>();
  const taskOf = (name = ''): RecordedTask =>
    cached(tasks, name, () => ({ started: [], runs: [], skipReason: undefined, guards: [] }));
  const taskByChild = new Map<string, string | undefined>();
  for (const reference of listAt(data, 'status.childReferences')) {
    const name = textAt(reference, 'pipelineTaskName');
    taskByChild.set(textAt(reference, 'name') ?? '', name);
    taskOf(name).guards = listAt(reference, 'whenExpressions');
  }
  // The TaskRuns may have been fetched a moment after the run, which then does not list the newest.
  for (const child of children) {
    const task = taskByChild.get(nameOf(child)) ?? metadataOf(child.data, 'labels', 'tekton.dev/pipelineTask');
    taskByChild.set(nameOf(child), task);
    const isCutOff = listAt(child.data, 'status.conditions').length === 0 && conditionOf(data).status !== 'Running';
    if (!isCutOff) taskOf(task).runs.push(childRunOf(child));
  }
  for (const [name, task] of taskByChild) taskOf(task).started.push(name);
  const positionOf = (name: string): number => Number(/-(\d+)$/.exec(name)?.[1] ?? 0);
  for (const { started, runs } of tasks.values()) {
    started.sort((a, b) => positionOf(a) - positionOf(b));
    runs.sort((a, b) => positionOf(a.name) - positionOf(b.name));
  }
  for (const skipped of listAt(data, 'status.skippedTasks')) {
    const task = taskOf(textAt(skipped, 'name'));
    if (task.started.length > 0) continue;
    task.skipReason = textAt(skipped, 'reason') ?? '';
    task.guards = listAt(skipped, 'whenExpressions');
  }
  return tasks;
}

function interruptionOf(data: Json, run: Condition, tasks: readonly RecordedTask[]): Interruption | undefined {
  const asked = textAt(data, 'spec.status') ?? '';
  if (asked.endsWith('RunFinally')) return 'cancel';
  if (asked.endsWith('Cancelled')) return 'halt';
  if (run.reason === 'PipelineRunTimeoutRunningFinally') return 'tasks-timeout';
  if (run.reason === 'PipelineRunTimeout')
    return run.message.includes('due to tasks') ? 'tasks-timeout' : 'pipeline-timeout';
  const finallyNames = new Set(listAt(data, 'status.pipelineSpec.finally').map((task) => textAt(task, 'name')));
  const finallyRuns = listAt(data, 'status.childReferences')
    .filter((reference) => finallyNames.has(textAt(reference, 'pipelineTaskName')))
    .map((reference) => textAt(reference, 'name'));
  // Where the run's own reason does not say so, a section's timeout shows only in its tasks.
  for (const { skipReason, runs } of tasks) {
    if (skipReason?.includes('Tasks timeout') === true) return 'tasks-timeout';
    if (skipReason?.includes('Finally timeout') === true) return 'finally-timeout';
    const stopped = runs.find(({ reason, message }) => reason === 'TaskRunCancelled' && message.includes('timed out'));
    if (stopped !== undefined) return finallyRuns.includes(stopped.name) ? 'finally-timeout' : 'tasks-timeout';
  }
  return undefined;
}

const USUAL_ENDINGS = ['Cancelled', 'PipelineRunTimeout', 'CouldntGetPipelineResult'];

export function recordedRunOf(chosen: ChosenRun): RecordedRun {
  const { data } = chosen.run;
  const condition = conditionOf(data);
  const tasks = tasksOf(chosen);
  return {
    ...condition,
    name: nameOf(chosen.run),
    namespace: textAt(data, 'metadata.namespace'),
    data,
    params: valuesAt(data, 'spec.params'),
    resultNames: Object.keys(valuesAt(data, 'status.results', 'status.pipelineResults')),
    tasks,
    interruption: interruptionOf(data, condition, [...tasks.values()]),
    isAborted:
      condition.status === 'Failed' &&
      !USUAL_ENDINGS.includes(condition.reason) &&
      !condition.message.startsWith('Tasks Completed'),
    strangers: chosen.strangers,
  };
}

const NEVER_MENTIONED: RecordedTask = { started: [], runs: [], skipReason: undefined, guards: [] };

export function recordOf(run: RecordedRun, task: { readonly name: string }): RecordedTask {
  return run.tasks.get(task.name) ?? NEVER_MENTIONED;
}
