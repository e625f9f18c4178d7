/** Orders each row and spaces it out, leaving lanes for the lines that pass through. */
import type * as Dagre from '@dagrejs/dagre';
import { type Bead, BOX_GAP, compact } from './compact.ts';

export interface Slot {
  readonly id: number;
  readonly row: number;
  readonly width: number;
}

/** From one slot down to another. */
export interface Strand {
  readonly from: Slot;
  readonly to: Slot;
}

export interface Columns {
  readonly centres: ReadonlyMap<Slot, number>;
  /** Where a strand crosses each row between its ends. Without lanes it goes straight, behind the boxes. */
  readonly lanes: ReadonlyMap<Strand, readonly number[]>;
  /** Every second box of a long row, which stands in a tier below the others. */
  readonly lowered: ReadonlySet<Slot>;
}

/** Dagre recurses along paths, and its time grows faster than the number of points that it places. */
const MOST_POINTS = 1200;

const LONGEST_PLAIN_ROW = 5;
/** More lines than this at one end of a box would not fit between the boxes of the other tier. */
const MOST_STAGGERED_LINES = 2;

function byRow(slots: readonly Slot[]): Slot[][] {
  const rows: Slot[][] = [];
  for (const slot of slots) (rows[slot.row] ??= []).push(slot);
  return Object.values(rows);
}

function staggeredRows(slots: readonly Slot[], strands: readonly Strand[]): Slot[][] {
  const hasFewLines = (slot: Slot): boolean =>
    (['from', 'to'] as const).every(
      (end) => strands.filter((strand) => strand[end] === slot).length <= MOST_STAGGERED_LINES,
    );
  return byRow(slots).filter((row) => row.length > LONGEST_PLAIN_ROW && row.every(hasFewLines));
}

function layeredColumns(slots: readonly Slot[], strands: readonly Strand[]): Columns {
  const dagre = require('@dagrejs/dagre') as typeof Dagre;
  const graph = new dagre.Graph<Dagre.GraphLabel, Dagre.NodeLabel, Dagre.EdgeLabel>({ multigraph: true });
  graph.setGraph({ nodesep: BOX_GAP, edgesep: 2 * BOX_GAP, ranker: 'tight-tree' });
  const nodes = new Map(slots.map((slot): [Slot, Dagre.NodeLabel] => [slot, { width: slot.width, height: 1 }]));
  for (const [slot, node] of nodes) graph.setNode(`n${slot.id}`, node);
  // With every edge at its least length, Dagre's ranks are our rows.
  const edges = new Map(
    strands.map((strand): [Strand, Dagre.EdgeLabel] => [strand, { minlen: strand.to.row - strand.from.row }]),
  );
  for (const [at, [{ from, to }, edge]] of [...edges].entries())
    graph.setEdge(`n${from.id}`, `n${to.id}`, edge, `e${at}`);
  const reached = new Set(strands.map(({ to }) => to));
  graph.setNode('top', { width: 0, height: 1 });
  for (const slot of slots) if (!reached.has(slot)) graph.setEdge('top', `n${slot.id}`, { minlen: slot.row + 1 });
  dagre.layout(graph, { useDynamic: false });
  const staggered = staggeredRows(slots, strands);
  const inTiers = new Set(staggered.flat());
  const boxes = new Map(
    [...nodes].map(([slot, { x = 0 }]): [Slot, Bead] => [slot, { ...slot, x, isStaggered: inTiers.has(slot) }]),
  );
  // An edge has a point at each end, in each row that it crosses, and in each gap between rows.
  const lanes = new Map(
    [...edges].map(([strand, { points = [] }]): [Strand, Bead[]] => [
      strand,
      points
        .slice(1, -1)
        .filter((_, at) => at % 2 === 1)
        .map(({ x }, at) => ({ row: strand.from.row + 1 + at, width: 0, x })),
    ]),
  );
  const joins = [...lanes].flatMap(([{ from, to }, between]) => {
    const beads = [boxes.get(from) ?? [], between, boxes.get(to) ?? []].flat();
    return beads.slice(1).map((lower, at) => [beads[at] ?? lower, lower] as const);
  });
  compact([...boxes.values(), ...[...lanes.values()].flat()], joins);
  const xOf = (slot: Slot): number => boxes.get(slot)?.x ?? 0;
  return {
    lowered: new Set(staggered.flatMap((row) => row.sort((a, b) => xOf(a) - xOf(b)).filter((_, at) => at % 2 === 1))),
    centres: new Map([...boxes].map(([slot, { x }]) => [slot, x])),
    lanes: new Map([...lanes].map(([strand, beads]) => [strand, beads.map(({ x }) => x)])),
  };
}

/** In one pass: each row is centred, and sorted by where its parents stand. */
function packedColumns(slots: readonly Slot[], strands: readonly Strand[]): Columns {
  const parents = new Map(slots.map((slot): [Slot, Slot[]] => [slot, []]));
  for (const { from, to } of strands) parents.get(to)?.push(from);
  const centres = new Map<Slot, number>();
  const pull = (slot: Slot): number =>
    (parents.get(slot) ?? []).reduce((sum, parent, _, all) => sum + (centres.get(parent) ?? 0) / all.length, 0);
  for (const row of byRow(slots)) {
    let left = -row.reduce((sum, { width }) => sum + width + BOX_GAP, -BOX_GAP) / 2;
    for (const { slot } of row.map((each) => ({ slot: each, x: pull(each) })).sort((a, b) => a.x - b.x)) {
      centres.set(slot, left + slot.width / 2);
      left += slot.width + BOX_GAP;
    }
  }
  return { centres, lanes: new Map(), lowered: new Set() };
}

export function assignColumns(slots: readonly Slot[], strands: readonly Strand[]): Columns {
  const points = strands.reduce((sum, { from, to }) => sum + to.row - from.row, slots.length);
  return (points > MOST_POINTS ? packedColumns : layeredColumns)(slots, strands);
}
