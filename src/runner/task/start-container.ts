/** Starts a step or sidecar, after writing its script, making its working folder and connecting its log. */
import type { ContainerSpec, Exit, Output, Pod, StartedContainer } from '../executors/executor.ts';
import { isMovedOrRemoved } from '../executors/mounts.ts';
import type { PodLayout } from '../pod/pod-layout.ts';
import type { PreparedContainer } from '../pod/pod-spec.ts';
import { logStream } from './log-lines.ts';
import type { Runtime, PlannedTaskRun } from './planned-task-run.ts';

/** One attempt at a TaskRun, under way. */
export interface Attempt {
  readonly taskRun: PlannedTaskRun;
  readonly runtime: Runtime;
  readonly layout: PodLayout;
  readonly pod: Pod;
}

const DEFAULT_PREAMBLE = '#!/bin/sh\nset -e\n';

function unstarted(notStarted: string): StartedContainer {
  const never = (): Promise<boolean> => Promise.resolve(false);
  return { exit: Promise.resolve({ notStarted }), isRunning: never, passes: never };
}

function whyScriptCannotRun(script: string): string | undefined {
  if (script.startsWith('#!win')) return 'its script is for Windows';
  return /^\s+#!/.test(script)
    ? 'there is white space before the #! of its script, so it cannot be executed'
    : undefined;
}

/** `name` labels its log, and `copies` get the bytes that it prints as well. */
export function startContainer(
  { taskRun, runtime, layout, pod }: Attempt,
  name: string,
  prepared: Pick<PreparedContainer, 'spec' | 'script' | 'processPath'>,
  signal: AbortSignal,
  copies?: Output,
): StartedContainer {
  const { script } = prepared;
  let spec: ContainerSpec = prepared.spec;
  const moved = spec.mounts.find((mount) => isMovedOrRemoved(mount, runtime.executor.files));
  if (moved !== undefined)
    return unstarted(`what was to be mounted at ${moved.target} has been removed, or replaced by a link`);
  if (script !== undefined) {
    const why = whyScriptCannotRun(script);
    if (why !== undefined) return unstarted(why);
    const path = layout.addScript(script.startsWith('#!') ? script : DEFAULT_PREAMBLE + script);
    spec = { ...spec, command: [prepared.processPath(path)] };
  }
  if (spec.workingDir !== undefined) layout.makeFolder(spec.workingDir, spec.mounts);

  const emit = (lines: string): void => runtime.report({ type: 'log', task: taskRun.label, step: name, lines });
  const logs = { stdout: logStream(runtime.mask, emit), stderr: logStream(runtime.mask, emit) };
  const sink = (stream: keyof Output) => (chunk: Buffer) => {
    copies?.[stream](chunk);
    logs[stream].write(chunk);
  };
  const started = pod.start(spec, { stdout: sink('stdout'), stderr: sink('stderr') }, signal);
  const flush = (exit: Exit): Exit => {
    logs.stdout.end();
    logs.stderr.end();
    // When the interpreter is missing, the system's error names the script, so the interpreter's name is put in its
    // place.
    const interpreter = /^#!\s*(\S+)/.exec(script ?? '')?.[1];
    if ('code' in exit || interpreter === undefined || !exit.notStarted.includes(spec.command[0] ?? '')) return exit;
    return { notStarted: exit.notStarted.replace(spec.command[0] ?? '', () => interpreter) };
  };
  return { ...started, exit: started.exit.then(flush) };
}
