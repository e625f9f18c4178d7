/** The interactive graph. Its tasks can be selected by mouse or keyboard, and are coloured by the run. */
import type { Box } from '../../graph/curves.ts';
import { markup } from '../../graph/markup.ts';
import { arrowheads, cardShape, finallyShapes, routeShapes } from '../../graph/shapes.ts';
import { fill, setAttributes, svgElement } from './dom.ts';
import type { PageState } from './page-state.ts';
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
const PAN_PIXELS = 80;

/**
 * The box that an arrow key leads to. The nearest row wins going up or down, and the same row going sideways, so every
 * task can be reached.
 */
function neighbour(boxes: readonly Box[], from: Box, direction: { x: number; y: number }): number | undefined {
  const candidates = boxes.flatMap((box, index) => {
    const [dx, dy] = [box.x + box.width / 2 - from.x - from.width / 2, box.y - from.y];
    return dx * direction.x + dy * direction.y > 0 ? { index, across: Math.abs(dx), down: Math.abs(dy) } : [];
  });
  return candidates.sort((a, b) => a.down - b.down || a.across - b.across)[0]?.index;
}

export function graphView(pageState: PageState): GraphView {
  const { diagram, layout, plan } = pageState.page;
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
  const moveTabStop = (index: number): void => {
    tabStop?.setAttribute('tabindex', '-1');
    tabStop = tasks[index];
    tabStop?.setAttribute('tabindex', '0');
    const box = layout.boxes[index];
    if (box !== undefined) viewport.reveal(box);
  };
  const focus = (index: number): void => {
    moveTabStop(index);
    tasks[index]?.focus({ preventScroll: true });
  };

  for (const [index, task] of tasks.entries()) {
    task.addEventListener('click', () => pageState.select(index));
    task.addEventListener('keydown', (event) => {
      const [direction, box] = [DIRECTIONS.get(event.key), layout.boxes[index]];
      if (event.ctrlKey || event.metaKey || event.altKey) return;
      if (event.key === 'Enter' || event.key === ' ') pageState.select(index);
      else if (direction === undefined || box === undefined) return;
      else if (event.shiftKey) viewport.element.scrollBy(direction.x * PAN_PIXELS, direction.y * PAN_PIXELS);
      else focus(neighbour(layout.boxes, box, direction) ?? index);
      event.preventDefault();
    });
  }

  pageState.watch(['run'], () => {
    fill(lines, routeShapes(diagram, layout.routes, pageState.marks).map(svgElement));
    for (const [index, task] of tasks.entries()) {
      const [card, box, mark] = [diagram.cards[index], layout.boxes[index], pageState.marks.tasks[index]];
      if (card === undefined || box === undefined || mark === undefined) continue;
      const shape = svgElement(cardShape(card, box, mark));
      shape.classList.toggle('changed', pageState.changed.has(index));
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
  pageState.watch(['run', 'selection'], () => {
    const routes = layout.routes.filter(
      ({ link }) => link.from === pageState.selected || link.to === pageState.selected,
    );
    fill(chosenLines, routeShapes(diagram, routes, pageState.marks).map(svgElement));
  });
  pageState.watch(['selection'], () => {
    const { selected } = pageState;
    picture.classList.toggle('has-selection', selected !== undefined);
    // Not every edge has a line, so the selected task's parents and children get a ring.
    const { parents = [], children = [] } = plan.tasks[selected ?? -1] ?? {};
    const relatives = new Set([...parents.map(({ parent }) => parent), ...children]);
    for (const [index, task] of tasks.entries()) {
      task.setAttribute('aria-pressed', String(index === selected));
      task.classList.toggle('relative', relatives.has(index));
    }
    if (selected !== undefined) moveTabStop(selected);
  });
  return { viewport, tasks, focus };
}
