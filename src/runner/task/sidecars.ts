/** Sidecars start before the steps, which wait until each is ready or has ended. */
import { setTimeout as sleep } from 'node:timers/promises';
import { quote } from '../../core/text/wording.ts';
import type { Exit, Probe, Started } from '../executors/executor.ts';
import { withSourcePaths } from '../executors/mounts.ts';
import { TaskRunError } from '../executors/task-run-error.ts';
import { entriesIn, inside, type Layer, listIn, textIn } from '../pod/layers.ts';
import type { Prepared } from '../pod/pod-spec.ts';
import { type Attempt, startContainer } from './start-container.ts';
import { deadline } from './timeouts.ts';

/** Far shorter than a cluster's period, since someone is waiting. */
const POLL_MS = 100;
/** Added to a probe's own timeout, for the time that it takes to enter a container. */
const PROBE_ALLOWANCE_MS = 5000;

/** Any probe of a port passes once something listens there. */
function probeOf(probe: Layer, { own, spec }: Prepared, isolates: boolean): Probe | undefined {
  const command = listIn(inside(probe, 'exec'), 'command');
  if (command.length > 0)
    return { command: isolates ? command : command.map((word) => withSourcePaths(word, spec.mounts)) };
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
  prepared: Prepared,
  started: Started,
  signal: AbortSignal,
): Promise<Exit | undefined> {
  const waiting = deadline(signal, undefined);
  let exit: Exit | undefined;
  const note = (ending?: Exit): void => {
    exit = ending;
    waiting.end();
  };
  started.exit.then(note, () => note());
  const pause = (ms: number): Promise<void> => sleep(ms, undefined, { signal: waiting.signal }).catch(() => undefined);
  const until = async (test: () => Promise<boolean>): Promise<void> => {
    while (!waiting.signal.aborted && !(await test())) await pause(POLL_MS);
  };
  await until(() => started.isRunning());
  for (const settings of ['startupProbe', 'readinessProbe'].map((key) => inside(prepared.own, key))) {
    const probe = probeOf(settings, prepared, attempt.runtime.executor.isolates);
    if (probe === undefined) continue;
    const seconds = (key: string): number => 1000 * (Number(textIn(settings, key)) || 0);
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
  sidecars: readonly Prepared[],
  signal: AbortSignal,
  steps: () => Promise<void>,
): Promise<void> {
  const life = deadline(signal, undefined);
  const running: { name: string; prepared: Prepared; started: Started }[] = [];
  try {
    for (const [index, prepared] of sidecars.entries()) {
      const name = textIn(prepared.own, 'name') || `unnamed-${index}`;
      running.push({ name, prepared, started: startContainer(attempt, `sidecar-${name}`, prepared, life.signal) });
    }
    for (const { name, prepared, started } of running) {
      attempt.runtime.report({ type: 'step', task: attempt.job.label, step: `waiting for the sidecar ${name}` });
      const exit = await awaitReady(attempt, prepared, started, life.signal);
      if (exit === undefined || 'code' in exit) continue;
      const text = `the sidecar ${quote(name)} could not run: ${exit.notStarted}`;

      attempt.runtime.report({ type: 'warning', task: attempt.job.label, text });
    }
    await steps();
  } finally {
    life.end();
    await Promise.all(running.map(({ started }) => started.exit));
  }
}
