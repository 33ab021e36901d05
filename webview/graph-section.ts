import { graphKey } from '../src/figures/graph-key.js';
import { isDrawable, type Box, type GraphLayout } from '../src/figures/graph-layout.js';
import { drawGraph, markOf } from '../src/figures/graph.js';
import { fill } from '../src/figures/page.js';
import type { EstimateView, GraphView } from '../src/graph/view.js';
import { messageOf } from '../src/model/finding.js';
import { counted } from '../src/wording/phrases.js';
import { pageIn, toolsFor } from './export.js';
import { element, send } from './host.js';
import { Layouts } from './layouts.js';
import { smallButton } from './toolkit.js';
import { Viewport } from './viewport.js';

interface Drawn {
  view: GraphView;
  estimate?: EstimateView;
  layout: GraphLayout;
  /** In the order of the view's. */
  nodes: SVGElement[];
}

const directions: Record<string, [x: number, y: number] | undefined> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};
const zoomStep = 1.3;
const help =
  'Causal graph. Arrows move between variables, Enter goes to a declaration, Shift and arrows pan, plus and minus zoom, and 0 fits.';

export class GraphSection {
  private readonly viewport = new Viewport();
  private readonly layouts = new Layouts();
  private readonly message = element('span', { class: 'hint', role: 'status' });
  private readonly key = element('div');
  private readonly tools = element(
    'span',
    { class: 'tools' },
    smallButton('−', 'Zoom out', () => this.viewport.zoomBy(1 / zoomStep)),
    smallButton('+', 'Zoom in', () => this.viewport.zoomBy(zoomStep)),
    smallButton('Fit', 'Fit the graph', () => this.viewport.fit()),
    toolsFor({
      name: 'graph',
      draw: (canvas) => {
        const { view, layout, estimate } = this.drawn as Drawn;
        return {
          title: '',
          caption: '',
          legend: [],
          svg: drawGraph({ ...canvas, width: Infinity }, view, layout, estimate),
        };
      },
    }),
  );
  readonly root = element(
    'section',
    { class: 'graph' },
    element('div', { class: 'heading' }, this.message, this.tools),
    this.viewport.root,
    this.key,
  );
  private drawn?: Drawn;
  private wanted = { file: '', content: '' };
  private cursor: string | null = null;

  constructor() {
    const { root } = this.viewport;
    root.addEventListener('click', ({ target }) => this.reveal(target));
    root.addEventListener('keydown', (event) => this.press(event) && event.preventDefault());
    this.setDrawn(undefined, '');
  }

  /** While a statement is half typed, the last whole graph stays. */
  async show(file: string, view: GraphView, isBroken: boolean, estimate: EstimateView | undefined): Promise<void> {
    const isSameFile = file === this.wanted.file;
    if (isBroken && isSameFile && this.drawn) {
      this.wanted = { file, content: '' };
      this.message.textContent = 'As it was before the error';
      return;
    }
    const content = JSON.stringify([view.nodes, view.edges, estimate, this.root.clientWidth, innerHeight]);
    if (isSameFile && content === this.wanted.content) return;
    const wanted = (this.wanted = { file, content });
    if (!isSameFile) this.viewport.forget();
    const size = `${counted(view.nodes.length, 'variable')} and ${counted(view.edges.length, 'edge')}`;
    if (view.nodes.length === 0 || !isDrawable(view)) {
      this.setDrawn(
        undefined,
        isDrawable(view)
          ? 'Declare variables and edges to see the graph.'
          : `With ${size}, this graph is too large to draw. It is still checked.`,
      );
      return;
    }
    const slow = setTimeout(() => wanted === this.wanted && (this.message.textContent = `Laying out ${size}…`), 400);
    try {
      const layout = await this.layouts.of(view);
      if (wanted === this.wanted) this.draw(view, layout, estimate);
    } catch (error) {
      this.setDrawn(undefined, `The graph could not be laid out: ${messageOf(error)}`);
    } finally {
      clearTimeout(slow);
    }
  }

