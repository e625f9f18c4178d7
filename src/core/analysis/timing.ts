/**
 * What had started when the run stopped. A run stops at one event: a failure, or the end of a task that makes
 * another ready which cannot start. Each task that runs ends before that event, after it, or is it.
 */
import { type Plan, tasksInOrder } from '../engine/plan.ts';
import { FALSE, type Formula, TRUE } from './logic/circuit.ts';
import { all, any, atMost } from './logic/combine.ts';
import type { Space } from './space.ts';

/** What a task would do if the run got as far as deciding it. */
export interface Prospect {
  readonly runs: Formula;
  readonly skipped: Formula;
  readonly cannotStart: Formula;
  /** For each of its edges: it is decided without waiting for that parent. */
  readonly overtakes: readonly Formula[];
  /** It fails without `onError: continue`. */
  readonly stopsRun: Formula;
}

export interface Timing {
  /** By task: it was decided before the run stopped, so it starts if it can. */
  readonly inTime: readonly Formula[];
  /** By task: it was decided before the run stopped, or by the event that stopped it. */
  readonly decided: readonly Formula[];
  /** By task: it ends after the stop; it is the end that stops the run. */
  readonly late: readonly Formula[];
  readonly trigger: readonly Formula[];
  readonly possible: Formula;
}

/** Plans that are given the same `clock` share their timing. */
export function timingOf(
  plan: Plan,
  prospects: readonly Prospect[],
  space: Space,
  clock: string,
  interruptions: boolean,
): Timing {
  const { circuit } = space;
  const canBlock = prospects.some(({ cannotStart }) => cannotStart !== FALSE);
  const canStop = canBlock || interruptions || prospects.some(({ stopsRun }) => stopsRun !== FALSE);
  const stopsAtOnce = canBlock || interruptions ? space.flag(`${clock} stops at once`) : FALSE;
  const byTask = (): Formula[] => plan.tasks.map(() => FALSE);
  const [inTime, decided, late, trigger, doneBefore, doneByThen] = [
    byTask(),
    byTask(),
    byTask(),
    byTask(),
    byTask(),
    byTask(),
  ];
  let [failure, blocked, blockedEarlier] = [FALSE, FALSE, FALSE];
  for (const { index, name, parents, isFinally } of tasksInOrder(plan)) {
    const prospect = prospects[index];
    if (isFinally || prospect === undefined) {
      inTime[index] = decided[index] = TRUE;
      continue;
    }
    const { runs, skipped, cannotStart, stopsRun, overtakes } = prospect;
    const parentsAre = (done: readonly Formula[]): Formula =>
      all(
        circuit,
        parents.map(({ parent }, at) => circuit.or(done[parent] ?? FALSE, overtakes[at] ?? FALSE)),
      );
    const mayBeFirst = parents.every(({ viaTemplate }) => viaTemplate !== undefined);
    const ready = (inTime[index] = circuit.and(mayBeFirst ? stopsAtOnce ^ 1 : TRUE, parentsAre(doneBefore)));
    const reached = (decided[index] = canBlock ? parentsAre(doneByThen) : ready);
    const isLate = (late[index] = canStop ? space.flag(`${clock} late ${name}`) : FALSE);
    const isTrigger = (trigger[index] = canBlock ? space.flag(`${clock} trigger ${name}`) : FALSE);
    const endsByThen = all(circuit, [runs, isLate ^ 1, stopsRun ^ 1]);
    doneBefore[index] = circuit.and(ready, circuit.or(skipped, circuit.and(endsByThen, isTrigger ^ 1)));
    if (canBlock) doneByThen[index] = circuit.or(circuit.and(reached, skipped), circuit.and(ready, endsByThen));
    failure = circuit.or(failure, all(circuit, [ready, runs, stopsRun]));
    blocked = circuit.or(blocked, circuit.and(reached, cannotStart));
    blockedEarlier = circuit.or(blockedEarlier, circuit.and(ready, cannotStart));
  }
  const events = [stopsAtOnce, ...trigger];
  const explained = [
    circuit.or(any(circuit, events) ^ 1, blocked),
    any(circuit, [any(circuit, late) ^ 1, failure, blocked]),
  ];
  const possible = all(circuit, [blockedEarlier ^ 1, atMost(circuit, 1, events), ...(interruptions ? [] : explained)]);
  return { inTime, decided, late, trigger, possible };
}
