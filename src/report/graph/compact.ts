/** Draws a layered layout together. Dagre's spreads out and drifts sideways, which takes a long pipeline off the screen. */

/** A box, or a line where it crosses a row. */
export interface Bead {
  readonly row: number;
  readonly width: number;
  /** Its row has two tiers, like bricks, so it need only keep clear of the lines of the boxes next to it. */
  readonly isStaggered?: boolean;
  x: number;
}

/** Beads that stand one above the other and move as one, so that chains and long lines stay straight. */
interface Rod {
  readonly beads: Bead[];
  /** The beads outside it that it is joined to. */
  readonly ties: Bead[];
}

export const BOX_GAP = 22;
const LANE_GAP = 14;
const PASSES = 300;
/** The pull of the middle on each bead, where a line pulls with 1. */
const GRAVITY = { box: 0.35, lane: 0.02 };

function rodsOf(beads: readonly Bead[], joins: readonly (readonly [Bead, Bead])[]): Rod[] {
  const ups = new Map(beads.map((bead): [Bead, Bead[]] => [bead, []]));
  const downs = new Map(beads.map((bead): [Bead, Bead[]] => [bead, []]));
  for (const [upper, lower] of joins) {
    downs.get(upper)?.push(lower);
    ups.get(lower)?.push(upper);
  }
  const rods = new Map<Bead, Rod>();
  for (const bead of beads.toSorted((a, b) => a.row - b.row)) {
    const [upper, ...others] = ups.get(bead) ?? [];
    const continues = upper && others.length === 0 && downs.get(upper)?.length === 1 && Math.abs(upper.x - bead.x) < 1;
    const rod = (continues ? rods.get(upper) : undefined) ?? { beads: [], ties: [] };
    rod.beads.push(bead);
    rods.set(bead, rod);
  }
  for (const [upper, lower] of joins) {
    if (rods.get(upper) === rods.get(lower)) continue;
    rods.get(upper)?.ties.push(lower);
    rods.get(lower)?.ties.push(upper);
  }
  return [...new Set(rods.values())];
}

function leastDistance(a: Bead, b: Bead): number {
  if (a.isStaggered === true && b.isStaggered === true) return Math.max(a.width, b.width) / 2 + BOX_GAP;
  return (a.width + b.width) / 2 + (a.width === 0 && b.width === 0 ? LANE_GAP : BOX_GAP);
}

/** Moves each rod towards the middle and what it is tied to, as far as its neighbours allow. The order in each row stays. */
export function compact(beads: readonly Bead[], joins: readonly (readonly [Bead, Bead])[]): void {
  const sorted = beads.toSorted((a, b) => a.row - b.row || a.x - b.x);
  const sides = new Map(
    sorted.map((bead, at) => [
      bead,
      [sorted[at - 1], sorted[at + 1]].map((other) => (other?.row === bead.row ? other : undefined)),
    ]),
  );
  const rods = rodsOf(beads, joins);
  const middle =
    (sorted.reduce((x, bead) => Math.min(x, bead.x), Infinity) +
      sorted.reduce((x, bead) => Math.max(x, bead.x), -Infinity)) /
    2;
  for (let pass = 0; pass < PASSES; pass++) {
    for (const rod of rods) {
      const x = rod.beads[0]?.x ?? 0;
      let [lowest, highest, gravity] = [-Infinity, Infinity, 0];
      for (const bead of rod.beads) {
        const [left, right] = sides.get(bead) ?? [];
        if (left) lowest = Math.max(lowest, left.x + leastDistance(left, bead));
        if (right) highest = Math.min(highest, right.x - leastDistance(bead, right));
        gravity += bead.width > 0 ? GRAVITY.box : GRAVITY.lane;
      }
      const wanted = rod.ties.reduce((sum, tie) => sum + tie.x, gravity * middle) / (rod.ties.length + gravity);
      const next = lowest > highest ? x : Math.min(highest, Math.max(lowest, wanted));
      for (const bead of rod.beads) bead.x = next;
    }
  }
}
