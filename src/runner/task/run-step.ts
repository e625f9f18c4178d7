/** Runs one step: evaluates its guards, starts its container, and decides whether the TaskRun goes on. */
import { planGuard } from '../../core/engine/plan-task.ts';
import type { Step } from '../../core/tekton/model.ts';
import { causeOf } from '../../core/text/input-error.ts';
import { quote } from '../../core/text/wording.ts';
import type { Exit, Output } from '../executors/executor.ts';
import { podPath, WORKSPACE_PATH } from '../executors/mounts.ts';
import { inside, textIn } from '../pod/layers.ts';
import { expandText } from '../pod/substitution.ts';
import { stepPath } from '../pod/pod-layout.ts';
import type { PreparedContainer } from '../pod/pod-spec.ts';
import type { StepIdentity } from '../pod/task-variables.ts';
import { EarlierSteps, StepError } from './earlier-steps.ts';
import type { StepRecord } from './records.ts';
import { type Attempt, startContainer } from './start-container.ts';
import { limitAt } from '../../core/engine/time-limits.ts';
import { deadline } from './timeouts.ts';

/** Why a TaskRun failed. */
export interface Failure {
  /** Tekton's reason for the TaskRun. */
  readonly reason: string;
  readonly message: string;
}

export interface StepEnding {
  readonly record: StepRecord;
  /** Absent if the task goes on. */
  readonly failure?: Failure;
}

type PreparedStep = PreparedContainer & StepIdentity;

/**
 * Copies the step's output to the files that `stdoutConfig` and `stderrConfig` name. `close` returns the message of the
 * first error.
 */
function openCopies({ layout }: Attempt, { own, spec }: PreparedContainer): Output & { close(): string | undefined } {
  const closers: (() => void)[] = [];
  let writeError: string | undefined;
  const copier = (key: string): Output['stdout'] => {
    const path = textIn(inside(own, key), 'path');
    const tryTo = <Result>(action: () => Result): Result | undefined => {
      try {
        return action();
      } catch (error) {
        writeError ??= `cannot write to ${path}: ${causeOf(error)}`;
        return undefined;
      }
    };
    // A file outside every mount is not written, since it would be deleted with the container before anything read it.
    const file = path
      ? tryTo(() => layout.open(podPath(path, spec.workingDir ?? WORKSPACE_PATH), spec.mounts, { appends: true }))
      : undefined;
    closers.push(() => tryTo(() => file?.close()));
    return (chunk) => tryTo(() => file?.write(chunk));
  };
  return {
    stdout: copier('stdoutConfig'),
    stderr: copier('stderrConfig'),
    close() {
      for (const close of closers) close();
      return writeError;
    },
  };
}

function writeExitCode({ layout }: Attempt, { name, spec }: PreparedStep, code: number): void {
  const file = layout.open(stepPath(name, 'exitCode'), spec.mounts, { appends: false });
  file?.write(String(code));
  file?.close();
}

/** Returns undefined if a guard is false. */
async function runUnlessSkipped(
  attempt: Attempt,
  step: Step,
  prepared: PreparedStep,
  signal: AbortSignal,
): Promise<Exit | undefined> {
  const { taskRun, runtime, layout } = attempt;
  const { name, spec, script } = prepared;
  const earlier = new EarlierSteps((path) => layout.read(path, spec.mounts));
  const env = earlier.inEnv(spec.env);
  const falseGuard = earlier.falseGuard(step.when.map(planGuard), prepared.own.passes, spec.env);
  const commandLine = falseGuard ? undefined : earlier.inCommandLine(spec.command, spec.args);
  if (earlier.missing !== undefined) {
    const text = `${earlier.missing} was not written, so the step ${quote(name)} gets it, and any step result after it, as text`;
    runtime.report({ type: 'warning', task: taskRun.label, text });
  }
  if (falseGuard !== undefined) {
    const { guard, input, values } = falseGuard;
    const test = guard.kind === 'cel' ? input : `${quote(input)} ${guard.kind} ${quote(values)}`;
    runtime.report({
      type: 'note',
      task: taskRun.label,
      text: `the step ${quote(name)} is skipped, because ${test} is false`,
    });
    return undefined;
  }
  runtime.report({ type: 'step', task: taskRun.label, step: name });
  const substituted = {
    ...prepared,
    spec: { ...spec, env, ...commandLine },
    script: script?.includes('$(steps.') ? expandText(script, [earlier.artifacts]) : script,
  };
  const copies = openCopies(attempt, prepared);
  let exit: Exit;
  let writeError: string | undefined;
  try {
    exit = await startContainer(attempt, name, substituted, signal, copies).exit;
  } finally {
    writeError = copies.close();
  }
  if (writeError !== undefined) throw new StepError(writeError);
  return exit;
}

export async function runStep(
  attempt: Attempt,
  step: Step,
  prepared: PreparedStep,
  signal: AbortSignal,
): Promise<StepEnding> {
  const { name } = prepared;
  const startedAt = performance.now();
  const limit = deadline(signal, limitAt(step.node));
  let exit: Exit | undefined;
  try {
    exit = await runUnlessSkipped(attempt, step, prepared, limit.signal);
  } catch (error) {
    if (!(error instanceof StepError)) throw error;
    exit = { notStarted: error.message };
  } finally {
    limit.end();
  }
  if (exit === undefined) {
    writeExitCode(attempt, prepared, 0);
    return { record: { name, state: 'Skipped' } };
  }
  const durationMs = Math.round(performance.now() - startedAt);
  const failed = (how: string, exitCode?: number): StepEnding => ({
    record: { name, state: 'Failed', exitCode, durationMs },
    failure: { reason: 'StepFailed', message: `the step ${quote(name)} ${how}` },
  });
  if (signal.aborted) return failed('was stopped');
  if (limit.expired) return failed(`ran past its timeout of ${textIn(prepared.own, 'timeout')}`);
  if ('notStarted' in exit) return failed(`could not run: ${exit.notStarted}`);
  const { code } = exit;
  const ending = code === 0 ? undefined : failed(`exited with ${code}`, code);
  if (ending !== undefined && textIn(prepared.own, 'onError') !== 'continue') return ending;
  writeExitCode(attempt, prepared, code);
  if (ending === undefined) return { record: { name, state: 'Succeeded', exitCode: 0, durationMs } };
  const text = `${ending.failure?.message}, and the task goes on (onError: continue)`;
  attempt.runtime.report({ type: 'note', task: attempt.taskRun.label, text });
  return { record: ending.record };
}
