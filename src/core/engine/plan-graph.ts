/** The edges between tasks, and an order that respects them. */
import type { PipelineTask } from '../tekton/model.ts';
import { resultTargetsOf } from '../tekton/references.ts';
import { own } from '../tekton/value.ts';
import type { Span } from '../text/span.ts';
import { type Edge, type Mention, type Plan, type PlannedTask, readsResultInParamsOrGuards, taskAt } from './plan.ts';

export function edgesInto(
  task: PipelineTask,
  mentions: readonly Mention[],
  positions: Readonly<Record<string, number>>,
): Edge[] {
  const byParent = new Map<number, { runAfter: Span | undefined; mentions: Mention[] }>();
  const edgeFrom = (name: string): { runAfter: Span | undefined; mentions: Mention[] } | undefined => {
    const parent = own(positions, name);
    if (parent !== undefined && !byParent.has(parent)) byParent.set(parent, { runAfter: undefined, mentions: [] });
    return byParent.get(parent ?? -1);
  };
  for (const mention of mentions) {
    for (const name of new Set(resultTargetsOf(mention.reference).map((target) => target.task)))
      edgeFrom(name)?.mentions.push(mention);
  }
  for (const name of task.isFinally ? [] : task.runAfter) {
    const edge = edgeFrom(name.text);
    if (edge !== undefined) edge.runAfter ??= name;
  }
  return [...byParent].map(([parent, edge]) => ({
    parent,
    runAfter: edge.runAfter,
    mentions: edge.mentions,
    loose:
      edge.mentions.length > 0 &&
      edge.mentions.every((mention) => mention.covered || mention.reference.fallbacks.length > 0),
  }));
}

function isMadeByTemplate({ runAfter, mentions, loose }: Edge): boolean {
  return runAfter === undefined && !loose && mentions.every(({ site }) => site === 'step-template');
}

/** The tasks that one waits for, directly or not, by the edges that Tekton sees from the start. */
export function declaredAncestors(tasks: readonly PlannedTask[], index: number): Set<number> {
  const ancestors = new Set<number>();
  const addParentsOf = (child: number): void => {
    for (const edge of tasks[child]?.parents ?? []) if (!isMadeByTemplate(edge)) ancestors.add(edge.parent);
  };
  addParentsOf(index);
  ancestors.forEach(addParentsOf);
  return ancestors;
}

/** A task's declared ancestors, or for a finally task all the tasks outside `finally`. */
export function ancestorsOf({ tasks }: Pick<Plan, 'tasks'>, task: PlannedTask): Set<PlannedTask> {
  if (task.isFinally) return new Set(tasks.filter(({ isFinally }) => !isFinally));
  return new Set([...declaredAncestors(tasks, task.index)].map((index) => taskAt({ tasks }, index)));
}

/**
 * Marks the edges that only a `stepTemplate` makes. Where timing decides whether the parent has started, the child is
 * assumed to wait for it. A child that reads results in params or guards always waits, since Tekton reconsiders its
 * skip for missing results once they exist.
 */
export function withTemplateEdges(tasks: readonly PlannedTask[], isEmbedded: boolean): PlannedTask[] {
  return tasks.map((task) => {
    if (task.isFinally || !task.parents.some(isMadeByTemplate)) return task;
    const ancestors = declaredAncestors(tasks, task.index);
    const marked = (edge: Edge): Edge => {
      const shared = isEmbedded ? declaredAncestors(tasks, edge.parent) : new Set<number>();
      const alwaysWaits = ancestors.has(edge.parent) || readsResultInParamsOrGuards(task);
      const waitsIfAnyRuns = alwaysWaits ? undefined : [...ancestors].filter((index) => !shared.has(index));
      return { ...edge, viaTemplate: { passesSkipOn: !isEmbedded, waitsIfAnyRuns } };
    };
    return { ...task, parents: task.parents.map((edge) => (isMadeByTemplate(edge) ? marked(edge) : edge)) };
  });
}

/** Declaration order, except that parents come first. Tasks on or after a cycle are left out. */
export function topologicalOrder(tasks: readonly PlannedTask[]): number[] {
  const waitingFor = tasks.map((task) => task.parents.length);
  const order: number[] = [];
  for (const { index } of tasks) {
    if (waitingFor[index] !== 0) continue;
    const ready = [index];
    for (const next of ready) {
      order.push(next);
      for (const child of tasks[next]?.children ?? []) {
        waitingFor[child] = (waitingFor[child] ?? 0) - 1;
        // A child declared later is placed when the outer loop reaches it.
        if (waitingFor[child] === 0 && child < index) ready.push(child);
      }
    }
  }
  return order;
}
