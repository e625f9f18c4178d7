/** Gives each box its horizontal position, and leaves a lane wherever a line passes through a row. */
import type * as Dagre from '@dagrejs/dagre';
import { type RowItem, BOX_GAP, compact } from './compact.ts';

/** A task's box, or the frame of the finally tasks. */
export interface LayoutNode {
  readonly id: number;
  readonly row: number;
  readonly width: number;
}

/** `to` is in a lower row than `from`. */
export interface LayoutEdge {
  readonly from: LayoutNode;
  readonly to: LayoutNode;
}

export interface Columns {
  readonly centres: ReadonlyMap<LayoutNode, number>;
  /**
   * The x at which an edge crosses each row between its ends. An edge with no lanes goes straight, behind the boxes.
   */
  readonly lanes: ReadonlyMap<LayoutEdge, readonly number[]>;
  /** A long row is staggered in two tiers. These are the boxes of the lower tier: every second one. */
  readonly lowered: ReadonlySet<LayoutNode>;
}

/** Dagre recurses along paths, and its time grows faster than the number of points that it places. */
const MOST_POINTS = 1200;

const LONGEST_PLAIN_ROW = 5;
/** More lines than this at one end of a box would not fit between the boxes of the other tier. */
const MOST_STAGGERED_LINES = 2;

function byRow(nodes: readonly LayoutNode[]): LayoutNode[][] {
  const rows: LayoutNode[][] = [];
  for (const node of nodes) (rows[node.row] ??= []).push(node);
  return Object.values(rows);
}

function staggeredRows(nodes: readonly LayoutNode[], edges: readonly LayoutEdge[]): LayoutNode[][] {
  const hasFewLines = (node: LayoutNode): boolean =>
    (['from', 'to'] as const).every((end) => edges.filter((edge) => edge[end] === node).length <= MOST_STAGGERED_LINES);
  return byRow(nodes).filter((row) => row.length > LONGEST_PLAIN_ROW && row.every(hasFewLines));
}

function layeredColumns(nodes: readonly LayoutNode[], edges: readonly LayoutEdge[]): Columns {
  const dagre = require('@dagrejs/dagre') as typeof Dagre;
  const graph = new dagre.Graph<Dagre.GraphLabel, Dagre.NodeLabel, Dagre.EdgeLabel>({ multigraph: true });
  graph.setGraph({ nodesep: BOX_GAP, edgesep: 2 * BOX_GAP, ranker: 'tight-tree' });
  const dagreNodes = new Map(
    nodes.map((node): [LayoutNode, Dagre.NodeLabel] => [node, { width: node.width, height: 1 }]),
  );
  for (const [node, label] of dagreNodes) graph.setNode(`n${node.id}`, label);
  // With every edge at its least length, Dagre's ranks are our rows.
  const dagreEdges = new Map(
    edges.map((edge): [LayoutEdge, Dagre.EdgeLabel] => [edge, { minlen: edge.to.row - edge.from.row }]),
  );
  for (const [at, [{ from, to }, label]] of [...dagreEdges].entries())
    graph.setEdge(`n${from.id}`, `n${to.id}`, label, `e${at}`);
  const reached = new Set(edges.map(({ to }) => to));
  graph.setNode('top', { width: 0, height: 1 });
  for (const node of nodes) if (!reached.has(node)) graph.setEdge('top', `n${node.id}`, { minlen: node.row + 1 });
  dagre.layout(graph, { useDynamic: false });
  const staggered = staggeredRows(nodes, edges);
  const inTiers = new Set(staggered.flat());
  const boxes = new Map(
    [...dagreNodes].map(([node, { x = 0 }]): [LayoutNode, RowItem] => [
      node,
      { ...node, x, isStaggered: inTiers.has(node) },
    ]),
  );
  // An edge has a point at each end, in each row that it crosses, and in each gap between rows.
  const lanes = new Map(
    [...dagreEdges].map(([edge, { points = [] }]): [LayoutEdge, RowItem[]] => [
      edge,
      points
        .slice(1, -1)
        .filter((_, at) => at % 2 === 1)
        .map(({ x }, at) => ({ row: edge.from.row + 1 + at, width: 0, x })),
    ]),
  );
  const joins = [...lanes].flatMap(([{ from, to }, between]) => {
    const items = [boxes.get(from) ?? [], between, boxes.get(to) ?? []].flat();
    return items.slice(1).map((lower, at) => [items[at] ?? lower, lower] as const);
  });
  compact([...boxes.values(), ...[...lanes.values()].flat()], joins);
  const xOf = (node: LayoutNode): number => boxes.get(node)?.x ?? 0;
  return {
    lowered: new Set(staggered.flatMap((row) => row.sort((a, b) => xOf(a) - xOf(b)).filter((_, at) => at % 2 === 1))),
    centres: new Map([...boxes].map(([node, { x }]) => [node, x])),
    lanes: new Map([...lanes].map(([edge, items]) => [edge, items.map(({ x }) => x)])),
  };
}

/** The fast layout, for graphs too large for Dagre: each row is centred, and sorted by the positions of its parents. */
function packedColumns(nodes: readonly LayoutNode[], edges: readonly LayoutEdge[]): Columns {
  const parents = new Map(nodes.map((node): [LayoutNode, LayoutNode[]] => [node, []]));
  for (const { from, to } of edges) parents.get(to)?.push(from);
  const centres = new Map<LayoutNode, number>();
  const meanParentX = (node: LayoutNode): number =>
    (parents.get(node) ?? []).reduce((sum, parent, _, all) => sum + (centres.get(parent) ?? 0) / all.length, 0);
  for (const row of byRow(nodes)) {
    let left = -row.reduce((sum, { width }) => sum + width + BOX_GAP, -BOX_GAP) / 2;
    for (const { node } of row.map((each) => ({ node: each, x: meanParentX(each) })).sort((a, b) => a.x - b.x)) {
      centres.set(node, left + node.width / 2);
      left += node.width + BOX_GAP;
    }
  }
  return { centres, lanes: new Map(), lowered: new Set() };
}

export function assignColumns(nodes: readonly LayoutNode[], edges: readonly LayoutEdge[]): Columns {
  const points = edges.reduce((sum, { from, to }) => sum + to.row - from.row, nodes.length);
  return (points > MOST_POINTS ? packedColumns : layeredColumns)(nodes, edges);
}
