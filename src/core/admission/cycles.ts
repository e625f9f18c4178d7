/** Finds pipeline tasks that wait for themselves. */
import type { PipelineTask } from '../tekton/model.ts';
import type { Span } from '../text/span.ts';
import { quote } from '../text/wording.ts';
import { reject, type Review } from './review.ts';

export interface Dependency {
  readonly parent: PipelineTask;
  readonly place: () => Span;
}

interface Visit {
  readonly task: PipelineTask;
  readonly pending: Iterator<Dependency, undefined>;
  following?: Dependency;
}

const MAX_SHOWN = 8;

function rejectCycle(review: Review, cycle: readonly Visit[]): void {
  const [first, ...rest] = cycle;
  if (first?.following === undefined) return;
  const shown = rest.slice(0, MAX_SHOWN);
  const through = [...shown.map(({ task }) => quote(task.name)), ...(rest.length > MAX_SHOWN ? ['…'] : [])];
  const cause = `${quote(first.task.name)} waits for itself${rest.length > 0 ? `, through ${through.join(', ')}` : ''}`;
  reject({ ...review, task: first.task.name }, 'cycle', first.following.place(), cause, {
    related: shown.flatMap(({ task, following }) =>
      following
        ? { place: following.place(), label: `${quote(task.name)} waits for ${quote(following.parent.name)}` }
        : [],
    ),
    help: 'a task waits for those in its "runAfter" and those whose results it reads',
  });
}

/** Rejects cycles that share no task. The search keeps its own stack, since a chain can be thousands of tasks long. */
export function checkCycles(review: Review, dependencies: ReadonlyMap<PipelineTask, readonly Dependency[]>): void {
  const seen = new Set<PipelineTask>();
  const depths = new Map<PipelineTask, number>();
  const path: Visit[] = [];
  const enter = (task: PipelineTask): void => {
    seen.add(task);
    depths.set(task, path.length);
    path.push({ task, pending: (dependencies.get(task) ?? []).values() });
  };
  for (const root of dependencies.keys()) {
    if (!seen.has(root)) enter(root);
    for (let visit = path.at(-1); visit !== undefined; visit = path.at(-1)) {
      visit.following = visit.pending.next().value;
      const parent = visit.following?.parent;
      const depth = parent === undefined ? path.length - 1 : depths.get(parent);
      if (parent !== undefined && !seen.has(parent)) enter(parent);
      if (depth === undefined) continue;
      const left = path.splice(depth);
      for (const { task } of left) depths.delete(task);
      if (parent !== undefined) rejectCycle(review, left);
    }
  }
}
