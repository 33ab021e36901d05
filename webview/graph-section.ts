import { svg, type Canvas } from '../src/figures/canvas.js';
import { drawGraph, drawNodeShape, markOf, type NodeMark } from '../src/figures/graph.js';
import { layOutGraph, type GraphLayout } from '../src/figures/graph-layout.js';
import type { EstimateView, GraphView } from '../src/model/graph-view.js';
import { counted, listNames } from '../src/model/wording.js';
import { canvasIn, element, fill, legend } from './dom.js';

/** Past this size, laying out would stall the panel for many seconds. */
const most = { nodes: 300, edges: 900 };

const markLabels: Partial<Record<NodeMark, string>> = {
  treatment: 'Treatment',
  outcome: 'Outcome',
  adjusted: 'Adjusted for',
  selected: 'Selected on',
  latent: 'Latent',
};

export class GraphSection {
  readonly root = element('section', { class: 'graph' });
  private layout?: { key: string; placed: Promise<GraphLayout> };
  private drawings = 0;

  async show(view: GraphView, estimate: EstimateView | undefined): Promise<void> {
    const drawing = ++this.drawings;
    const { nodes, edges } = view;
    if (nodes.length === 0) {
      fill(this.root, element('p', { class: 'hint' }, 'Declare variables and edges to see the graph.'));
      return;
    }
    if (nodes.length > most.nodes || edges.length > most.edges) {
      const size = `${counted(nodes.length, 'variable')} and ${counted(edges.length, 'edge')}`;
      fill(
        this.root,
        element('p', { class: 'hint' }, `With ${size}, this graph is too large to draw. It is still checked.`),
      );
      return;
    }
    const key = JSON.stringify([nodes.map(({ name }) => name), edges]);
    if (this.layout?.key !== key) this.layout = { key, placed: layOutGraph(view) };
    const layout = await this.layout.placed;
    if (drawing !== this.drawings) return;
    const canvas = canvasIn(this.root);
    fill(
      this.root,
      element('div', { class: 'scroller' }, drawGraph(canvas, view, layout, estimate)),
      legendOf(canvas, view, estimate),
      estimate && verdictOn(estimate),
    );
  }
}

function legendOf(canvas: Canvas, view: GraphView, estimate: EstimateView | undefined): HTMLElement {
  const swatch = (shape: Element): Element =>
    svg(document, 'svg', { width: 22, height: 14, 'aria-hidden': 'true' }, shape);
  const stroke = (attributes: Record<string, string>): Element =>
    swatch(svg(document, 'path', { d: 'M0,7H22', ...attributes }));
  const marks = new Set<string>(view.nodes.map((node) => markOf(node, estimate)));
  const entries = Object.entries(markLabels)
    .filter(([mark]) => marks.has(mark))
    .map(([mark, label]): [Element, string] => [
      swatch(drawNodeShape(canvas, mark as NodeMark, { x: 1, y: 1, width: 20, height: 12 })),
      label,
    ]);
  if (view.edges.some(({ kind }) => kind === 'hidden'))
    entries.push([stroke({ stroke: canvas.palette.muted, 'stroke-dasharray': '5 4' }), 'Hidden cause']);
  if (estimate?.openPaths.length)
    entries.push([stroke({ stroke: canvas.palette.fault, 'stroke-width': '2.25' }), 'Open non-causal path']);
  return legend(entries);
}

function verdictOn({ identified, valid, adjust, openPaths }: EstimateView): HTMLElement {
  const set = listNames(adjust) || 'nothing';
  if (valid) return element('p', { class: 'hint verdict' }, `Adjusting for ${set} closes every backdoor.`);
  const fault = openPaths.length > 0 ? 'leaves a non-causal path open' : 'is not valid: see the errors in the editor';
  return element(
    'p',
    { class: 'callout error verdict' },
    identified ? `Adjusting for ${set} ${fault}.` : 'No adjustment set identifies this effect.',
  );
}
