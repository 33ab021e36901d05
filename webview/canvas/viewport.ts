// A picture that can be panned and zoomed.
import { select } from 'd3-selection';
import { zoom, zoomIdentity, zoomTransform } from 'd3-zoom';
import type { Box, Point } from '../../src/figures/geometry.js';
import { element } from '../host.js';

/** Below this, labels are hard to read, so a graph first opens on its subject and not whole. */
const readable = 0.7;
/** But a picture no larger than this, in pixels, is always shown whole. */
const small = 900;
const margin = 16;
const zoomStep = 1.3;

export class Viewport {
  readonly root = element('div', { class: 'viewport', tabindex: '-1' });
  private readonly stage = element('div', { class: 'stage' });
  private readonly behaviour = zoom<HTMLElement, unknown>().scaleExtent([0.02, 4]).clickDistance(4);
  private bounds: Box = { x: 0, y: 0, width: 1, height: 1 };
  /** Once the user has chosen a view, new pictures keep it. */
  private isChosen = false;

  constructor() {
    this.root.append(this.stage);
    // A plain wheel scrolls the page.
    this.behaviour
      .filter((event: MouseEvent) =>
        event.type === 'wheel'
          ? event.ctrlKey || event.metaKey
          : !event.button && event.type !== 'dblclick' && !(event.target as Element).closest('.node, .grip, input'),
      )
      .wheelDelta(({ deltaY }: WheelEvent) => -Math.max(Math.min(deltaY, 30), -30) / 100)
      .on(
        'zoom',
        ({ transform: { x, y, k }, sourceEvent }: { transform: typeof zoomIdentity; sourceEvent: unknown }) => {
          this.stage.style.transform = `translate(${x}px, ${y}px) scale(${k})`;
          this.isChosen ||= Boolean(sourceEvent);
        },
      );
    select(this.root).call(this.behaviour);
  }

  /** `subject` is what must be in view at the start. A picture that `staysPut` is not moved under the pointer. */
  show(picture: SVGElement, bounds: Box, subject: Box | undefined, staysPut: boolean): void {
    this.bounds = bounds;
    this.stage.replaceChildren(picture);
    if (this.isChosen || staysPut) return;
    const scale = Math.max(Math.min(1, (this.root.clientWidth - margin) / bounds.width), readable);
    // In steps, so that what is below does not jump with each edit. The style sheet bounds it.
    this.root.style.setProperty('--wanted', `${80 * Math.ceil((scale * bounds.height + margin) / 80)}px`);
    const whole = this.scaleFor(bounds);
    if (whole >= readable || Math.max(bounds.width, bounds.height) <= small || !subject) this.centre(bounds, whole);
    else this.centre(subject, Math.min(readable, this.scaleFor(subject)));
  }

  clear(): void {
    this.stage.replaceChildren();
  }

  forget(): void {
    this.isChosen = false;
  }

  fit(): void {
    const scale = this.scaleFor(this.bounds);
    this.isChosen = scale < readable;
    this.centre(this.bounds, scale);
  }

  zoom(steps: number): void {
    this.isChosen = true;
    this.behaviour.scaleBy(select(this.root), zoomStep ** steps);
  }

  panBy(x: number, y: number): void {
    const { k } = zoomTransform(this.root);
    this.isChosen = true;
    this.behaviour.translateBy(select(this.root), x / k, y / k);
  }

  bringIntoView(box: Box): void {
    const [first, last] = [box, { x: box.x + box.width, y: box.y + box.height }].map((corner) => this.onScreen(corner));
    if (first.x >= 0 && first.y >= 0 && last.x <= this.root.clientWidth && last.y <= this.root.clientHeight) return;
    this.isChosen = true;
    this.centre(box, zoomTransform(this.root).k);
  }

  get middle(): Point {
    const { left, top, width, height } = this.root.getBoundingClientRect();
    return this.inPicture({ clientX: left + width / 2, clientY: top + height / 2 });
  }

  /** From this view's corner. */
  onScreen({ x, y }: Point): Point {
    const transform = zoomTransform(this.root);
    return { x: transform.applyX(x), y: transform.applyY(y) };
  }

  /** A pointer that `isKeptIn` counts as no further out than this view's edge. */
  inPicture({ clientX, clientY }: Pick<MouseEvent, 'clientX' | 'clientY'>, isKeptIn = false): Point {
    const { left, top, width, height } = this.root.getBoundingClientRect();
    const within = (offset: number, room: number): number => (isKeptIn ? Math.min(Math.max(offset, 0), room) : offset);
    const [x, y] = zoomTransform(this.root).invert([within(clientX - left, width), within(clientY - top, height)]);
    return { x, y };
  }

  private scaleFor({ width, height }: Box): number {
    return Math.min(1, (this.root.clientWidth - margin) / width, (this.root.clientHeight - margin) / height);
  }

  /** No more of the view is left empty than must be. */
  private centre({ x, y, width, height }: Box, scale: number): void {
    const { bounds, root } = this;
    const offset = (middle: number, start: number, whole: number, room: number): number =>
      scale * whole <= room
        ? room / 2 - scale * (start + whole / 2)
        : Math.min(Math.max(room / 2 - scale * middle, room - scale * (start + whole)), -scale * start);
    const [across, down] = [
      offset(x + width / 2, bounds.x, bounds.width, root.clientWidth),
      offset(y + height / 2, bounds.y, bounds.height, root.clientHeight),
    ];
    this.behaviour.transform(select(root), zoomIdentity.translate(across, down).scale(scale));
  }
}
