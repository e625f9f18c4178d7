/** Chooses which of a plan's edges are drawn as lines. */
import type { Edge, Plan, PlannedTask } from '../../core/engine/plan.ts';
import { resultTargetsOf } from '../../core/tekton/references.ts';

/**
 * `order` is a plain `runAfter`, `result` a result that is needed, and `default` a result that has a default. `files` is a
 * `runAfter` along which files pass, and `race` passes files between two tasks that nothing orders.
 */
export const LINK_KINDS = ['order', 'result', 'default', 'files', 'race'] as const;
export type LinkKind = (typeof LINK_KINDS)[number];

/** An edge between two positions in `Plan.tasks`. */
export interface Link {
  readonly from: number;
  readonly to: number;
  readonly kind: LinkKind;
  /** The results that it carries. */
  readonly results: readonly string[];
}

export const LINK_MEANINGS: Readonly<Record<LinkKind, string>> = {
  order: 'runs after',
  result: 'needs a result',
  default: 'result with a default',
  files: 'needs files',
  race: 'needs files, and does not wait',
};

/**
 * A result edge is implied if other edges already order its two tasks. More lines than this for such edges would hide
 * the pipeline's shape.
 */
const MOST_IMPLIED_RESULT_EDGES = 6;

function linkOf(plan: Plan, task: PlannedTask, edge: Edge): Link {
  const parent = plan.tasks[edge.parent]?.name;
  const targets = edge.mentions.flatMap((mention) => resultTargetsOf(mention.reference));
  const results = [...new Set(targets.filter((target) => target.task === parent).map((target) => target.result))];
  const kind = edge.mentions.length === 0 ? 'order' : edge.loose ? 'default' : 'result';
  return { from: edge.parent, to: task.index, kind, results };
}

export function linksInto(plan: Plan, task: PlannedTask): Link[] {
  return task.parents.map((edge) => linkOf(plan, task, edge));
}

/** For each task, the set of its parents' ancestors, as bits by position. */
function distantAncestors(plan: Plan): Map<number, bigint> {
  const distant = new Map<number, bigint>();
  const all = new Map<number, bigint>();
  for (const index of plan.order) {
    let [near, far] = [0n, 0n];
    for (const { parent } of plan.tasks[index]?.parents ?? []) {
      near |= 1n << BigInt(parent);
      far |= all.get(parent) ?? 0n;
    }
    distant.set(index, far);
    all.set(index, near | far);
  }
  return distant;
}

/**
 * `named` holds the result edges that a task's caption lists in place of a line. An ordering edge that other edges
 * imply is in neither list.
 */
export function chooseLinks(plan: Plan): { drawn: Link[]; named: Link[] } {
  const distant = distantAncestors(plan);
  const isImplied = ({ from, to }: Link): boolean =>
    plan.tasks[to]?.isFinally === true || (((distant.get(to) ?? 0n) >> BigInt(from)) & 1n) === 1n;
  const links = plan.tasks.flatMap((task) => linksInto(plan, task));
  const needed = links.filter((link) => !isImplied(link));
  const impliedResults = links.filter((link) => link.kind !== 'order' && isImplied(link));
  return impliedResults.length > MOST_IMPLIED_RESULT_EDGES
    ? { drawn: needed, named: impliedResults }
    : { drawn: [...needed, ...impliedResults], named: [] };
}
