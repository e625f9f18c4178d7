/** Gives every box and line of a diagram its place, from the top down, with the finally tasks in a frame below. */
import { type CardText, cardTextOf } from './card-text.ts';
import { assignColumns, type Columns, type LayoutNode, type LayoutEdge } from './columns.ts';
import { type Box, type Point, SIDE_REACH, sideCurve } from './curves.ts';
import { type Diagram, linkLabel } from './diagram.ts';
import type { Link } from './links.ts';
import { type Connection, type Route, routesOf } from './routes.ts';
import { assignRows } from './rows.ts';

export interface Layout {
  readonly width: number;
  readonly height: number;
  /** By position in `Plan.tasks`. */
  readonly boxes: readonly (Box & CardText)[];
  readonly routes: readonly Route[];
  readonly finallyFrame: Box | undefined;
}

interface RowExtent {
  readonly top: number;
  readonly bottom: number;
}

export const MARGIN = 20;
const ROW_GAP = { least: 30, labelled: 54, most: 90 };
const TIER_GAP = 12;
const FRAME = { id: -1, padding: 16, top: 20, bottom: 34, gap: 14, columns: 3, narrowest: 270 };

/** Lays out the finally tasks as a grid. Those that lines lead to must all be in its first row. */
function finallyGrid(
  diagram: Diagram,
  cardTexts: readonly CardText[],
): { places: Map<number, Box>; width: number; height: number } {
  const readers = new Set(diagram.links.map(({ to }) => to));
  const all = [...diagram.cards.keys()].filter((index) => diagram.cards[index]?.isFinally);
  const tasks = [...all.filter((index) => readers.has(index)), ...all.filter((index) => !readers.has(index))];
  const wanted = Math.max(
    FRAME.columns,
    all.filter((index) => readers.has(index)).length,
    Math.ceil(Math.sqrt(all.length)),
  );
  const columns = Math.min(all.length, wanted);
  const widths = Array.from({ length: columns }, (_, column) =>
    Math.max(...tasks.filter((_task, at) => at % columns === column).map((index) => cardTexts[index]?.width ?? 0)),
  );
  const inner = widths.reduce((sum, each) => sum + each + FRAME.gap, -FRAME.gap);
  const width = Math.max(FRAME.narrowest, inner + 2 * FRAME.padding);
  const places = new Map<number, Box>();
  let y = FRAME.top;
  for (let first = 0; first < tasks.length; first += columns) {
    const row = tasks.slice(first, first + columns);
    const height = Math.max(...row.map((index) => cardTexts[index]?.height ?? 0));
    let x = (width - inner) / 2;
    for (const [column, index] of row.entries()) {
      places.set(index, { x, y, width: widths[column] ?? 0, height });
      x += (widths[column] ?? 0) + FRAME.gap;
    }
    y += height + FRAME.gap;
  }
  return { places, width, height: y - FRAME.gap + FRAME.bottom };
}

/** The gap above a row grows with how far the lines in it go sideways, so that they stay apart. */
function rowExtentsOf(
  heights: readonly number[],
  edges: readonly LayoutEdge[],
  { centres, lanes }: Columns,
  leastGap: number,
): RowExtent[] {
  const gaps = heights.map(() => leastGap);
  for (const edge of edges) {
    const xs = [centres.get(edge.from) ?? 0, ...(lanes.get(edge) ?? []), centres.get(edge.to) ?? 0];
    for (let at = 1; at < xs.length; at++) {
      const [row, sideways] = [edge.from.row + at, Math.abs((xs[at] ?? 0) - (xs[at - 1] ?? 0))];
      gaps[row] = Math.max(gaps[row] ?? 0, Math.min(ROW_GAP.most, Math.round(ROW_GAP.least + sideways / 10)));
    }
  }
  let bottom = MARGIN - (gaps[0] ?? 0);
  return heights.map((height, row) => {
    const top = bottom + (gaps[row] ?? 0);
    bottom = top + height;
    return { top, bottom };
  });
}

