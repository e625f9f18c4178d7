/** Pan and zoom. The picture sits in an ordinary scrolling box, so the wheel, touch and scroll bars work as usual. */
import type { Box, Point } from '../../graph/curves.ts';
import { element, setAttributes } from './dom.ts';

const ZOOM = { least: 0.1, readable: 0.82, roomy: 1.25, most: 3 };
const DRAG_THRESHOLD = 4;

export class Viewport {
  readonly element: HTMLElement;
  private readonly picture: SVGElement;
  private readonly size: Pick<Box, 'width' | 'height'>;
  private zoom = 1;

  constructor(picture: SVGElement, size: Pick<Box, 'width' | 'height'>) {
    this.picture = picture;
    this.size = size;
    this.element = element('div', { class: 'viewport', tabindex: -1 }, [picture]);
    this.element.addEventListener('pointerdown', (event) => this.drag(event));
    this.element.addEventListener('wheel', (event) => this.pinch(event), { passive: false });
  }

  /** The part of the picture that is on the screen. */
  visible(): Box {
    const { x, y } = this.element.getBoundingClientRect();
    const { clientWidth, clientHeight } = this.element;
    return { ...this.toPicture({ x, y }), width: clientWidth / this.zoom, height: clientHeight / this.zoom };
  }

  centreOn({ x, y }: Point): void {
    const seen = this.visible();
    this.element.scrollBy((x - seen.x - seen.width / 2) * this.zoom, (y - seen.y - seen.height / 2) * this.zoom);
  }

  /** Moves only if the box is not wholly in view. */
  reveal(box: Box): void {
    const seen = this.visible();
    const centre = (axis: 'x' | 'y', extent: 'width' | 'height'): number => {
      const isSeen = box[axis] >= seen[axis] && box[axis] + box[extent] <= seen[axis] + seen[extent];
      return isSeen ? seen[axis] + seen[extent] / 2 : box[axis] + box[extent] / 2;
    };
    this.centreOn({ x: centre('x', 'width'), y: centre('y', 'height') });
  }

  /** Keeps the point under `anchor`, by default the middle, where it is. */
  zoomBy(factor: number, anchor?: Point): void {
    const { x, y, width, height } = this.element.getBoundingClientRect();
    const held = anchor ?? { x: x + width / 2, y: y + height / 2 };
    const before = this.toPicture(held);
    this.zoom = Math.min(ZOOM.most, Math.max(Math.min(ZOOM.least, this.fittingZoom()), this.zoom * factor));
    setAttributes(this.picture, { width: this.size.width * this.zoom, height: this.size.height * this.zoom });
    const after = this.toPicture(held);
    this.element.scrollBy((before.x - after.x) * this.zoom, (before.y - after.y) * this.zoom);
  }

  fit(): void {
    this.zoomBy(this.fittingZoom() / this.zoom);
  }

  /** Sets the first view: the whole picture if its text is readable at that size, or else its top. */
  open(first: Box | undefined): void {
    const fitting = this.fittingZoom();
    const byWidth = Math.min(1, this.element.clientWidth / this.size.width);
    this.zoomBy(fitting >= ZOOM.readable ? fitting : Math.max(ZOOM.readable, byWidth));
    this.centreOn({ x: this.size.width / 2, y: 0 });
    if (first !== undefined) this.reveal(first);
  }

  private fittingZoom(): number {
    const { offsetWidth, offsetHeight } = this.element;
    return Math.min(ZOOM.roomy, (offsetWidth - 2) / this.size.width, (offsetHeight - 2) / this.size.height);
  }

  private toPicture({ x, y }: Point): Point {
    const corner = this.picture.getBoundingClientRect();
    return { x: (x - corner.x) / this.zoom, y: (y - corner.y) / this.zoom };
  }

  /** Browsers report a touchpad's pinch as a wheel event with Ctrl held. */
  private pinch(event: WheelEvent): void {
    if (!event.ctrlKey && !event.metaKey) return;
    event.preventDefault();
    this.zoomBy(Math.exp(-Math.max(-25, Math.min(25, event.deltaY)) / 100), event);
  }

  private drag(down: PointerEvent): void {
    const box = this.element;
    const isOnScrollBar = down.target === box && (down.offsetX >= box.clientWidth || down.offsetY >= box.clientHeight);
    if (down.pointerType === 'touch' || down.button !== 0 || isOnScrollBar) return;
    const { scrollLeft, scrollTop } = box;
    const gesture = new AbortController();
    const { signal } = gesture;
    const follow = ({ x, y }: PointerEvent): void => {
      if (!box.hasPointerCapture(down.pointerId) && Math.hypot(x - down.x, y - down.y) < DRAG_THRESHOLD) return;
      // Capturing also keeps the end of a drag from being a click on a task.
      box.setPointerCapture(down.pointerId);
      box.scrollTo(scrollLeft + down.x - x, scrollTop + down.y - y);
    };
    window.addEventListener('pointermove', follow, { signal });
    for (const end of ['pointerup', 'pointercancel']) window.addEventListener(end, () => gesture.abort(), { signal });
  }
}
