/** A diagram as a standalone SVG file. */
import { BOLD, FONT } from './card-text.ts';
import type { Diagram } from './diagram.ts';
import { layOut, MARGIN } from './layout.ts';
import { markup, toXml } from './markup.ts';
import type { RunMarks } from './run-marks.ts';
import { arrowheads, cardShape, finallyShapes, legendOf, routeShapes } from './shapes.ts';
import { textWidth } from './text-width.ts';
import { pictureStyles } from './theme.ts';

const TITLE_HEIGHT = 38;
const LEGEND_HEIGHT = 26;

/** It has a background of its own, so it is readable on a page whose theme is not the system's. */
export function toSvg(diagram: Diagram, marks: RunMarks | undefined): string {
  const layout = layOut(diagram, marks !== undefined);
  const legend = legendOf(
    diagram,
    diagram.links.some(({ from, to }) => marks?.tasks[to]?.causedBy === from),
  );
  const heading = textWidth(diagram.title, FONT.title * BOLD) + (marks ? 14 + textWidth(marks.verdict, FONT.name) : 0);
  const width = Math.ceil(Math.max(layout.width, Math.max(heading, legend.width) + 2 * MARGIN));
  const top = TITLE_HEIGHT + (legend.width > 0 ? LEGEND_HEIGHT : 0);
  const height = top + layout.height;
  const verdict = marks ? [markup('tspan', { dx: 14, class: `verdict ink-${marks.status}` }, [marks.verdict])] : [];
  const cards = diagram.cards.flatMap((card, index) => {
    const box = layout.boxes[index];
    return box === undefined ? [] : cardShape(card, box, marks?.tasks[index]);
  });
  const size = { width, height, viewBox: `0 0 ${width} ${height}` };
  const picture = markup('svg', { xmlns: 'http://www.w3.org/2000/svg', class: 'plumbline', ...size }, [
    markup('title', {}, [diagram.title]),
    markup('style', {}, [pictureStyles()]),
    arrowheads(),
    markup('rect', { class: 'paper', width, height, rx: 10 }),
    markup('text', { x: MARGIN, y: TITLE_HEIGHT - 6 }, [
      markup('tspan', { class: 'title' }, [diagram.title]),
      ...verdict,
    ]),
    markup('g', { transform: `translate(${MARGIN} ${TITLE_HEIGHT + 4})` }, legend.shapes),
    markup('g', { transform: `translate(${Math.round((width - layout.width) / 2)} ${top})` }, [
      ...finallyShapes(layout.finallyFrame),
      ...routeShapes(diagram, layout.routes, marks),
      ...cards,
    ]),
  ]);
  return `${toXml(picture)}\n`;
}
