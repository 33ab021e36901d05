import { svg, type Canvas } from '../src/figures/canvas.js';
import { drawGraph, drawNodeShape, markOf, type NodeMark } from '../src/figures/graph.js';
import { isDrawable, layOutGraph, type GraphLayout } from '../src/figures/graph-layout.js';
import { describeStrategy } from '../src/model/analysis.js';
import type { EstimateView, GraphView } from '../src/model/graph-view.js';
import { counted, listNames } from '../src/model/wording.js';
import { canvasIn, element, fill, legend } from './dom.js';

const markLabels: Partial<Record<NodeMark, string>> = {
  treatment: 'Treatment',
  outcome: 'Outcome',
  adjusted: 'Adjusted for',
  selected: 'Selected on',
  mediator: 'Front door',
  instrument: 'Instrument',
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
    if (!isDrawable(view)) {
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

function verdictOn(estimate: EstimateView): HTMLElement {
  const { strategy, identified, valid, adjust, openPaths } = estimate;
  const fault = (text: string): HTMLElement => element('p', { class: 'callout error verdict' }, text);
  const set = listNames(adjust) || 'nothing';
  if (valid)
    return element(
      'p',
      { class: 'hint verdict' },
      strategy === 'backdoor' ? `Adjusting for ${set} closes every backdoor.` : `${describeStrategy(estimate)}.`,
    );
  if (strategy === 'model-based')
    return fault('The graph alone does not identify this effect: see the errors in the editor.');
  if (!identified && strategy !== 'instrument') return fault('No strategy identifies this effect.');
  if (strategy !== 'backdoor')
    return fault(`This is not a valid ${strategy.replace('-', ' ')}: see the errors in the editor.`);
  return fault(
    `Adjusting for ${set} ${openPaths.length > 0 ? 'leaves a non-causal path open' : 'is not valid: see the errors in the editor'}.`,
  );
}
