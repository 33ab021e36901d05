// A picture that can be panned and zoomed.
import { select } from 'd3-selection';
import { zoom, zoomIdentity, zoomTransform } from 'd3-zoom';
import type { Box } from '../src/figures/graph-layout.js';
import { element } from './host.js';

/** Below this, labels are too small to read, so a graph first opens on its subject and not whole. */
const readable = 0.6;
/** But a picture no larger than this, in pixels, is always shown whole. */
const small = 900;
const margin = 8;

export class Viewport {
  readonly root = element('div', { class: 'viewport' });
  private readonly stage = element('div', { class: 'stage' });
  private readonly behaviour = zoom<HTMLElement, unknown>().scaleExtent([0.02, 4]).clickDistance(4);
  private size = { width: 1, height: 1 };
  /** Once the user has chosen a view, new pictures keep it. */
  private isChosen = false;

  constructor() {
    this.root.append(this.stage);
    // A plain wheel scrolls the page.
    this.behaviour
      .filter((event: MouseEvent) => (event.type === 'wheel' ? event.ctrlKey || event.metaKey : !event.button))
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

  show(picture: SVGElement, size: Viewport['size'], subject?: Box): void {
    this.size = size;
    this.stage.replaceChildren(picture);
    if (this.isChosen) return;
    const scale = Math.max(Math.min(1, (this.root.clientWidth - margin) / size.width), readable);
    // In steps, so that what is below does not jump with each edit.
    this.root.style.height = `${Math.min(40 * Math.ceil((scale * size.height + margin) / 40), Math.max(0.6 * innerHeight, 240))}px`;
    if (this.fitting >= readable || Math.max(size.width, size.height) <= small || !subject)
      this.centre({ x: 0, y: 0, ...size }, this.fitting);
    else this.centre(subject, readable);
  }

  forget(): void {
    this.isChosen = false;
  }

  fit(): void {
    this.isChosen = this.fitting < readable;
    this.centre({ x: 0, y: 0, ...this.size }, this.fitting);
  }

  zoomBy(factor: number): void {
    this.isChosen = true;
    this.behaviour.scaleBy(select(this.root), factor);
  }

  panBy(x: number, y: number): void {
    const { k } = zoomTransform(this.root);
    this.isChosen = true;
    this.behaviour.translateBy(select(this.root), x / k, y / k);
  }

  bringIntoView(box: Box): void {
    const transform = zoomTransform(this.root);
    const [[left, top], [right, bottom]] = [
      transform.apply([box.x, box.y]),
      transform.apply([box.x + box.width, box.y + box.height]),
    ];
    if (left >= 0 && top >= 0 && right <= this.root.clientWidth && bottom <= this.root.clientHeight) return;
    this.isChosen = true;
    this.centre(box, transform.k);
  }

  private get fitting(): number {
    return Math.min(
      1,
      (this.root.clientWidth - margin) / this.size.width,
      (this.root.clientHeight - margin) / this.size.height,
    );
  }

  /** No more of the view is left empty than must be. */
  private centre({ x, y, width, height }: Box, scale: number): void {
    const offset = (middle: number, whole: number, room: number): number =>
      scale * whole <= room
        ? (room - scale * whole) / 2
        : Math.min(Math.max(room / 2 - scale * middle, room - scale * whole), 0);
    const [across, down] = [
      offset(x + width / 2, this.size.width, this.root.clientWidth),
      offset(y + height / 2, this.size.height, this.root.clientHeight),
    ];
    this.behaviour.transform(select(this.root), zoomIdentity.translate(across, down).scale(scale));
  }
}
