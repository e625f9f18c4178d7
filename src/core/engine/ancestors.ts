import { neverWaits, type Plan, type PlannedTask, taskAt } from './plan.ts';

/** The tasks that this one waits for, directly or through others, nearest first. A finally task waits for all the rest. */
export function ancestorsOf(plan: Plan, task: PlannedTask): Set<PlannedTask> {
  if (task.isFinally) return new Set(plan.tasks.filter(({ isFinally }) => !isFinally));
  const found = new Set([task]);
  for (const { parents } of found)
    for (const edge of parents) if (!neverWaits(edge)) found.add(taskAt(plan, edge.parent));
  found.delete(task);
  return found;
}
