/** A small map of the whole pipeline, which shows changes outside the view. It is hidden when everything is in view. */
import { markup } from '../../graph/markup.ts';
import { element, fill, setAttributes, svgElement } from './dom.ts';
import type { PageState } from './page-state.ts';
import type { Viewport } from './viewport.ts';

const LARGEST = { width: 110, height: 300 };

export function minimap(pageState: PageState, viewport: Viewport): HTMLElement {
  const { width, height, boxes } = pageState.page.layout;
  const scale = Math.min(LARGEST.width / width, LARGEST.height / height);
  const size = { width: Math.max(24, width * scale), height: Math.max(24, height * scale) };
  const map = svgElement(markup('svg', { ...size, viewBox: `0 0 ${width} ${height}`, preserveAspectRatio: 'none' }));
  const visibleArea = svgElement(markup('rect', { class: 'seen' }));
  const panel = element('div', { class: 'overview', 'aria-hidden': 'true' }, [map]);

  pageState.watch(['run'], () => {
    const shapes = boxes.map((box, index) => {
      const look = pageState.marks.tasks[index]?.state ?? '';
      return svgElement(markup('rect', { class: look, x: box.x, y: box.y, width: box.width, height: box.height }));
    });
    fill(map, [visibleArea, ...shapes]);
  });

  const follow = (): void => {
    const visible = viewport.visible();
    setAttributes(visibleArea, { ...visible });
    panel.hidden = visible.width >= width * 0.9 && visible.height >= height * 0.9;
  };
  viewport.element.addEventListener('scroll', follow);
  const resizes = new ResizeObserver(follow);
  for (const part of [viewport.element, ...viewport.element.children]) resizes.observe(part);

  const jump = (event: PointerEvent): void => {
    if (event.buttons !== 1) return;
    const frame = map.getBoundingClientRect();
    map.setPointerCapture(event.pointerId);
    viewport.centreOn({
      x: ((event.x - frame.x) / frame.width) * width,
      y: ((event.y - frame.y) / frame.height) * height,
    });
  };
  map.addEventListener('pointerdown', jump);
  map.addEventListener('pointermove', jump);
  return panel;
}