export function layOut(diagram: Diagram, withStates: boolean): Layout {
  const cardTexts = diagram.cards.map((card) => cardTextOf(card, withStates));
  const nodes = new Map<number, LayoutNode>();
  const heights: number[] = [];
  for (const [id, row] of assignRows(diagram)) {
    nodes.set(id, { id, row, width: cardTexts[id]?.width ?? 0 });
    heights[row] = Math.max(heights[row] ?? 0, cardTexts[id]?.height ?? 0);
  }
  const grid = finallyGrid(diagram, cardTexts);
  const frame = grid.places.size > 0 ? { id: FRAME.id, row: heights.length, width: grid.width } : undefined;
  const lastRow = [...nodes.values()].filter(({ row }) => row === heights.length - 1);
  if (frame !== undefined) heights.push(grid.height);

  const edges = new Map<Link, LayoutEdge>();
  for (const link of diagram.links) {
    const [from, to] = [nodes.get(link.from), nodes.get(link.to) ?? frame];
    if (from !== undefined && to !== undefined && from.row < to.row) edges.set(link, { from, to });
  }
  const allNodes = [...nodes.values(), ...(frame ? [frame] : [])];
  const anchors = frame ? lastRow.map((from) => ({ from, to: frame })) : [];
  const columns = assignColumns(allNodes, [...edges.values(), ...anchors]);
  const dropOf = (node: LayoutNode | undefined): number =>
    node && columns.lowered.has(node) ? (heights[node.row] ?? 0) + TIER_GAP : 0;
  const rowHeights = [...heights];
  for (const node of columns.lowered)
    rowHeights[node.row] = Math.max(rowHeights[node.row] ?? 0, dropOf(node) + (cardTexts[node.id]?.height ?? 0));
  const isLabelled = diagram.links.some((link) => linkLabel(diagram, link) !== '');
  const extents = rowExtentsOf(rowHeights, [...edges.values()], columns, isLabelled ? ROW_GAP.labelled : ROW_GAP.least);

  const leftOf = (node: LayoutNode): number => (columns.centres.get(node) ?? 0) - node.width / 2;
  const laneXs = [...columns.lanes.values()].flat();
  const shift = MARGIN - [...allNodes.map(leftOf), ...laneXs].reduce((a, b) => Math.min(a, b), Infinity);
  const cornerOf = (node: LayoutNode | undefined, within: Point = { x: 0, y: 0 }): Point => ({
    x: Math.round((node ? leftOf(node) + shift : 0) + within.x),
    y: (extents[node?.row ?? 0]?.top ?? 0) + dropOf(node) + within.y,
  });
  const boxes = cardTexts.map((cardText, index) => ({
    ...cardText,
    ...grid.places.get(index),
    ...cornerOf(nodes.get(index) ?? frame, grid.places.get(index)),
  }));
  const finallyFrame = frame && { ...cornerOf(frame), width: grid.width, height: grid.height };

  const connections: Connection[] = [];
  const upward: Route[] = [];
  for (const link of diagram.links) {
    const [from, to, edge] = [boxes[link.from], boxes[link.to], edges.get(link)];
    if (from === undefined || to === undefined) continue;
    if (edge === undefined) {
      upward.push({ link, path: sideCurve(from, to) });
      continue;
    }
    const via = (columns.lanes.get(edge) ?? []).flatMap((x, at) => {
      const { top = 0, bottom = 0 } = extents[edge.from.row + 1 + at] ?? {};
      return [top, bottom].map((y) => ({ x: x + shift, y }));
    });
    const clearOf = [extents[edge.from.row]?.bottom ?? 0, extents[edge.to.row]?.top ?? 0] as const;
    connections.push({ link, label: linkLabel(diagram, link), from, to, clearOf, via });
  }
  const routes = [...routesOf(connections), ...upward];
  const right = [...boxes, ...(finallyFrame ? [finallyFrame] : []), ...routes.flatMap(({ label }) => label ?? [])]
    .map(({ x, width }) => x + width)
    .concat(laneXs.map((x) => x + shift))
    .reduce((a, b) => Math.max(a, b), 0);
  return {
    width: Math.ceil(right) + MARGIN + (upward.length > 0 ? SIDE_REACH : 0),
    height: (extents.at(-1)?.bottom ?? 0) + MARGIN,
    boxes,
    routes,
    finallyFrame,
  };
}