  highlight(variable: string | null): void {
    this.cursor = variable;
    const { view, nodes = [], layout } = this.drawn ?? {};
    const isIt = view?.nodes.map((node) => (node.variable ?? node.name) === variable) ?? [];
    nodes.forEach((node, i) => node.classList.toggle('current', isIt[i]));
    if (layout && isIt.includes(true)) this.viewport.bringIntoView(layout.nodes[isIt.lastIndexOf(true)]);
  }

  private setDrawn(drawn: Drawn | undefined, message: string): void {
    this.drawn = drawn;
    this.message.textContent = message;
    for (const part of [this.tools, this.viewport.root, this.key]) part.hidden = !drawn;
  }

  private draw(view: GraphView, layout: GraphLayout, estimate: EstimateView | undefined): void {
    const page = pageIn(this.root);
    const picture = drawGraph({ document, palette: page.palette, width: Infinity }, view, layout, estimate);
    const nodes = [...picture.querySelectorAll<SVGElement>('.node')];
    const subject = Math.max(
      view.nodes.findIndex((node) => markOf(node, estimate) === 'treatment'),
      0,
    );
    picture.setAttribute('role', 'group');
    picture.setAttribute('aria-label', help);
    nodes.forEach((node, i) => {
      node.setAttribute('role', 'link');
      node.setAttribute('aria-label', `${view.nodes[i].name}, ${markOf(view.nodes[i], estimate)}`);
      node.tabIndex = i === subject ? 0 : -1;
    });
    this.setDrawn({ view, estimate, layout, nodes }, '');
    this.viewport.show(picture, layout, layout.nodes[subject]);
    fill(this.key, ...graphKey(page, view, estimate));
    this.highlight(this.cursor);
  }

  private indexOf(target: EventTarget | null): number {
    return this.drawn?.nodes.findIndex((node) => node.contains(target as Node)) ?? -1;
  }

  private reveal(target: EventTarget | null): void {
    const index = this.indexOf(target);
    const node = index < 0 ? undefined : this.drawn?.view.nodes[index];
    if (node) send({ kind: 'reveal', variable: node.variable ?? node.name });
  }

  /** Whether the key did anything. */
  private press({ key, shiftKey, ctrlKey, metaKey, altKey, target }: KeyboardEvent): boolean {
    const direction = directions[key];
    if (ctrlKey || metaKey || altKey) return false;
    if (direction && shiftKey) this.viewport.panBy(-60 * direction[0], -60 * direction[1]);
    else if (direction) this.step(this.indexOf(target), direction);
    else if (key === 'Enter' || key === ' ') this.reveal(target);
    else if (key === '0') this.viewport.fit();
    else if (['+', '=', '-'].includes(key)) this.viewport.zoomBy(key === '-' ? 1 / zoomStep : zoomStep);
    else return false;
    return true;
  }

  /** To the nearest node that way. One that is off to the side counts as further. */
  private step(from: number, [x, y]: [number, number]): void {
    if (!this.drawn || from < 0) return;
    const { nodes, layout } = this.drawn;
    const centreOf = (box: Box): number[] => [box.x + box.width / 2, box.y + box.height / 2];
    const costs = layout.nodes.map((box) => {
      const [across, down] = centreOf(box).map((value, axis) => value - centreOf(layout.nodes[from])[axis]);
      const ahead = across * x + down * y;
      return ahead > 14 ? ahead + 2 * Math.abs(across * y + down * x) : Infinity;
    });
    const least = Math.min(...costs);
    if (least === Infinity) return;
    const to = costs.indexOf(least);
    nodes.forEach((node, i) => (node.tabIndex = i === to ? 0 : -1));
    this.viewport.bringIntoView(layout.nodes[to]);
    nodes[to].focus({ preventScroll: true });
  }
}
