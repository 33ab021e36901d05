// What goes under a graph: its legend, and its verdict on an estimate.
import type { EstimateView, GraphView } from '../graph/view.js';
import { writeName } from '../model/names.js';
import { listOf } from '../wording/phrases.js';
import { describeStrategy } from '../wording/strategies.js';
import { svg, type Canvas } from './canvas.js';
import type { GraphLayout } from './graph-layout.js';
import { describeBlocked, drawGraph, drawNodeShape, edgeMarksOf, edgeStyleOf, markOf, type NodeMark } from './graph.js';
import type { Child, Page } from './page.js';
import type { Figure, LegendEntry } from './plot.js';

const markLabels: Partial<Record<NodeMark, string>> = {
  treatment: 'Treatment',
  outcome: 'Outcome',
  adjusted: 'Adjusted for',
  selected: 'Selected on',
  mediator: 'Front door',
  instrument: 'Instrument',
  latent: 'Latent',
};

function entriesOf(canvas: Canvas, view: GraphView, estimate: EstimateView | undefined): LegendEntry[] {
  const { document, palette } = canvas;
  const [nodes, edges] = [
    new Set<string>(view.nodes.map((node) => markOf(node, estimate))),
    edgeMarksOf(view, estimate),
  ];
  const strokes = [
    [edges.includes('causal'), edgeStyleOf(palette, 'causal', 'cause'), 'Causal path'],
    [edges.includes('open'), edgeStyleOf(palette, 'open', 'cause'), 'Open non-causal path'],
    [edges.includes('blocked'), edgeStyleOf(palette, 'blocked', 'cause'), estimate ? describeBlocked(estimate) : ''],
    [view.edges.some(({ kind }) => kind === 'hidden'), edgeStyleOf(palette, 'plain', 'hidden'), 'Hidden cause'],
  ] as const;
  return [
    ...Object.entries(markLabels)
      .filter(([mark]) => nodes.has(mark))
      .map(([mark, label]) => ({
        label,
        colour: '',
        shape: drawNodeShape(canvas, mark as NodeMark, { x: 1, y: 1, width: 20, height: 10 }),
      })),
    ...strokes
      .filter(([isShown]) => isShown)
      .map(([, style, label]) => ({ label, colour: '', shape: svg(document, 'path', { d: 'M0,6H22', ...style }) })),
  ];
}

export function graphKey(page: Page, view: GraphView, estimate: EstimateView | undefined): Child[] {
  return [page.legend(entriesOf(page, view, estimate)), estimate && verdictOn(page, view, estimate)];
}

/** For a file of its own: at full size, with its legend. */
export function graphFigure(canvas: Canvas, view: GraphView, layout: GraphLayout, estimate?: EstimateView): Figure {
  const picture = drawGraph({ ...canvas, width: Infinity }, view, layout, estimate);
  return { title: '', caption: '', legend: entriesOf(canvas, view, estimate), svg: picture };
}

function verdictOn(page: Page, { nodes }: GraphView, estimate: EstimateView): HTMLElement {
  const { strategy, identified, valid, adjust, openPaths } = estimate;
  const fault = (text: string): HTMLElement => page.callout('error', text);
  const named = adjust.map((name) => nodes.find((node) => node.name === name)?.label ?? writeName(name));
  const set = adjust.length > 5 ? `these ${adjust.length} variables` : listOf(named) || 'nothing';
  if (valid && estimate.hasHistory)
    return page.hint(
      `Adjusting at each step for ${adjust.length > 0 ? `${set}, and for ` : ''}the earlier treatments and outcomes closes every backdoor.`,
    );
  if (valid)
    return page.hint(
      strategy === 'backdoor' ? `Adjusting for ${set} closes every backdoor.` : `${describeStrategy(estimate)}.`,
    );
  if (strategy === 'model-based') return fault('The graph alone does not identify this effect: see its errors.');
  if (!identified && strategy !== 'instrument') return fault('No strategy identifies this effect.');
  if (strategy !== 'backdoor') return fault(`This is not a valid ${strategy.replace('-', ' ')}: see its errors.`);
  return fault(
    `Adjusting for ${set} ${openPaths.length > 0 ? 'leaves a non-causal path open' : 'is not valid: see its errors'}.`,
  );
}
