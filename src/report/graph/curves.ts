/** The paths of lines between boxes. */

export interface Point {
  readonly x: number;
  readonly y: number;
}

/** `x` and `y` are its top left corner. */
export interface Box extends Point {
  readonly width: number;
  readonly height: number;
}

/** A line stops this far short of its box, and the arrowhead fills the rest. */
export const ARROW = 8;

function at(x: number, y: number): string {
  return `${Math.round(x)} ${Math.round(y)}`;
}

/** An SVG path through the points, which is vertical at each of them. */
export function curveThrough(points: readonly Point[]): string {
  const segments = points.map(({ x, y }, index) => {
    const last = points[index - 1];
    if (last === undefined) return `M${at(x, y)}`;
    const middle = (last.y + y) / 2;
    return Math.abs(last.x - x) < 1 ? `L${at(x, y)}` : `C${at(last.x, middle)} ${at(x, middle)} ${at(x, y)}`;
  });
  return segments.join('');
}

/** How far `sideCurve` can reach beyond the boxes' right sides. */
export const SIDE_REACH = 70;

/** An SVG path from the right side of one box to that of another, for a link that does not point downwards. */
export function sideCurve(from: Box, to: Box): string {
  const start = { x: from.x + from.width, y: from.y + from.height / 2 + 6 };
  const end = { x: to.x + to.width + ARROW, y: to.y + to.height / 2 - 6 };
  const reach = Math.max(start.x, end.x) + Math.min(SIDE_REACH, 30 + Math.abs(end.y - start.y) / 10);
  return `M${at(start.x, start.y)}C${at(reach, start.y)} ${at(reach, end.y)} ${at(end.x, end.y)}`;
}

export function overlap(a: Box, b: Box): boolean {
  return a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
}
