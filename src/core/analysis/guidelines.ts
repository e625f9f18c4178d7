/** The `when` guidelines of the operator-pipelines project: a policy on where a guard may stand. */
import { type Mention, type Plan, type PlannedTask, taskAt, taskNamed } from '../engine/plan.ts';
import { possibleSkips } from '../engine/possible-skips.ts';
import { resultTargetsOf } from '../tekton/references.ts';
import { memoize } from '../text/memoize.ts';
import { handlesEmptyParam } from './empty-param-check.ts';

export type GuidelineVerdict =
  | { readonly line: 1 | 2 }
  /** `guarded` is the task whose guard can skip `source`; it may be `source` itself. */
  | { readonly line: 3; readonly mention: Mention; readonly source: PlannedTask; readonly guarded: PlannedTask }
  | { readonly line: 4; readonly inGuard: Mention; readonly inParams: readonly Mention[] }
  | { readonly line: 5; readonly unguarded: readonly { readonly consumer: PlannedTask; readonly mention: Mention }[] };

export const GUIDELINE_LINES = {
  1: 'no task reads its results or runs after it',
  2: 'its guards read no task result',
  3: 'its guards read the result of a task that can be skipped',
  4: 'both its guards and its params read task results',
  5: 'its guards read results, its params do not, and the sources always run',
} as const;

function unguardedConsumers(plan: Plan, task: PlannedTask): { consumer: PlannedTask; mention: Mention }[] {
  return task.children.flatMap((index) => {
    const consumer = taskAt(plan, index);
    const reads = consumer.parents.find((edge) => edge.parent === task.index)?.mentions ?? [];
    const mention = reads.find(
      (read) => !read.covered && read.reference.fallbacks.length === 0 && !handlesEmptyParam(consumer, read),
    );
    return mention === undefined || consumer.guards.length > 0 ? [] : [{ consumer, mention }];
  });
}

function verdictOn(plan: Plan, task: PlannedTask): GuidelineVerdict {
  if (task.children.length === 0) return { line: 1 };
  const inGuards = task.mentions.filter(({ site }) => site === 'when');
  const [inGuard] = inGuards;
  if (inGuard === undefined) return { line: 2 };
  for (const mention of inGuards) {
    for (const source of resultTargetsOf(mention.reference).flatMap((target) => taskNamed(plan, target.task) ?? [])) {
      // The guidelines are about guards, so they do not count a skip that starts anywhere else.
      const guarded = possibleSkips(plan)
        .originsOf(source)
        .find(({ kind }) => kind === 'guard')?.task;
      if (guarded !== undefined) return { line: 3, mention, source, guarded };
    }
  }
  const inParams = task.mentions.filter(({ site }) => site === 'params' || site === 'matrix');
  return inParams.length > 0 ? { line: 4, inGuard, inParams } : { line: 5, unguarded: unguardedConsumers(plan, task) };
}

/** For each guarded task, the first line of the guidelines that applies to it. */
export const guidelineVerdicts = memoize(
  (plan: Plan): Map<PlannedTask, GuidelineVerdict> =>
    new Map(plan.tasks.filter((task) => task.guards.length > 0).map((task) => [task, verdictOn(plan, task)])),
);
