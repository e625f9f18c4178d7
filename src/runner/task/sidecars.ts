/** Sidecars start before the steps, which wait until each is ready or has ended. */
import { setTimeout as sleep } from 'node:timers/promises';
import { quote } from '../../core/text/wording.ts';
import type { Exit, ProbeTarget, StartedContainer } from '../executors/executor.ts';
import { withSourcePaths } from '../executors/mounts.ts';
import { TaskRunError } from '../executors/task-run-error.ts';
import { entriesIn, inside, type Layer, listIn, textIn } from '../pod/layers.ts';
import type { PreparedContainer } from '../pod/pod-spec.ts';
import { type Attempt, startContainer } from './start-container.ts';
import { deadline } from './timeouts.ts';

/** Far shorter than a probe's period on a cluster, since a user is waiting. */
const POLL_MS = 100;
/** Added to a probe's own timeout, for the time that it takes to enter a container. */
const PROBE_ALLOWANCE_MS = 5000;

/** `tcpSocket`, `httpGet` and `grpc` probes all pass once something listens on their port. */
function probeOf(probe: Layer, { own, spec }: PreparedContainer, usesContainers: boolean): ProbeTarget | undefined {
  const command = listIn(inside(probe, 'exec'), 'command');
  if (command.length > 0)
    return { command: usesContainers ? command : command.map((word) => withSourcePaths(word, spec.mounts)) };
  const [given] = ['tcpSocket', 'httpGet', 'grpc'].flatMap((key) => textIn(inside(probe, key), 'port') ?? []);
  if (given === undefined) return undefined;
  const named = entriesIn(own, 'ports').find((port) => textIn(port, 'name') === given);
  const port = Number(textIn(named, 'containerPort') ?? given);
  if (Number.isInteger(port) && port > 0 && port < 65536) return { port };
  throw new TaskRunError(
    'PodCreationFailed',
    `a sidecar's probe names the port ${quote(given)}, and there is none such`,
  );
}

async function awaitReady(
  attempt: Attempt,
  prepared: PreparedContainer,
  started: StartedContainer,
  signal: AbortSignal,
): Promise<Exit | undefined> {
  const waiting = deadline(signal, undefined);
  let exit: Exit | undefined;
  const onExit = (ending?: Exit): void => {
    exit = ending;
    waiting.end();
  };
  started.exit.then(onExit, () => onExit());
  const pause = (ms: number): Promise<void> => sleep(ms, undefined, { signal: waiting.signal }).catch(() => undefined);
  const until = async (test: () => Promise<boolean>): Promise<void> => {
    while (!waiting.signal.aborted && !(await test())) await pause(POLL_MS);
  };
  await until(() => started.isRunning());
  for (const probeSpec of ['startupProbe', 'readinessProbe'].map((key) => inside(prepared.own, key))) {
    const probe = probeOf(probeSpec, prepared, attempt.runtime.executor.usesContainers);
    if (probe === undefined) continue;
    const seconds = (key: string): number => 1000 * (Number(textIn(probeSpec, key)) || 0);
    await pause(seconds('initialDelaySeconds'));
    await until(() => {
      const limit = deadline(waiting.signal, seconds('timeoutSeconds') + PROBE_ALLOWANCE_MS);
      return started.passes(probe, limit.signal).finally(() => limit.end());
    });
  }
  waiting.end();
  return exit;
}

/** Runs `steps` with the sidecars beside them. How a sidecar ends has no bearing on the task. */
export async function withSidecars(
  attempt: Attempt,
  sidecars: readonly PreparedContainer[],
  signal: AbortSignal,
  steps: () => Promise<void>,
): Promise<void> {
  const lifetime = deadline(signal, undefined);
  const running: { name: string; prepared: PreparedContainer; started: StartedContainer }[] = [];
  try {
    for (const [index, prepared] of sidecars.entries()) {
      const name = textIn(prepared.own, 'name') || `unnamed-${index}`;
      running.push({ name, prepared, started: startContainer(attempt, `sidecar-${name}`, prepared, lifetime.signal) });
    }
    for (const { name, prepared, started } of running) {
      attempt.runtime.report({ type: 'step', task: attempt.taskRun.label, step: `waiting for the sidecar ${name}` });
      const exit = await awaitReady(attempt, prepared, started, lifetime.signal);
      if (exit === undefined || 'code' in exit) continue;
      const text = `the sidecar ${quote(name)} could not run: ${exit.notStarted}`;

      attempt.runtime.report({ type: 'warning', task: attempt.taskRun.label, text });
    }
    await steps();
  } finally {
    lifetime.end();
    await Promise.all(running.map(({ started }) => started.exit));
  }
}
