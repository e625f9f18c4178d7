/** One TaskRun: attempt after attempt, each in a pod of its own. */
import { causeOf, errorCode } from '../../core/text/input-error.ts';
import { TaskRunError } from '../executors/task-run-error.ts';
import { PodLayout } from '../pod/pod-layout.ts';
import { PodSpec } from '../pod/pod-spec.ts';
import { nameOfStep } from '../pod/task-variables.ts';
import type { StepRecord, TaskRunRecord } from './records.ts';
import { type Failure, runStep } from './run-step.ts';
import { withSidecars } from './sidecars.ts';
import type { Runtime, TaskJob } from './planned-task-run.ts';
import { TaskResults } from './task-results.ts';
import { deadline } from './timeouts.ts';

/** What an attempt has come to so far. */
interface Tally {
  readonly steps: StepRecord[];
  readonly results: TaskResults;
  failure?: Failure;
}

/** A signal's reason, if it is a text, says which limit ran out. To Tekton that is a cancellation like any other. */
function cancellation({ reason }: AbortSignal): Failure {
  return {
    reason: 'TaskRunCancelled',
    message: `it was cancelled${typeof reason === 'string' ? ` when ${reason}` : ''}`,
  };
}

async function runPod(
  job: TaskJob,
  runtime: Runtime,
  layout: PodLayout,
  retryCount: number,
  signal: AbortSignal,
  tally: Tally,
): Promise<void> {
  const spec = new PodSpec(job, runtime, layout, retryCount);
  // Every container is filled in first, since a cluster starts no step of a pod that it cannot make.
  const steps = job.definition.steps.map((step, index) => ({
    step,
    prepared: spec.step(step, nameOfStep(step, index), index),
  }));
  const sidecars = job.definition.sidecars.map((sidecar) => spec.sidecar(sidecar));
  const containers = [...sidecars, ...steps.map(({ prepared }) => prepared)].map((each) => each.spec);
  const pod = await runtime.executor.openPod(containers, signal);
  const attempt = { job, runtime, layout, pod };
  let warned = false;
  const runSteps = async (): Promise<void> => {
    for (const [index, { step, prepared }] of steps.entries()) {
      if (signal.aborted || tally.failure !== undefined) return;
      const { record, failure } = await runStep(attempt, step, prepared, signal);
      tally.steps[index] = record;
      tally.failure = failure;
      if (record.state === 'Skipped') continue;
      const read = (path: string): string | undefined => layout.read(path, prepared.spec.mounts);
      const { fault, warning } = tally.results.collect(prepared, read, runtime.featureFlags);
      tally.failure ??= fault;
      if (warning !== undefined && !warned) runtime.report({ type: 'warning', task: job.label, text: warning });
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
  job: TaskJob,
  runtime: Runtime,
  retryCount: number,
  signal: AbortSignal,
): Promise<TaskRunRecord> {
  const tally: Tally = {
    steps: job.definition.steps.map((step, index) => ({ name: nameOfStep(step, index), state: 'NotStarted' })),
    results: new TaskResults(job.definition.results),
  };
  const folder = runtime.scratch.newPath(job.label);
  const limit = deadline(signal, job.timeLimit);
  try {
    await runPod(job, runtime, new PodLayout(folder, runtime.executor.isolates), retryCount, limit.signal, tally);
  } catch (error) {
    tally.failure = failureOf(error);
  } finally {
    limit.end();
    if (!runtime.keep) runtime.scratch.discard(folder);
  }
  const ending = { attempts: retryCount + 1, steps: tally.steps };
  const failed = ({ reason, message }: Failure, results = {}): TaskRunRecord => {
    return { status: 'Failed', reason, message: runtime.mask.hide(message), results, ...ending };
  };
  // The pod of a TaskRun that is cut short is deleted, and its results with it.
  if (signal.aborted) return failed(cancellation(signal));
  if (limit.expired)
    return failed({ reason: 'TaskRunTimeout', message: `it ran past its timeout of ${job.timeLimit / 1000}s` });
  const { results, fault } = tally.results.close(job.task.results);
  if (fault !== undefined) {
    const message = tally.failure === undefined ? fault : `${tally.failure.message}, and ${fault}`;
    return failed({ reason: 'TaskRunValidationFailed', message }, results);
  }
  if (tally.failure !== undefined) return failed(tally.failure, results);
  // Under tep-0048 an unwritten result fails the TaskRun, so it earns a retry like any other failure.
  const message = job.describeUnwritten({ status: 'Succeeded', results });
  return { status: message === undefined ? 'Succeeded' : 'Failed', message, results, ...ending };
}

/** `onStart` is called when it gets its turn, if it does. */
export async function runTask(
  job: TaskJob,
  runtime: Runtime,
  signal: AbortSignal,
  onStart: () => void,
): Promise<TaskRunRecord> {
  const { label: task } = job;
  const { retries } = job.task;
  let began: number | undefined;
  runtime.report({ type: 'queued', task });
  const record = (await runtime.slots.use(signal, async () => {
    began = performance.now();
    onStart();
    runtime.report({ type: 'started', task });
    for (let retryCount = 0; ; retryCount++) {
      const attempt = await runAttempt(job, runtime, retryCount, signal);
      if (attempt.status === 'Succeeded' || retryCount >= retries || signal.aborted) return attempt;
      runtime.report({ type: 'note', task, text: `${attempt.message}; retry ${retryCount + 1} of ${retries}` });
    }
  })) ?? { status: 'Failed', ...cancellation(signal), results: {}, attempts: 0, steps: [] };

  const durationMs = began === undefined ? undefined : performance.now() - began;
  runtime.report({ type: 'ended', task, status: record.status, durationMs, text: record.message });
  return record;
}
