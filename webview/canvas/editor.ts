// What is selected on the canvas, and what can be done to it. The pointer, the keys and the buttons all act through this.
import { svg } from '../../src/figures/canvas.js';
import { centredOn, centreOf, type Box, type Point } from '../../src/figures/geometry.js';
import { curveBetween } from '../../src/figures/graph-routes.js';
import { curveThrough } from '../../src/figures/graph.js';
import { fill } from '../../src/figures/page.js';
import type { Arrow, Gesture } from '../../src/model/gesture.js';
import type { Position } from '../../src/model/model.js';
import { element, send } from '../host.js';
import { smallButton } from '../toolkit.js';
import { actionsFor } from './actions.js';
import { askForName } from './name-box.js';
import { arrowOf, describeEdge, isNode, type Part, type Scene, type SceneNode } from './scene.js';
import type { Viewport } from './viewport.js';

const idleHint = 'Drag a variable to move it, or its round handle to draw an arrow. Double-click to add one.';

export class Editor {
  /** Says what is selected, and holds its actions. */
  readonly bar = element('div', { class: 'bar' });
  readonly notice = element('p', { class: 'callout warning notice', role: 'alert', hidden: '' });
  private readonly band = svg(document, 'path', { class: 'band' });
  scene?: Scene;
  /** Whether one more loose variable would be listed, and not drawn. */
  isCrowded = false;
  /** The names of what is selected, then of what a gesture will make of it. They outlast a drawing. */
  private wanted: string[] = [];
  /** The start of an arrow whose end is yet to be chosen. */
  pending?: { from: string; kind: Arrow['kind'] };

  constructor(readonly viewport: Viewport) {}

  get selected(): Part | undefined {
    return this.wanted.map((name) => this.scene?.named(name)).findLast(Boolean);
  }

  /** `draw` puts the picture in the page. The focus passes to the new one. */
  adopt(scene: Scene | undefined, draw: () => void): void {
    const hadFocus = document.hasFocus() && this.scene?.picture.contains(document.activeElement);
    this.scene = scene;
    draw();
    scene?.picture.append(this.band);
    this.mark();
    if (hadFocus) this.focus();
  }

  select(part: Part | undefined): void {
    this.wanted = part ? [part.name] : [];
    this.say(undefined);
    this.mark();
  }

  focus(): void {
    (this.selected?.element ?? this.viewport.root).focus({ preventScroll: true });
  }

  /** `becomes` names the node or edge to select once it is drawn. */
  make(gesture: Gesture, becomes?: string): void {
    this.say(undefined);
    if (becomes !== undefined) this.wanted = [...this.wanted.slice(-1), becomes];
    send({ kind: 'gesture', gesture: { estimate: this.scene?.estimate?.name, ...gesture } });
  }

  say(message: string | undefined): void {
    this.notice.textContent = message ?? '';
    this.notice.hidden = message === undefined;
  }

  place(node: SceneNode, box: Box): void {
    if (!this.scene) return;
    this.scene.shift(node, box);
    this.make({ kind: 'place', variable: node.variable, lag: node.lag, at: this.scene.positionOf(centreOf(box)) });
  }

  /** Where a variable goes that is put in at a point, or at none. Among many loose ones it needs a place to be drawn. */
  positionFor(point: Point | undefined): Position | undefined {
    return point || this.isCrowded ? this.scene?.positionOf(point ?? this.scene.freePoint) : undefined;
  }

  async add(point?: Point): Promise<void> {
    const { viewport } = this;
    const name = await askForName(viewport, point ?? viewport.middle, 'Name of the new variable', '');
    this.focus();
    if (name !== undefined) this.make({ kind: 'add', name, at: this.positionFor(point) }, name);
  }

  async rename({ variable, box }: SceneNode): Promise<void> {
    const name = await askForName(this.viewport, centreOf(box), `New name of ${variable}`, variable);
    this.focus();
    if (name !== undefined) this.make({ kind: 'rename', variable, name }, name);
  }

  startArrow(from: SceneNode, kind: Arrow['kind']): void {
    this.pending = { from: from.name, kind };
    this.mark();
  }

  /** Draws the pending arrow as far as a node, or a point. */
  stretchArrow(end: SceneNode | Point): void {
    const from = this.scene?.named(this.pending?.from);
    const to = 'box' in end ? end.box : centredOn(end, { width: 1, height: 1 });
    if (isNode(from)) this.band.setAttribute('d', from === end ? '' : curveThrough(curveBetween(from.box, to)));
    for (const node of this.scene?.nodes ?? []) node.element.classList.toggle('target', node === end && node !== from);
  }

  /** With no end, the arrow is given up. */
  endArrow(to?: SceneNode, kind = this.pending?.kind): void {
    const from = this.scene?.named(this.pending?.from);
    this.stretchArrow({ x: 0, y: 0 });
    this.band.removeAttribute('d');
    this.pending = undefined;
    this.mark();
    if (isNode(from) && to && to !== from && kind) this.make({ kind: 'link', arrow: arrowOf({ from, to, kind }) });
  }

  private mark(): void {
    const { scene, selected, pending } = this;
    const entry = selected ?? scene?.nodes.find(({ mark }) => mark === 'treatment') ?? scene?.nodes.at(0);
    for (const part of [...(scene?.nodes ?? []), ...(scene?.edges ?? [])]) {
      part.element.classList.toggle('selection', part === selected);
      part.element.tabIndex = part === entry ? 0 : -1;
    }
    const hint = (text: string): HTMLElement => element('span', { class: 'hint', role: 'status' }, text);
    const focused = this.bar.contains(document.activeElement);
    if (pending)
      fill(
        this.bar,
        hint(`Click where the arrow from ${pending.from} ends, or go there and press Enter. Escape cancels.`),
      );
    else if (!selected) fill(this.bar, hint(idleHint));
    else
      fill(
        this.bar,
        !isNode(selected) && element('strong', {}, describeEdge(selected)),
        ...actionsFor(this, selected).map(({ label, key, isOn, act }) =>
          smallButton(
            label,
            `${label} (${key})`,
            () => {
              this.focus();
              act();
            },
            isOn,
          ),
        ),
      );
    if (focused) this.focus();
  }
}
