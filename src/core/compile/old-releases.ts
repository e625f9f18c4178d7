/** What compiled output relies on and older releases of Tekton do not do. */
import { type Plan, type PlannedTask, taskNamed } from '../engine/plan.ts';
import { mayContinue } from '../engine/possible-skips.ts';
import { has, since } from '../tekton/differences.ts';
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import type { Lookup } from './lookup.ts';
import { refuse } from './refusal.ts';

/** Whether a step that reads this task's results without depending on it is sure to get what was written. */
export function stepsSeeResultsOf({ tekton }: Plan, producer: PlannedTask): boolean {
  return has(tekton, 'failed-tasks-give-results') || !mayContinue(producer);
}

/** An added step would take a result that a failed task wrote for absent, and give the default in its place. */
export function refuseIfFailureHidesResult(plan: Plan, reader: PlannedTask, lookups: readonly Lookup[]): void {
  if (has(plan.tekton, 'failed-tasks-give-results')) return;
  for (const { results, place } of lookups) {
    const producers = results.flatMap(({ task }) => taskNamed(plan, task) ?? []);
    const producer = producers.find((each) => reader.isFinally || !stepsSeeResultsOf(plan, each));
    if (producer === undefined) continue;
    refuse(
      place,
      `before Tekton ${since('failed-tasks-give-results')}, ${quote(reader.name)} would get the default even where ${quote(producer.name)} wrote the result and then failed`,
      reader.isFinally
        ? 'pass the value through a workspace, and fall back in the script'
        : `move "onError: continue" from ${quote(producer.name)} to its steps`,
    );
  }
}

/** An added task ends a cascade with a false guard, which older releases look at too late. */
export function refuseIfCascadeGoesOn({ tekton }: Plan, skipped: PlannedTask, place: Span): void {
  if (has(tekton, 'guard-comes-first')) return;
  refuse(
    place,
    `before Tekton ${since('guard-comes-first')}, no task that gives a default can wait for ${quote(skipped.name)} without being skipped along with it`,
    `let ${quote(skipped.name)} always run, and leave early in its script`,
  );
}
