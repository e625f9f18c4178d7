/** The picture: tasks that can be chosen and walked by keyboard, and that take their colours from the run. */
import type { Box } from '../../graph/curves.ts';
import { markup } from '../../graph/markup.ts';
import { arrowheads, cardShape, finallyShapes, routeShapes } from '../../graph/shapes.ts';
import { fill, setAttributes, svgElement } from './dom.ts';
import type { Explorer } from './page-state.ts';
import { Viewport } from './viewport.ts';

export interface GraphView {
  readonly viewport: Viewport;
  /** By position in `Plan.tasks`. */
  readonly tasks: readonly SVGElement[];
  focus(index: number): void;
}

const DIRECTIONS = new Map([
  ['ArrowUp', { x: 0, y: -1 }],
  ['ArrowDown', { x: 0, y: 1 }],
  ['ArrowLeft', { x: -1, y: 0 }],
  ['ArrowRight', { x: 1, y: 0 }],
]);
const PAN_STEP = 80;

/** The nearest row wins going up or down, and the same row going sideways, so every task can be reached. */
function neighbour(boxes: readonly Box[], from: Box, way: { x: number; y: number }): number | undefined {
  const candidates = boxes.flatMap((box, index) => {
    const [dx, dy] = [box.x + box.width / 2 - from.x - from.width / 2, box.y - from.y];
    return dx * way.x + dy * way.y > 0 ? { index, across: Math.abs(dx), down: Math.abs(dy) } : [];
  });
  return candidates.sort((a, b) => a.down - b.down || a.across - b.across)[0]?.index;
}

export function graphView(explorer: Explorer): GraphView {
  const { diagram, layout, plan } = explorer.page;
  const size = { width: layout.width, height: layout.height };
  const frame = {
    class: 'plumbline',
    role: 'group',
    'aria-label': 'Tasks',
    viewBox: `0 0 ${size.width} ${size.height}`,
  };
  const picture = svgElement(
    markup('svg', { ...frame, ...size }, [arrowheads(), ...finallyShapes(layout.finallyFrame)]),
  );
  const lines = svgElement(markup('g', { class: 'lines', 'aria-hidden': 'true' }));
  const chosenLines = svgElement(markup('g', { class: 'chosen-lines', 'aria-hidden': 'true' }));
  const tasks = diagram.cards.map(({ name }) =>
    svgElement(markup('g', { role: 'button', tabindex: -1, 'data-task': name })),
  );
  const inOrder = diagram.order.flatMap((index) => tasks[index] ?? []);
  for (const part of [lines, chosenLines, ...inOrder]) picture.append(part);
  const viewport = new Viewport(picture, size);

  // The graph is one tab stop: the task that was last visited.
  let tabStop = inOrder[0];
  tabStop?.setAttribute('tabindex', '0');
  const visit = (index: number): void => {
    tabStop?.setAttribute('tabindex', '-1');
    tabStop = tasks[index];
    tabStop?.setAttribute('tabindex', '0');
    const box = layout.boxes[index];
    if (box !== undefined) viewport.reveal(box);
  };
  const focus = (index: number): void => {
    visit(index);
    tasks[index]?.focus({ preventScroll: true });
  };

  for (const [index, task] of tasks.entries()) {
    task.addEventListener('click', () => explorer.select(index));
    task.addEventListener('keydown', (event) => {
      const [way, box] = [DIRECTIONS.get(event.key), layout.boxes[index]];
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (event.key === 'Enter' || event.key === ' ') explorer.select(index);
      else if (way === undefined || box === undefined) return;
      else if (event.shiftKey) viewport.element.scrollBy(way.x * PAN_STEP, way.y * PAN_STEP);
      else focus(neighbour(layout.boxes, box, way) ?? index);
      event.preventDefault();
    });
  }

  explorer.watch(['run'], () => {
    fill(lines, routeShapes(diagram, layout.routes, explorer.marks).map(svgElement));
    for (const [index, task] of tasks.entries()) {
      const [card, box, mark] = [diagram.cards[index], layout.boxes[index], explorer.marks.tasks[index]];
      if (card === undefined || box === undefined || mark === undefined) continue;
      const shape = svgElement(cardShape(card, box, mark));
      shape.classList.toggle('changed', explorer.changed.has(index));
      setAttributes(task, { 'aria-label': `${card.name}: ${mark.text.slice(2)}`, 'data-state': mark.state });
      const ring = {
        class: 'ring',
        x: box.x - 5,
        y: box.y - 5,
        width: box.width + 10,
        height: box.height + 10,
        rx: 11,
      };
      fill(task, [svgElement(markup('rect', ring)), shape]);
    }
  });
  explorer.watch(['run', 'selection'], () => {
    const routes = layout.routes.filter(({ link }) => link.from === explorer.selected || link.to === explorer.selected);
    fill(chosenLines, routeShapes(diagram, routes, explorer.marks).map(svgElement));
  });
  explorer.watch(['selection'], () => {
    const { selected } = explorer;
    picture.classList.toggle('has-selection', selected !== undefined);
    // Not every edge has a line, so the tasks at their other ends are ringed.
    const { parents = [], children = [] } = plan.tasks[selected ?? -1] ?? {};
    const relatives = new Set([...parents.map(({ parent }) => parent), ...children]);
    for (const [index, task] of tasks.entries()) {
      task.setAttribute('aria-pressed', String(index === selected));
      task.classList.toggle('relative', relatives.has(index));
    }
    if (selected !== undefined) visit(selected);
  });
  return { viewport, tasks, focus };
}
