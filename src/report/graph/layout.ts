/** Gives every box and line of a diagram its place, from the top down, with the finally tasks in a frame below. */
import { type Face, faceOf } from './card-text.ts';
import { assignColumns, type Columns, type Slot, type Strand } from './columns.ts';
import { type Box, type Point, SIDE_REACH, sideCurve } from './curves.ts';
import { type Diagram, linkLabel } from './diagram.ts';
import type { Link } from './links.ts';
import { type Course, type Route, routesOf } from './routes.ts';
import { assignRows } from './rows.ts';

export interface Layout {
  readonly width: number;
  readonly height: number;
  /** By position in `Plan.tasks`. */
  readonly boxes: readonly (Box & Face)[];
  readonly routes: readonly Route[];
  readonly finallyFrame: Box | undefined;
}

interface Band {
  readonly top: number;
  readonly bottom: number;
}

export const MARGIN = 20;
const ROW_GAP = { least: 30, labelled: 54, most: 90 };
const TIER_GAP = 12;
const FRAME = { id: -1, padding: 16, top: 20, bottom: 34, gap: 14, columns: 3, narrowest: 270 };

/** The finally tasks as a grid. Those that lines lead to must all be in its first row. */
function finallyGrid(
  diagram: Diagram,
  faces: readonly Face[],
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
    Math.max(...tasks.filter((_task, at) => at % columns === column).map((index) => faces[index]?.width ?? 0)),
  );
  const inner = widths.reduce((sum, each) => sum + each + FRAME.gap, -FRAME.gap);
  const width = Math.max(FRAME.narrowest, inner + 2 * FRAME.padding);
  const places = new Map<number, Box>();
  let y = FRAME.top;
  for (let first = 0; first < tasks.length; first += columns) {
    const row = tasks.slice(first, first + columns);
    const height = Math.max(...row.map((index) => faces[index]?.height ?? 0));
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
function bandsOf(
  heights: readonly number[],
  strands: readonly Strand[],
  { centres, lanes }: Columns,
  leastGap: number,
): Band[] {
  const gaps = heights.map(() => leastGap);
  for (const strand of strands) {
    const xs = [centres.get(strand.from) ?? 0, ...(lanes.get(strand) ?? []), centres.get(strand.to) ?? 0];
    for (let at = 1; at < xs.length; at++) {
      const [row, sideways] = [strand.from.row + at, Math.abs((xs[at] ?? 0) - (xs[at - 1] ?? 0))];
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
  const faces = diagram.cards.map((card) => faceOf(card, withStates));
  const slots = new Map<number, Slot>();
  const heights: number[] = [];
  for (const [id, row] of assignRows(diagram)) {
    slots.set(id, { id, row, width: faces[id]?.width ?? 0 });
    heights[row] = Math.max(heights[row] ?? 0, faces[id]?.height ?? 0);
  }
  const grid = finallyGrid(diagram, faces);
  const frame = grid.places.size > 0 ? { id: FRAME.id, row: heights.length, width: grid.width } : undefined;
  const lastRow = [...slots.values()].filter(({ row }) => row === heights.length - 1);
  if (frame !== undefined) heights.push(grid.height);

  const strands = new Map<Link, Strand>();
  for (const link of diagram.links) {
    const [from, to] = [slots.get(link.from), slots.get(link.to) ?? frame];
    if (from !== undefined && to !== undefined && from.row < to.row) strands.set(link, { from, to });
  }
  const allSlots = [...slots.values(), ...(frame ? [frame] : [])];
  const anchors = frame ? lastRow.map((from) => ({ from, to: frame })) : [];
  const columns = assignColumns(allSlots, [...strands.values(), ...anchors]);
  const dropOf = (slot: Slot | undefined): number =>
    slot && columns.lowered.has(slot) ? (heights[slot.row] ?? 0) + TIER_GAP : 0;
  const rowHeights = [...heights];
  for (const slot of columns.lowered)
    rowHeights[slot.row] = Math.max(rowHeights[slot.row] ?? 0, dropOf(slot) + (faces[slot.id]?.height ?? 0));
  const isLabelled = diagram.links.some((link) => linkLabel(diagram, link) !== '');
  const bands = bandsOf(rowHeights, [...strands.values()], columns, isLabelled ? ROW_GAP.labelled : ROW_GAP.least);

  const leftOf = (slot: Slot): number => (columns.centres.get(slot) ?? 0) - slot.width / 2;
  const laneXs = [...columns.lanes.values()].flat();
  const shift = MARGIN - [...allSlots.map(leftOf), ...laneXs].reduce((a, b) => Math.min(a, b), Infinity);
  const cornerOf = (slot: Slot | undefined, within: Point = { x: 0, y: 0 }): Point => ({
    x: Math.round((slot ? leftOf(slot) + shift : 0) + within.x),
    y: (bands[slot?.row ?? 0]?.top ?? 0) + dropOf(slot) + within.y,
  });
  const boxes = faces.map((face, index) => ({
    ...face,
    ...grid.places.get(index),
    ...cornerOf(slots.get(index) ?? frame, grid.places.get(index)),
  }));
  const finallyFrame = frame && { ...cornerOf(frame), width: grid.width, height: grid.height };

  const courses: Course[] = [];
  const upward: Route[] = [];
  for (const link of diagram.links) {
    const [from, to, strand] = [boxes[link.from], boxes[link.to], strands.get(link)];
    if (from === undefined || to === undefined) continue;
    if (strand === undefined) {
      upward.push({ link, path: sideCurve(from, to) });
      continue;
    }
    const via = (columns.lanes.get(strand) ?? []).flatMap((x, at) => {
      const { top = 0, bottom = 0 } = bands[strand.from.row + 1 + at] ?? {};
      return [top, bottom].map((y) => ({ x: x + shift, y }));
    });
    const clearOf = [bands[strand.from.row]?.bottom ?? 0, bands[strand.to.row]?.top ?? 0] as const;
    courses.push({ link, label: linkLabel(diagram, link), from, to, clearOf, via });
  }
  const routes = [...routesOf(courses), ...upward];
  const right = [...boxes, ...(finallyFrame ? [finallyFrame] : []), ...routes.flatMap(({ label }) => label ?? [])]
    .map(({ x, width }) => x + width)
    .concat(laneXs.map((x) => x + shift))
    .reduce((a, b) => Math.max(a, b), 0);
  return {
    width: Math.ceil(right) + MARGIN + (upward.length > 0 ? SIDE_REACH : 0),
    height: (bands.at(-1)?.bottom ?? 0) + MARGIN,
    boxes,
    routes,
    finallyFrame,
  };
}
