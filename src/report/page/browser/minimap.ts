/** The whole pipeline in small, so that a change far from the screen is seen. It hides when all is in view. */
import { markup } from '../../graph/markup.ts';
import { element, fill, setAttributes, svgElement } from './dom.ts';
import type { Explorer } from './page-state.ts';
import type { Viewport } from './viewport.ts';

const ROOM = { width: 110, height: 300 };

export function overview(explorer: Explorer, viewport: Viewport): HTMLElement {
  const { width, height, boxes } = explorer.page.layout;
  const scale = Math.min(ROOM.width / width, ROOM.height / height);
  const size = { width: Math.max(24, width * scale), height: Math.max(24, height * scale) };
  const map = svgElement(markup('svg', { ...size, viewBox: `0 0 ${width} ${height}`, preserveAspectRatio: 'none' }));
  const seen = svgElement(markup('rect', { class: 'seen' }));
  const panel = element('div', { class: 'overview', 'aria-hidden': 'true' }, [map]);

  explorer.watch(['run'], () => {
    const shapes = boxes.map((box, index) => {
      const look = explorer.marks.tasks[index]?.state ?? '';
      return svgElement(markup('rect', { class: look, x: box.x, y: box.y, width: box.width, height: box.height }));
    });
    fill(map, [seen, ...shapes]);
  });

  const follow = (): void => {
    const visible = viewport.visible();
    setAttributes(seen, { ...visible });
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
