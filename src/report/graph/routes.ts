/** Routes each link from a port (the point where its line meets a box) through its lanes to a port on another box. */
import { FONT } from './card-text.ts';
import { ARROW, type Box, curveThrough, overlap, type Point } from './curves.ts';
import type { Link } from './links.ts';
import { textWidth, wrapText } from './text-width.ts';

export interface Route {
  readonly link: Link;
  readonly path: string;
  readonly label?: Box & { readonly text: string };
}

/** A link that points downwards, before its ports are chosen. `via` holds the top and bottom of each lane. */
export interface Connection {
  readonly link: Link;
  readonly label: string;
  readonly from: Box;
  readonly to: Box;
  /** The bottom of the row that the line starts in, and the top of the row that it ends in. */
  readonly clearOf: readonly [number, number];
  readonly via: readonly Point[];
}

const PORT_GAP = 18;
const WIDEST_LABEL = 170;
const LABEL_HEIGHT = 16;

function centreOf(box: Box): number {
  return box.x + box.width / 2;
}

/**
 * Spreads the ports along one side of each box, sorted by where their lines lead, so that the lines do not cross there.
 */
function portsOf(
  connections: readonly Connection[],
  end: 'from' | 'to',
  targetX: (connection: Connection) => number,
): Map<Connection, number> {
  const byBox = new Map<Box, Connection[]>();
  for (const connection of connections) {
    if (!byBox.has(connection[end])) byBox.set(connection[end], []);
    byBox.get(connection[end])?.push(connection);
  }
  const ports = new Map<Connection, number>();
  for (const [box, group] of byBox) {
    const gap = Math.min(PORT_GAP, (box.width - PORT_GAP) / group.length);
    const spread = gap * (group.length - 1);
    const only = group.length === 1 && group[0]?.clearOf[1] === box.y ? group[0] : undefined;
    // A box's only incoming line is made vertical if it nearly is, unless it must pass boxes in an upper tier.
    const middle =
      only && end === 'to' && Math.abs(targetX(only) - centreOf(box)) < box.width / 4 ? targetX(only) : centreOf(box);
    for (const [at, connection] of group.sort((a, b) => targetX(a) - targetX(b)).entries())
      ports.set(connection, middle - spread / 2 + at * gap);
  }
  return ports;
}

/** Places a label in the middle of the lowest gap between rows where it overlaps no other label. */
function placeLabel(label: string, points: readonly Point[], taken: Map<number, Box[]>): Route['label'] {
  const [text = ''] = wrapText(label, FONT.caption, WIDEST_LABEL, 1);
  const width = Math.ceil(textWidth(text, FONT.caption)) + 8;
  for (let at = points.length - 2; at > 1; at -= 2) {
    const [a, b] = [points[at - 1], points[at]];
    if (a === undefined || b === undefined) continue;
    const [x, y] = [Math.round((a.x + b.x - width) / 2), Math.round((a.y + b.y - LABEL_HEIGHT) / 2)];
    const box = { x, y, width, height: LABEL_HEIGHT, text };
    const neighbours = taken.get(a.y) ?? [];
    if (x < 0 || neighbours.some((other) => overlap(box, other))) continue;
    taken.set(a.y, [...neighbours, box]);
    return box;
  }
  return undefined;
}

export function routesOf(connections: readonly Connection[]): Route[] {
  const exits = portsOf(connections, 'from', ({ via, to }) => via[0]?.x ?? centreOf(to));
  const entries = portsOf(connections, 'to', (connection) => connection.via.at(-1)?.x ?? exits.get(connection) ?? 0);
  const labelsByGap = new Map<number, Box[]>();
  return connections.map((connection) => {
    const { link, label, from, to, clearOf, via } = connection;
    const [exit = 0, entry = 0] = [exits.get(connection), entries.get(connection)];
    const points = [
      { x: exit, y: from.y + from.height },
      { x: exit, y: clearOf[0] },
      ...via,
      { x: entry, y: clearOf[1] - ARROW - 1 },
      { x: entry, y: to.y - ARROW },
    ];
    return {
      link,
      path: curveThrough(points),
      label: label === '' ? undefined : placeLabel(label, points, labelsByGap),
    };
  });
}
