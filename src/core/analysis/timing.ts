/**
 * What had started when the run stopped. A run stops at one event: a failure, or the end of a task that makes
 * another ready which cannot start. Each task that runs ends before that event, after it, or is it.
 */
import { type Plan, tasksInOrder } from '../engine/plan.ts';
import { FALSE, type Formula, negate, TRUE } from './logic/circuit.ts';
import { all, any, atMost } from './logic/combine.ts';
import type { Space } from './space.ts';

/** What a task would do if the run got as far as deciding it. */
export interface TaskIfReached {
  readonly runs: Formula;
  readonly skipped: Formula;
  readonly cannotStart: Formula;
  /** For each of its edges: it is decided without waiting for that parent. */
  readonly doesNotWaitFor: readonly Formula[];
  /** It fails without `onError: continue`. */
  readonly stopsRun: Formula;
}

export interface Timing {
  /** By task: it was decided before the run stopped, so it starts if it can. */
  readonly inTime: readonly Formula[];
  /** By task: it was decided before the run stopped, or by the event that stopped it. */
  readonly decided: readonly Formula[];
  /** By task: it ends after the run has stopped. */
  readonly late: readonly Formula[];
  /** By task: its end stops the run, by making ready a task that cannot start. */
  readonly causesStop: readonly Formula[];
  /** The choices about timing agree with each other. */
  readonly possible: Formula;
}

/** Plans that are given the same `timingId` share their choices about timing. */
export function timingOf(
  plan: Plan,
  ifReached: readonly TaskIfReached[],
  space: Space,
  timingId: string,
  interruptions: boolean,
): Timing {
  const { circuit } = space;
  const canBlock = ifReached.some(({ cannotStart }) => cannotStart !== FALSE);
  const canStop = canBlock || interruptions || ifReached.some(({ stopsRun }) => stopsRun !== FALSE);
  const stopsAtOnce = canBlock || interruptions ? space.flag(`${timingId} stops at once`) : FALSE;
  const byTask = (): Formula[] => plan.tasks.map(() => FALSE);
  const [inTime, decided, late, causesStop, doneBefore, doneByThen] = [
    byTask(),
    byTask(),
    byTask(),
    byTask(),
    byTask(),
    byTask(),
  ];
  let [failure, blocked, blockedEarlier] = [FALSE, FALSE, FALSE];
  for (const { index, name, parents, isFinally } of tasksInOrder(plan)) {
    const task = ifReached[index];
    if (isFinally || task === undefined) {
      inTime[index] = decided[index] = TRUE;
      continue;
    }
    const { runs, skipped, cannotStart, stopsRun, doesNotWaitFor } = task;
    const parentsAre = (done: readonly Formula[]): Formula =>
      all(
        circuit,
        parents.map(({ parent }, at) => circuit.or(done[parent] ?? FALSE, doesNotWaitFor[at] ?? FALSE)),
      );
    const mayBeFirst = parents.every(({ viaTemplate }) => viaTemplate !== undefined);
    const ready = (inTime[index] = circuit.and(mayBeFirst ? negate(stopsAtOnce) : TRUE, parentsAre(doneBefore)));
    const reached = (decided[index] = canBlock ? parentsAre(doneByThen) : ready);
    const isLate = (late[index] = canStop ? space.flag(`${timingId} late ${name}`) : FALSE);
    const isCause = (causesStop[index] = canBlock ? space.flag(`${timingId} causesStop ${name}`) : FALSE);
    const endsByThen = all(circuit, [runs, negate(isLate), negate(stopsRun)]);
    doneBefore[index] = circuit.and(ready, circuit.or(skipped, circuit.and(endsByThen, negate(isCause))));
    if (canBlock) doneByThen[index] = circuit.or(circuit.and(reached, skipped), circuit.and(ready, endsByThen));
    failure = circuit.or(failure, all(circuit, [ready, runs, stopsRun]));
    blocked = circuit.or(blocked, circuit.and(reached, cannotStart));
    blockedEarlier = circuit.or(blockedEarlier, circuit.and(ready, cannotStart));
  }
  const events = [stopsAtOnce, ...causesStop];
  const stopHasCause = [
    circuit.or(negate(any(circuit, events)), blocked),
    any(circuit, [negate(any(circuit, late)), failure, blocked]),
  ];
  const possible = all(circuit, [
    negate(blockedEarlier),
    atMost(circuit, 1, events),
    ...(interruptions ? [] : stopHasCause),
  ]);
  return { inTime, decided, late, causesStop, possible };
}
