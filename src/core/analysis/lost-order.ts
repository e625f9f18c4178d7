/** The orderings between tasks that one version of a pipeline has, and the next does not. */
import { ancestorsOf } from '../engine/plan-graph.ts';
import { type Plan, taskNamed, tasksInOrder } from '../engine/plan.ts';

export interface LostOrder {
  readonly task: string;
  /** The tasks that it used to wait for. */
  readonly earlier: readonly string[];
}

function namesBefore(plan: Plan): (name: string) => ReadonlySet<string> {
  const known = new Map(
    plan.tasks.map((task) => [task.name, new Set([...ancestorsOf(plan, task)].map(({ name }) => name))]),
  );
  return (name) => known.get(name) ?? new Set();
}

/** Leaves out each loss that follows from another: of a task that is earlier still, or for a task that is later still. */
export function lostOrders(old: Plan, current: Plan): LostOrder[] {
  const [before, now] = [namesBefore(old), namesBefore(current)];
  const lost = new Map(
    tasksInOrder(current).map(({ name }) => [
      name,
      new Set([...before(name)].filter((each) => taskNamed(current, each) && !now(name).has(each))),
    ]),
  );
  return [...lost].flatMap(([task, all]) => {
    const own = [...all].filter((each) => ![...now(task)].some((between) => lost.get(between)?.has(each)));
    const earlier = own.filter((each) => ![...all].some((later) => now(later).has(each)));
    return earlier.length === 0 ? [] : [{ task, earlier }];
  });
}
