/** Leads each line from a port on one box, through its lanes, to a port on another. */
import { FONT } from './card-text.ts';
import { ARROW, type Box, curveThrough, overlap, type Point } from './curves.ts';
import type { Link } from './links.ts';
import { textWidth, wrapText } from './text-width.ts';

export interface Route {
  readonly link: Link;
  readonly path: string;
  readonly label?: Box & { readonly text: string };
}

/** A line's way down. `via` holds the top and bottom of each lane. */
export interface Course {
  readonly link: Link;
  readonly label: string;
  readonly from: Box;
  readonly to: Box;
  /** The bottom of the first row, and the top of the last. */
  readonly clearOf: readonly [number, number];
  readonly via: readonly Point[];
}

const PORT_GAP = 18;
const WIDEST_LABEL = 170;
const LABEL_HEIGHT = 16;

function centreOf(box: Box): number {
  return box.x + box.width / 2;
}

/** Spreads the lines at one end of each box, in the order of where they head, so that they do not cross there. */
function portsOf(
  courses: readonly Course[],
  end: 'from' | 'to',
  heading: (course: Course) => number,
): Map<Course, number> {
  const byBox = new Map<Box, Course[]>();
  for (const course of courses) {
    if (!byBox.has(course[end])) byBox.set(course[end], []);
    byBox.get(course[end])?.push(course);
  }
  const ports = new Map<Course, number>();
  for (const [box, group] of byBox) {
    const gap = Math.min(PORT_GAP, (box.width - PORT_GAP) / group.length);
    const spread = gap * (group.length - 1);
    const only = group.length === 1 && group[0]?.clearOf[1] === box.y ? group[0] : undefined;
    // A lone line that heads almost straight on goes quite straight, unless it has other boxes to pass.
    const middle =
      only && end === 'to' && Math.abs(heading(only) - centreOf(box)) < box.width / 4 ? heading(only) : centreOf(box);
    for (const [at, course] of group.sort((a, b) => heading(a) - heading(b)).entries())
      ports.set(course, middle - spread / 2 + at * gap);
  }
  return ports;
}

/** In the middle of the last stretch of the line that has room. */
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

export function routesOf(courses: readonly Course[]): Route[] {
  const exits = portsOf(courses, 'from', ({ via, to }) => via[0]?.x ?? centreOf(to));
  const entries = portsOf(courses, 'to', (course) => course.via.at(-1)?.x ?? exits.get(course) ?? 0);
  const labelsByGap = new Map<number, Box[]>();
  return courses.map((course) => {
    const { link, label, from, to, clearOf, via } = course;
    const [exit = 0, entry = 0] = [exits.get(course), entries.get(course)];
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
