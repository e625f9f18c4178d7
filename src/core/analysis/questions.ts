/** Questions that several rules and commands ask. Each works on all paths and on one run alike. */
import { type AggregateStatus, aggregateTable, branchVerdicts, CASCADING } from '../engine/decision-table.ts';
import { type Mention, type PlannedTask, taskAt, taskNamed, tasksInOrder } from '../engine/plan.ts';
import { all, answerConditions, any, constant } from './logic/combine.ts';
import type { Question, View } from './view.ts';

export function runs(task: PlannedTask): Question {
  return (view) => view.verdict(task, 'runs');
}

export function succeeded<Truth>(view: View<Truth>, task: PlannedTask | undefined): Truth {
  return task === undefined ? constant(view, false) : view.and(view.verdict(task, 'runs'), view.not(view.failed(task)));
}

export function runSucceeds<Truth>(view: View<Truth>): Truth {
  return view.or(view.ends('Succeeded'), view.ends('Completed'));
}

/** When `$(tasks.status)` has each of its values. */
export function aggregateStatuses<Truth>(view: View<Truth>): Map<AggregateStatus, Truth> {
  const tasks = view.plan.tasks.filter((task) => !task.isFinally);
  const anyFailed = any(
    view,
    tasks.map((task) => view.failed(task)),
  );
  return answerConditions(
    view,
    aggregateTable(view, {
      anyFailed,
      anySkipped: any(
        view,
        tasks.map((task) => view.skipped(task)),
      ),
    }),
  );
}

/** All of a task's guards hold as their author means them. */
export function guardsHoldAsMeant<Truth>(view: View<Truth>, task: PlannedTask): Truth {
  return all(
    view,
    task.guards.map((guard) => view.guardHoldsAsMeant(task, guard)),
  );
}

/** The first of a task's results that is absent is one for which `wanted` holds. */
export function firstAbsentIs<Truth>(view: View<Truth>, task: PlannedTask, wanted: (mention: Mention) => Truth): Truth {
  let found = constant(view, false);
  let allPresent = view.true;
  for (const mention of task.mentions) {
    const absent = view.absent(mention);
    found = view.or(found, all(view, [allPresent, absent, wanted(mention)]));
    allPresent = view.and(allPresent, view.not(absent));
  }
  return found;
}

/**
 * The task needs a result that is absent, and is not skipped for it. That fails the run, or for a finally task hangs
 * it.
 */
export function cannotStart<Truth>(view: View<Truth>, task: PlannedTask): Truth {
  return view.verdict(task, task.isFinally ? 'hangs' : 'cannot-start');
}

/**
 * The task is skipped because a result is absent: with that skip reason, or by a guard that would hold if its
 * references had been filled in.
 */
export function skippedForResult<Truth>(view: View<Truth>, task: PlannedTask): Truth {
  const readsInGuard = task.mentions.some(({ site }) => site === 'when');
  const byUnfilledGuard = readsInGuard
    ? view.and(view.verdict(task, 'guard'), guardsHoldAsMeant(view, task))
    : constant(view, false);
  return view.or(view.verdict(task, 'missing-result'), byUnfilledGuard);
}

/** For each task after `origin`: it does not run, and the reason leads back to `origin` not running. */
export function lostWith<Truth>(view: View<Truth>, origin: PlannedTask): Map<PlannedTask, Truth> {
  const { plan } = view;
  const never = constant(view, false);
  const lost = new Map([[origin, view.skipped(origin)]]);
  for (const task of tasksInOrder(plan)) {
    const parents = task.parents.map(({ parent }) => taskAt(plan, parent)).filter((parent) => lost.has(parent));
    if (parents.length === 0) continue;
    const passedOn = (verdict: 'parent' | 'branch'): Truth =>
      view.and(
        view.verdict(task, verdict),
        any(
          view,
          parents.map((parent) => {
            const verdicts = verdict === 'parent' ? CASCADING : branchVerdicts(parent.skipsBranch);
            return all(view, [
              lost.get(parent) ?? never,
              view.tight(task, parent),
              any(
                view,
                verdicts.map((each) => view.verdict(parent, each)),
              ),
            ]);
          }),
        ),
      );
    const lacksLostResult = firstAbsentIs(
      view,
      task,
      ({ target }) => lost.get(taskNamed(plan, target.task) ?? task) ?? never,
    );
    const forResult = view.and(view.or(skippedForResult(view, task), cannotStart(view, task)), lacksLostResult);
    lost.set(task, any(view, [passedOn('parent'), passedOn('branch'), forResult]));
  }
  lost.delete(origin);
  return lost;
}
