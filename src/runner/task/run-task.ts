/** Runs one TaskRun, with its retries. Each attempt has a pod of its own. */
import { causeOf, errorCode } from '../../core/text/input-error.ts';
import { TaskRunError } from '../executors/task-run-error.ts';
import { PodLayout } from '../pod/pod-layout.ts';
import { PodSpec } from '../pod/pod-spec.ts';
import { nameOfStep } from '../pod/task-variables.ts';
import type { StepRecord, TaskRunRecord } from './records.ts';
import { type Failure, runStep } from './run-step.ts';
import { withSidecars } from './sidecars.ts';
import type { Runtime, PlannedTaskRun } from './planned-task-run.ts';
import { TaskResults } from './task-results.ts';
import { deadline } from './timeouts.ts';

/** The step records, results and failure of an attempt, updated as its steps run. */
interface AttemptState {
  readonly steps: StepRecord[];
  readonly results: TaskResults;
  failure?: Failure;
}

/**
 * If the signal's reason is a string, it says which of the pipeline's timeouts ran out. Tekton reports that as an
 * ordinary cancellation.
 */
function cancellation({ reason }: AbortSignal): Failure {
  return {
    reason: 'TaskRunCancelled',
    message: `it was cancelled${typeof reason === 'string' ? ` when ${reason}` : ''}`,
  };
}

async function runPod(
  taskRun: PlannedTaskRun,
  runtime: Runtime,
  layout: PodLayout,
  retryCount: number,
  signal: AbortSignal,
  soFar: AttemptState,
): Promise<void> {
  const spec = new PodSpec(taskRun, runtime, layout, retryCount);
  // Every container is prepared first, since a cluster starts no step of a pod that it cannot create.
  const steps = taskRun.definition.steps.map((step, index) => ({
    step,
    prepared: spec.step(step, nameOfStep(step, index), index),
  }));
  const sidecars = taskRun.definition.sidecars.map((sidecar) => spec.sidecar(sidecar));
  const containers = [...sidecars, ...steps.map(({ prepared }) => prepared)].map((each) => each.spec);
  const pod = await runtime.executor.openPod(containers, signal);
  const attempt = { taskRun, runtime, layout, pod };
  let warned = false;
  const runSteps = async (): Promise<void> => {
    for (const [index, { step, prepared }] of steps.entries()) {
      if (signal.aborted || soFar.failure !== undefined) return;
      const { record, failure } = await runStep(attempt, step, prepared, signal);
      soFar.steps[index] = record;
      soFar.failure = failure;
      if (record.state === 'Skipped') continue;
      const read = (path: string): string | undefined => layout.read(path, prepared.spec.mounts);
      const { failure: tooLarge, warning } = soFar.results.collect(prepared, read, runtime.featureFlags);
      soFar.failure ??= tooLarge;
      if (warning !== undefined && !warned) runtime.report({ type: 'warning', task: taskRun.label, text: warning });
      warned ||= warning !== undefined;
    }
  };
  try {
    if (!signal.aborted) await withSidecars(attempt, sidecars, signal, runSteps);
  } finally {
    await pod.close();
  }
}

function failureOf(error: unknown): Failure {
  if (error instanceof TaskRunError) return error;
  if (errorCode(error) === undefined || !(error instanceof Error) || !('syscall' in error)) throw error;
  const path = 'path' in error ? `${String(error.path)}: ` : '';
  return { reason: 'PodCreationFailed', message: `its files could not be set up: ${path}${causeOf(error)}` };
}

async function runAttempt(
  taskRun: PlannedTaskRun,
  runtime: Runtime,
  retryCount: number,
  signal: AbortSignal,
): Promise<TaskRunRecord> {
  const soFar: AttemptState = {
    steps: taskRun.definition.steps.map((step, index) => ({ name: nameOfStep(step, index), state: 'NotStarted' })),
    results: new TaskResults(taskRun.definition.results),
  };
  const folder = runtime.scratch.newPath(taskRun.label);
  const limit = deadline(signal, taskRun.timeLimit);
  try {
    await runPod(taskRun, runtime, new PodLayout(folder, runtime.executor), retryCount, limit.signal, soFar);
  } catch (error) {
    soFar.failure = failureOf(error);
  } finally {
    limit.end();
    if (!runtime.keep) runtime.scratch.discard(folder);
  }
  const ending = { attempts: retryCount + 1, steps: soFar.steps };
  const failed = ({ reason, message }: Failure, results = {}): TaskRunRecord => {
    return { status: 'Failed', reason, message: runtime.mask.hide(message), results, ...ending };
  };
  // Tekton deletes the pod of a TaskRun that is cancelled or times out, so its results are lost.
  if (signal.aborted) return failed(cancellation(signal));
  if (limit.expired)
    return failed({ reason: 'TaskRunTimeout', message: `it ran past its timeout of ${taskRun.timeLimit / 1000}s` });
  const { results, invalid } = soFar.results.validate(taskRun.task.results);
  if (invalid !== undefined) {
    const message = soFar.failure === undefined ? invalid : `${soFar.failure.message}, and ${invalid}`;
    return failed({ reason: 'TaskRunValidationFailed', message }, results);
  }
  if (soFar.failure !== undefined) return failed(soFar.failure, results);
  // Under tep-0048 an unwritten result fails the TaskRun, so it is retried like any other failure.
  const message = taskRun.describeUnwritten({ status: 'Succeeded', results });
  return { status: message === undefined ? 'Succeeded' : 'Failed', message, results, ...ending };
}

/** `onStart` is called when the TaskRun gets a slot, which never happens if it is cancelled while queued. */
export async function runTask(
  taskRun: PlannedTaskRun,
  runtime: Runtime,
  signal: AbortSignal,
  onStart: () => void,
): Promise<TaskRunRecord> {
  const { label: task } = taskRun;
  const { retries } = taskRun.task;
  let startedAt: number | undefined;
  runtime.report({ type: 'queued', task });
  const record = (await runtime.slots.use(signal, async () => {
    startedAt = performance.now();
    onStart();
    runtime.report({ type: 'started', task });
    for (let retryCount = 0; ; retryCount++) {
      const attempt = await runAttempt(taskRun, runtime, retryCount, signal);
      if (attempt.status === 'Succeeded' || retryCount >= retries || signal.aborted) return attempt;
      runtime.report({ type: 'note', task, text: `${attempt.message}; retry ${retryCount + 1} of ${retries}` });
    }
  })) ?? { status: 'Failed', ...cancellation(signal), results: {}, attempts: 0, steps: [] };

  const durationMs = startedAt === undefined ? undefined : performance.now() - startedAt;
  runtime.report({ type: 'ended', task, status: record.status, durationMs, text: record.message });
  return record;
}
