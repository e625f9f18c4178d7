/** Which of a plan's edges are worth a line. */
import type { Edge, Plan, PlannedTask } from '../../core/engine/plan.ts';
import { resultTargetsOf } from '../../core/tekton/references.ts';

export type LinkKind = 'order' | 'result' | 'default';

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
};

/** With more result edges than this that add nothing to the order, their lines would hide the pipeline's shape. */
const MOST_DETOURS = 6;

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

/** An implied ordering edge is in neither list. `named` holds the result edges that a task lists instead. */
export function chooseLinks(plan: Plan): { drawn: Link[]; named: Link[] } {
  const distant = distantAncestors(plan);
  const isImplied = ({ from, to }: Link): boolean =>
    plan.tasks[to]?.isFinally === true || (((distant.get(to) ?? 0n) >> BigInt(from)) & 1n) === 1n;
  const links = plan.tasks.flatMap((task) => linksInto(plan, task));
  const needed = links.filter((link) => !isImplied(link));
  const detours = links.filter((link) => link.kind !== 'order' && isImplied(link));
  return detours.length > MOST_DETOURS
    ? { drawn: needed, named: detours }
    : { drawn: [...needed, ...detours], named: [] };
}
