/**
 * Narrows the layout that Dagre made, which spreads out and drifts sideways until a long pipeline leaves the screen.
 */

/** A box, or a line where it crosses a row. */
export interface RowItem {
  readonly row: number;
  readonly width: number;
  /** Its row has two tiers, so it may overlap its neighbours sideways, as long as it keeps clear of their lines. */
  readonly isStaggered?: boolean;
  x: number;
}

/** Items that stand one above the other and move together, so that chains of tasks and long lines stay straight. */
interface Stack {
  readonly items: RowItem[];
  /** The items of other stacks that a line joins it to. */
  readonly linked: RowItem[];
}

export const BOX_GAP = 22;
const LANE_GAP = 14;
const PASSES = 300;
/** How strongly each item is pulled towards the centre. A line between two items pulls with strength 1. */
const CENTRE_PULL = { box: 0.35, lane: 0.02 };

function stacksOf(items: readonly RowItem[], joins: readonly (readonly [RowItem, RowItem])[]): Stack[] {
  const ups = new Map(items.map((item): [RowItem, RowItem[]] => [item, []]));
  const downs = new Map(items.map((item): [RowItem, RowItem[]] => [item, []]));
  for (const [upper, lower] of joins) {
    downs.get(upper)?.push(lower);
    ups.get(lower)?.push(upper);
  }
  const stacks = new Map<RowItem, Stack>();
  for (const item of items.toSorted((a, b) => a.row - b.row)) {
    const [upper, ...others] = ups.get(item) ?? [];
    const continues = upper && others.length === 0 && downs.get(upper)?.length === 1 && Math.abs(upper.x - item.x) < 1;
    const stack = (continues ? stacks.get(upper) : undefined) ?? { items: [], linked: [] };
    stack.items.push(item);
    stacks.set(item, stack);
  }
  for (const [upper, lower] of joins) {
    if (stacks.get(upper) === stacks.get(lower)) continue;
    stacks.get(upper)?.linked.push(lower);
    stacks.get(lower)?.linked.push(upper);
  }
  return [...new Set(stacks.values())];
}

function leastDistance(a: RowItem, b: RowItem): number {
  if (a.isStaggered === true && b.isStaggered === true) return Math.max(a.width, b.width) / 2 + BOX_GAP;
  return (a.width + b.width) / 2 + (a.width === 0 && b.width === 0 ? LANE_GAP : BOX_GAP);
}

/**
 * Moves each stack towards the centre and towards its linked items, as far as its neighbours allow. The order in each
 * row stays the same.
 */
export function compact(items: readonly RowItem[], joins: readonly (readonly [RowItem, RowItem])[]): void {
  const sorted = items.toSorted((a, b) => a.row - b.row || a.x - b.x);
  const sides = new Map(
    sorted.map((item, at) => [
      item,
      [sorted[at - 1], sorted[at + 1]].map((other) => (other?.row === item.row ? other : undefined)),
    ]),
  );
  const stacks = stacksOf(items, joins);
  const middle =
    (sorted.reduce((x, item) => Math.min(x, item.x), Infinity) +
      sorted.reduce((x, item) => Math.max(x, item.x), -Infinity)) /
    2;
  for (let pass = 0; pass < PASSES; pass++) {
    for (const stack of stacks) {
      const x = stack.items[0]?.x ?? 0;
      let [lowest, highest, centrePull] = [-Infinity, Infinity, 0];
      for (const item of stack.items) {
        const [left, right] = sides.get(item) ?? [];
        if (left) lowest = Math.max(lowest, left.x + leastDistance(left, item));
        if (right) highest = Math.min(highest, right.x - leastDistance(item, right));
        centrePull += item.width > 0 ? CENTRE_PULL.box : CENTRE_PULL.lane;
      }
      const wanted =
        stack.linked.reduce((sum, other) => sum + other.x, centrePull * middle) / (stack.linked.length + centrePull);
      const next = lowest > highest ? x : Math.min(highest, Math.max(lowest, wanted));
      for (const item of stack.items) item.x = next;
    }
  }
}
